/* A space W of the coarse operator's lowest modes, which all columns, quarks and sources share.
 * Each vector is split by chirality, so W keeps g5 as the prolongator does:
 *     W^+ (a + X + Y + i mu g5) W = W^+ (X + Y) W + (a + i mu g5) W^+ W.
 * One pair of small matrices therefore serves all quarks, and rough vectors are enough: the error
 * of the projection is of second order in theirs. */
#ifndef QS_PRECOND_LOW_MODES_H
#define QS_PRECOND_LOW_MODES_H

#include "src/precond/coarse.h"

/* Vectors come in sets, each stored like one block of a prolongator. */
enum { QS_MODES_IN_SET = 12, QS_MOST_MODE_SETS = 32 };

typedef struct qs_low_modes {
    const qs_coarse *coarse;
    int sets, most_sets;
    uint16_t *basis[QS_MOST_MODE_SETS];
    float *offered; /* the next set */
    /* Small matrices by columns, with room for the most sets. */
    double complex *gram, *projected; /* W^+ W and W^+ (X + Y) W */
    double complex *inverse;          /* (W^+ D W / a)^-1 for the present quark, without gaps */
    double complex *overlaps;         /* [column][index] */
    float *sums;                      /* [thread][set]: the kernels' view of such numbers */
    float *scratch[2];                /* coarse fields */
    int threads;
} qs_low_modes;

/* All is collective. After a failure it must still be freed. */
qs_status qs_low_modes_init(qs_low_modes *modes, const qs_coarse *coarse, qs_error *error);
void qs_low_modes_free(qs_low_modes *modes);

int64_t qs_low_modes_bytes(const qs_geometry *coarse, int vectors);

/* The columns of `field` are to be the next set's vectors from `first` on. Overwrites the field.
 * Once all are offered, add the set. */
qs_status qs_low_modes_offer(qs_low_modes *modes, int first, float *field);
qs_status qs_low_modes_add_set(qs_low_modes *modes);

/* After the coarse operator's quark has changed, or a set was added. */
qs_status qs_low_modes_follow_quark(qs_low_modes *modes);

/* x = W (W^+ D W / a)^-1 W^+ b */
void qs_low_modes_solve(qs_low_modes *modes, float *x, const float *b);

#endif
