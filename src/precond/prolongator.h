/* P: test vectors cut into blocks and chiralities, and made orthonormal in each. So P^+ P = 1, and
 * P keeps g5. It is stored in half precision. A coarse field has the even blocks, then the odd. */
#ifndef QS_PRECOND_PROLONGATOR_H
#define QS_PRECOND_PROLONGATOR_H

#include "lattice/dirac/field.h"
#include "src/precond/blocks.h"

typedef struct qs_prolongator {
    qs_blocks blocks;
    qs_format format; /* of fine and coarse fields: single precision */
    int vectors;
    uint16_t *basis[2]; /* for each parity, in the order of blocks.sites */
} qs_prolongator;

/* The number of test vectors for blocks of these extents: a multiple of 6, up to `most`. */
int qs_test_vector_count(const int extents[4], int most);

/* Collective. After a failure it must still be freed. */
qs_status qs_prolongator_init(qs_prolongator *p, const qs_layout *fine, const qs_action *action,
                              int most_vectors, qs_format format, qs_error *error);
void qs_prolongator_free(qs_prolongator *p);

/* Test vector v is column v % width of tests[v / width][parity]. Collective. */
qs_status qs_prolongator_build(qs_prolongator *p, float *(*tests)[2], qs_error *error);

static inline int64_t qs_coarse_site_reals(const qs_prolongator *p) {
    return 4 * p->vectors * p->format.width;
}

/* The kernels' view of the fine sites of one parity in one block. */
qs_transfer_task qs_prolongator_task(const qs_prolongator *p, int parity, int64_t block);

/* coarse = P^+ fine and fine = P coarse, for the fine sites of one parity. */
void qs_restrict(const qs_prolongator *p, int parity, float *coarse, const float *fine);
void qs_prolong(const qs_prolongator *p, int parity, float *fine, const float *coarse);

#endif
