/* One column's share of the shared space, as sketches: the source b, and for each direction z its
 * image w = D z under the quark that made it. For any other quark
 *     D' z = w + (m' - m) z + i (mu' - mu) g5 z,
 * so its least residual over the directions needs no operator. Vectors are held as coordinates in
 * an orthonormal basis, and no step squares a condition number. */
#ifndef QS_SOLVER_SMALL_SPACE_H
#define QS_SOLVER_SMALL_SPACE_H

#include "lattice/dirac/action.h"

typedef struct qs_small_space {
    int capacity, count; /* directions */
    int rank;            /* basis vectors */
    double complex *basis, *coordinates, *work;
    double b_norm;
} qs_small_space;

/* Returns false if memory is short. */
bool qs_small_space_init(qs_small_space *space, int capacity);
void qs_small_space_free(qs_small_space *space);
int64_t qs_small_space_bytes(int capacity);

/* Empties the space. */
void qs_small_space_start(qs_small_space *space, const double complex *b);

/* The direction is left empty if w is NULL, or if it is zero or not finite. g5 z is kept only with
 * `twists`. Without z, the direction serves only its own quark. */
void qs_small_space_add(qs_small_space *space, const double complex *z, const double complex *w,
                        bool twists);
void qs_small_space_clear_direction(qs_small_space *space, int direction);

/* y minimises |b - D Z y| for `quark`, where the directions came from the quarks `makers`. Returns
 * that least residual, relative to |b|. */
double qs_small_space_fit(const qs_small_space *space, const qs_quark *makers, qs_quark quark,
                          double complex *y);

/* x = Z y and r = b - D Z y, from the first `count` directions. */
void qs_small_space_combine(const qs_small_space *space, const qs_quark *makers, qs_quark quark,
                            int count, const double complex *y, double complex *x,
                            double complex *r);

#endif
