/* The Dirac operator of one quark, in single or double precision, on batches of one width. Let a be
 * the diagonal, and C all else that acts within a site, the twisted mass included. Then
 *     D / a = N^-1 - k H,     N = (1 + C / a)^-1,     k = 1 / (2 a).
 * Double precision borrows what it can from the qs_dirac, and then adds the twisted mass by itself.
 * It stores no N. */
#ifndef QS_DIRAC_OPERATOR_H
#define QS_DIRAC_OPERATOR_H

#include "lattice/dirac/dirac.h"
#include "lattice/dirac/field.h"

typedef struct qs_operator {
    const qs_layout *layout;
    qs_format format;
    qs_site_term term;
    qs_quark quark;
    double diagonal;        /* a */
    void *links;            /* these three are [site], both parities */
    void *clover, *inverse; /* C and N, or NULL */
    void *odd;              /* a field of one parity, between the two hops of a Schur complement */
    void *sent, *halo[2];
    double *hops; /* counts applications of H to one column on the whole lattice; may be NULL */
} qs_operator;

/* Collective. */
qs_status qs_operator_init(qs_operator *op, const qs_layout *layout, qs_format format,
                           qs_site_term term, double *hops, qs_error *error);
void qs_operator_free(qs_operator *op);
void qs_operator_load(qs_operator *op, const qs_dirac *dirac);
void qs_operator_set_quark(qs_operator *op, const qs_dirac *dirac, qs_quark quark);

static inline double qs_operator_kappa(const qs_operator *op) {
    return 0.5 / op->diagonal;
}

/* The sites of one parity within a field of both. */
void *qs_operator_part(const qs_operator *op, const void *field, int parity);

/* Completes a task for the sites of `parity`: the caller gives the fields and factors, and for
 * `inverse` and `clover` the operator's own arrays or NULL. */
qs_hop_task qs_operator_task(const qs_operator *op, int parity, qs_hop_task task);
/* Brings in the halo of `in` for the sites of `parity`, for callers that run tasks themselves. */
void qs_operator_exchange(const qs_operator *op, int parity, const void *in);
void qs_operator_count(const qs_operator *op, double parity_sweeps);
/* Completes a task and runs it on all threads, overlapping the halo with the interior. */
void qs_operator_hop(const qs_operator *op, int parity, qs_hop_task task);

/* On both parities: out = factor D in, and r = b - D x. */
void qs_operator_apply(const qs_operator *op, double factor, void *out, const void *in);
void qs_operator_residual(const qs_operator *op, void *r, const void *b, const void *x);

/* Takes a few sites of a double-precision field on both parities, and may change their values. */
typedef void qs_site_reading(void *user, qs_range sites, double *values);

typedef struct qs_site_reader {
    qs_site_reading *read; /* called on all threads at once */
    void *user;
    int most_threads;
} qs_site_reader;

/* A double-precision field on both parities. Most sources are zero on most sites. */
typedef struct qs_source_field {
    const double *values;
    const bool *used; /* [site]: whether it may be other than zero */
} qs_source_field;

/* Hands b - D x to the reader piece by piece, without storing it. For double precision. */
void qs_operator_read_residual(const qs_operator *op, qs_source_field b, const double *x,
                               const qs_site_reader *reader);

/* Sets the odd sites of x so that b - D x is zero there. For double precision. With a site term it
 * needs room for N on the odd sites. */
void qs_operator_solve_odd(const qs_operator *op, const qs_dirac *dirac, double *x,
                           qs_source_field b, double *room);

#endif
