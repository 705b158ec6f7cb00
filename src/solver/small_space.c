#include "src/solver/small_space.h"

#include <math.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "src/solver/sketch.h"

enum { IMAGE, DIRECTION, TWISTED, VECTORS };

/* An image is a difference of residuals, and has their rounding. What is left of it beside the
 * earlier ones must stand clear of that, in units of b and of itself. */
static const double SMALLEST_PART = 1e-13;

static int most_rank(int capacity) {
    return 1 + VECTORS * capacity;
}

static int64_t work_length(int capacity) {
    return (capacity + 2) * (most_rank(capacity) + capacity);
}

int64_t qs_small_space_bytes(int capacity) {
    const int64_t rank = most_rank(capacity);
    return (rank * (QS_SKETCH_LENGTH + rank) + work_length(capacity)) *
           (int64_t)sizeof(double complex);
}

bool qs_small_space_init(qs_small_space *space, int capacity) {
    const int64_t rank = most_rank(capacity);
    *space = (qs_small_space){.capacity = capacity,
                              .basis = qs_allocate(qs_small_space_bytes(capacity), 1)};
    if (!space->basis)
        return false;
    space->coordinates = space->basis + rank * QS_SKETCH_LENGTH;
    space->work = space->coordinates + rank * rank;
    return true;
}

void qs_small_space_free(qs_small_space *space) {
    qs_release(space->basis);
    *space = (qs_small_space){0};
}

static double norm_of(int length, const double complex *v) {
    double sum = 0;
    for (int i = 0; i < length; i++)
        sum += qs_abs2(v[i]);
    return sqrt(sum);
}

/* Gram-Schmidt, twice: v = basis parts + what is left in v, whose norm is returned. */
static double take_out(int length, int count, const double complex *basis, double complex *v,
                       double complex *parts) {
    for (int step = 0; step < 2 * count; step++) {
        const double complex *q = basis + step % count * length;
        double complex part = 0;
        for (int i = 0; i < length; i++)
            part += conj(q[i]) * v[i];
        for (int i = 0; i < length; i++)
            v[i] -= part * q[i];
        parts[step % count] = step < count ? part : parts[step % count] + part;
    }
    return norm_of(length, v);
}

static void scale_by(int length, double complex *v, double factor) {
    for (int i = 0; i < length; i++)
        v[i] *= factor;
}

static double complex *coordinates_of(const qs_small_space *space, int direction, int vector) {
    return space->coordinates + (VECTORS * direction + vector) * most_rank(space->capacity);
}

void qs_small_space_start(qs_small_space *space, const double complex *b) {
    space->count = 0;
    space->b_norm = norm_of(QS_SKETCH_LENGTH, b);
    space->rank = isnormal(space->b_norm);
    memcpy(space->basis, b, QS_SKETCH_LENGTH * sizeof *b);
    scale_by(QS_SKETCH_LENGTH, space->basis, space->rank ? 1 / space->b_norm : 0);
}

/* Takes v with a sign on its second chirality. */
static void add_vector(qs_small_space *space, int vector, const double complex *v, double lower) {
    double complex *next = space->basis + space->rank * QS_SKETCH_LENGTH;
    double complex *parts = coordinates_of(space, space->count, vector);
    for (int i = 0; i < QS_SKETCH_LENGTH; i++)
        next[i] = (i < QS_SKETCH_LENGTH / 2 ? 1 : lower) * v[i];
    const double norm = norm_of(QS_SKETCH_LENGTH, next);
    const double left = take_out(QS_SKETCH_LENGTH, space->rank, space->basis, next, parts);
    if (!(left > 1e-15 * norm))
        return;
    scale_by(QS_SKETCH_LENGTH, next, 1 / left);
    parts[space->rank++] = left;
}

void qs_small_space_clear_direction(qs_small_space *space, int direction) {
    memset(coordinates_of(space, direction, 0), 0,
           VECTORS * (size_t)most_rank(space->capacity) * sizeof(double complex));
}

void qs_small_space_add(qs_small_space *space, const double complex *z, const double complex *w,
                        bool twists) {
    qs_small_space_clear_direction(space, space->count);
    if (space->rank > 0 && w && isnormal(norm_of(QS_SKETCH_LENGTH, w)) &&
        (!z || isnormal(norm_of(QS_SKETCH_LENGTH, z)))) {
        add_vector(space, IMAGE, w, 1);
        if (z)
            add_vector(space, DIRECTION, z, 1);
        if (z && twists)
            add_vector(space, TWISTED, z, -1);
    }
    space->count++;
}

/* The coordinates of D z_j for `quark`. */
static void image_of(const qs_small_space *space, int j, qs_quark maker, qs_quark quark,
                     double complex *image) {
    const double shift = quark.mass - maker.mass;
    const double complex twist = CMPLX(0, quark.twisted_mass - maker.twisted_mass);
    for (int i = 0; i < space->rank; i++)
        image[i] = coordinates_of(space, j, IMAGE)[i] +
                   shift * coordinates_of(space, j, DIRECTION)[i] +
                   twist * coordinates_of(space, j, TWISTED)[i];
}

/* The images become Q R. One that adds nothing gets a zero in both. */
static void factorise(const qs_small_space *space, const qs_quark *makers, qs_quark quark,
                      double complex *q, double complex *r) {
    const int rank = space->rank;
    for (int j = 0; j < space->count; j++) {
        double complex *image = q + j * rank, *column = r + j * space->count;
        image_of(space, j, makers[j], quark, image);
        const double floor = SMALLEST_PART * fmax(space->b_norm, norm_of(rank, image));
        const double left = take_out(rank, j, q, image, column);
        column[j] = left > floor ? left : 0;
        scale_by(rank, image, left > floor ? 1 / left : 0);
    }
}

double qs_small_space_fit(const qs_small_space *space, const qs_quark *makers, qs_quark quark,
                          double complex *y) {
    const int rank = space->rank, count = space->count;
    if (rank == 0) {
        memset(y, 0, (size_t)count * sizeof *y);
        return 0;
    }
    double complex *rhs = space->work, *q = rhs + rank, *r = q + count * rank;
    for (int i = 0; i < rank; i++)
        rhs[i] = i == 0 ? space->b_norm : 0;
    factorise(space, makers, quark, q, r);
    const double left = take_out(rank, count, q, rhs, y);
    for (int j = count - 1; j >= 0; j--) {
        const double pivot = creal(r[j * count + j]);
        y[j] = pivot > 0 ? y[j] / pivot : 0;
        for (int i = 0; i < j; i++)
            y[i] -= r[j * count + i] * y[j];
    }
    return left / space->b_norm;
}

static void expand(const qs_small_space *space, const double complex *parts, double complex *v) {
    memset(v, 0, QS_SKETCH_LENGTH * sizeof *v);
    for (int k = 0; k < space->rank; k++)
        for (int i = 0; i < QS_SKETCH_LENGTH; i++)
            v[i] += parts[k] * space->basis[k * QS_SKETCH_LENGTH + i];
}

void qs_small_space_combine(const qs_small_space *space, const qs_quark *makers, qs_quark quark,
                            int count, const double complex *y, double complex *x,
                            double complex *r) {
    const int rank = space->rank;
    double complex *x_parts = space->work, *r_parts = x_parts + rank, *image = r_parts + rank;
    for (int i = 0; i < rank; i++) {
        x_parts[i] = 0;
        r_parts[i] = i == 0 ? space->b_norm : 0;
    }
    for (int j = 0; j < count; j++) {
        image_of(space, j, makers[j], quark, image);
        for (int i = 0; i < rank; i++) {
            x_parts[i] += y[j] * coordinates_of(space, j, DIRECTION)[i];
            r_parts[i] -= y[j] * image[i];
        }
    }
    expand(space, x_parts, x);
    expand(space, r_parts, r);
}
