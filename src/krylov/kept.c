#include "src/krylov/kept.h"

#include "src/krylov/dense.h"

void qs_kept_free(qs_kept *kept) {
    for (int i = 0; i < 2 * QS_MAX_KEPT; i++) {
        if (kept->vectors[i])
            kept->space.destroy(kept->space.context, kept->vectors[i]);
        kept->vectors[i] = NULL;
    }
    kept->count = 0;
}

qs_vector *const *qs_kept_next(qs_kept *kept) {
    if (kept->count == QS_MAX_KEPT)
        return NULL;
    qs_vector **pair = kept->vectors + 2 * kept->count;
    for (int i = 0; i < 2; i++)
        if (!pair[i])
            pair[i] = kept->space.create(kept->space.context);
    return pair[0] && pair[1] ? pair : NULL;
}

void qs_kept_add(qs_kept *kept, double complex shift, qs_vector *b) {
    const int width = kept->space.width, first = 2 * kept->count, count = first + 2;
    qs_vector *all[2 * QS_MAX_KEPT + 1];
    for (int i = 0; i < count; i++)
        all[i] = kept->vectors[i];
    all[count] = b;
    double complex products[2 * (2 * QS_MAX_KEPT + 1) * QS_MAX_WIDTH];
    kept->space.dots(kept->space.context, count + 1, all, 2, kept->vectors + first, products);
    for (int j = first; j < count; j++)
        for (int c = 0; c < width; c++) {
            const double complex *with_j = products + (j - first) * (count + 1) * width + c;
            for (int i = 0; i < count; i++) {
                kept->gram[i][j][c] = with_j[i * width];
                kept->gram[j][i][c] = conj(with_j[i * width]);
            }
            kept->overlaps[j][c] = conj(with_j[count * width]);
        }
    kept->shifts[kept->count++] = shift;
}

/* The corrections shrink from seed to seed but point different ways, like a Newton basis. So once
 * their norms are scaled out, the normal equations are well conditioned. */
static void solve_column(const qs_kept *kept, double complex shift, int c, double complex *y) {
    const int n = kept->count;
    double complex normal[QS_MAX_KEPT * QS_MAX_KEPT];
    for (int i = 0; i < n; i++) {
        const double complex left = conj(shift - kept->shifts[i]);
        y[i] = kept->overlaps[2 * i + 1][c] + left * kept->overlaps[2 * i][c];
        for (int j = 0; j < n; j++) {
            const double complex right = shift - kept->shifts[j];
            normal[j * n + i] =
                kept->gram[2 * i + 1][2 * j + 1][c] + right * kept->gram[2 * i + 1][2 * j][c] +
                left * (kept->gram[2 * i][2 * j + 1][c] + right * kept->gram[2 * i][2 * j][c]);
        }
    }
    if (qs_dense_solve_semidefinite(n, normal, 1, y, 1e3 * kept->space.epsilon) != QS_OK)
        for (int i = 0; i < n; i++)
            y[i] = 0;
}

void qs_kept_minimise(qs_kept *kept, double complex shift, qs_vector *x) {
    const int width = kept->space.width;
    double complex factors[2 * QS_MAX_KEPT * QS_MAX_WIDTH] = {0};
    for (int c = 0; c < width; c++) {
        double complex y[QS_MAX_KEPT];
        solve_column(kept, shift, c, y);
        for (int i = 0; i < kept->count; i++)
            factors[2 * i * width + c] = y[i];
    }
    qs_space_agree(&kept->space, factors, 2 * kept->count * width);
    kept->space.combine(kept->space.context, 2 * kept->count, kept->vectors, 1, &x, factors, false,
                        NULL);
}
