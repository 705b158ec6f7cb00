/* The block vector operations of src/krylov/space.h on fields, over all threads and ranks. */
#ifndef QS_DIRAC_ALGEBRA_H
#define QS_DIRAC_ALGEBRA_H

#include "lattice/dirac/field.h"

typedef struct qs_algebra {
    const qs_comm *comm;
    qs_format format;
    qs_sites sites;
    void *workspace; /* grows to the largest request, then stays */
    size_t workspace_bytes;
} qs_algebra;

static inline qs_algebra qs_algebra_for(const qs_comm *comm, qs_format format, qs_sites sites) {
    return (qs_algebra){.comm = comm, .format = format, .sites = sites};
}
void qs_algebra_free(qs_algebra *algebra);

/* A zero field, or NULL on all ranks. Free it with qs_release. */
void *qs_algebra_field(const qs_algebra *algebra);

/* If the workspace cannot be had, the products and norms are NaN and the fields stay as they are.
 */
void qs_algebra_dots(qs_algebra *algebra, int a_count, void *const *a, int b_count, void *const *b,
                     double complex *products);
void qs_algebra_combine(qs_algebra *algebra, int in_count, void *const *in, int out_count,
                        void *const *out, const double complex *factors, bool accumulate,
                        double *norms2);
/* The same from inputs of the next lower precision, without accumulating. */
void qs_algebra_combine_narrow(qs_algebra *algebra, int in_count, void *const *in, int out_count,
                               void *const *out, const double complex *factors);

/* |field|, by column. */
void qs_algebra_norms(qs_algebra *algebra, const void *field, double *norms);
/* Scales each nonzero column to norm 1. */
void qs_algebra_normalise(qs_algebra *algebra, void *field);

#endif
