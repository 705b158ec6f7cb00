#include "src/krylov/corrections.h"

#include "src/krylov/dense.h"

void qs_kept_free(qs_corrections *corrections) {
    for (int i = 0; i < 2 * QS_MAX_CORRECTIONS; i++) {
        if (corrections->vectors[i])
            corrections->space.destroy(corrections->space.context, corrections->vectors[i]);
        corrections->vectors[i] = NULL;
    }
    corrections->count = 0;
}

qs_vector *const *qs_kept_next(qs_corrections *corrections) {
    if (corrections->count == QS_MAX_CORRECTIONS)
        return NULL;
    qs_vector **pair = corrections->vectors + 2 * corrections->count;
    for (int i = 0; i < 2; i++)
        if (!pair[i])
            pair[i] = corrections->space.create(corrections->space.context);
    return pair[0] && pair[1] ? pair : NULL;
}

void qs_kept_add(qs_corrections *corrections, double complex shift, qs_vector *b) {
    const int width = corrections->space.width, first = 2 * corrections->count, count = first + 2;
    qs_vector *all[2 * QS_MAX_CORRECTIONS + 1];
    for (int i = 0; i < count; i++)
        all[i] = corrections->vectors[i];
    all[count] = b;
    double complex products[2 * (2 * QS_MAX_CORRECTIONS + 1) * QS_MAX_WIDTH];
    corrections->space.dots(corrections->space.context, count + 1, all, 2,
                            corrections->vectors + first, products);
    for (int j = first; j < count; j++)
        for (int c = 0; c < width; c++) {
            const double complex *with_j = products + (j - first) * (count + 1) * width + c;
            for (int i = 0; i < count; i++) {
                corrections->gram[i][j][c] = with_j[i * width];
                corrections->gram[j][i][c] = conj(with_j[i * width]);
            }
            corrections->overlaps[j][c] = conj(with_j[count * width]);
        }
    corrections->shifts[corrections->count++] = shift;
}

/* The corrections shrink from leader to leader but point different ways, like a Newton basis. So
 * once their norms are scaled out, the normal equations are well conditioned. */
static void solve_column(const qs_corrections *corrections, double complex shift, int c,
                         double complex *y) {
    const int n = corrections->count;
    double complex normal[QS_MAX_CORRECTIONS * QS_MAX_CORRECTIONS];
    for (int i = 0; i < n; i++) {
        const double complex left = conj(shift - corrections->shifts[i]);
        y[i] = corrections->overlaps[2 * i + 1][c] + left * corrections->overlaps[2 * i][c];
        for (int j = 0; j < n; j++) {
            const double complex right = shift - corrections->shifts[j];
            normal[j * n + i] = corrections->gram[2 * i + 1][2 * j + 1][c] +
                                right * corrections->gram[2 * i + 1][2 * j][c] +
                                left * (corrections->gram[2 * i][2 * j + 1][c] +
                                        right * corrections->gram[2 * i][2 * j][c]);
        }
    }
    if (qs_dense_solve_semidefinite(n, normal, 1, y, 1e3 * corrections->space.epsilon) != QS_OK)
        for (int i = 0; i < n; i++)
            y[i] = 0;
}

void qs_kept_minimise(qs_corrections *corrections, double complex shift, qs_vector *x) {
    const int width = corrections->space.width;
    double complex factors[2 * QS_MAX_CORRECTIONS * QS_MAX_WIDTH] = {0};
    for (int c = 0; c < width; c++) {
        double complex y[QS_MAX_CORRECTIONS];
        solve_column(corrections, shift, c, y);
        for (int i = 0; i < corrections->count; i++)
            factors[2 * i * width + c] = y[i];
    }
    qs_space_agree(&corrections->space, factors, 2 * corrections->count * width);
    corrections->space.combine(corrections->space.context, 2 * corrections->count,
                               corrections->vectors, 1, &x, factors, false, NULL);
}
