/* The solves that take a result to the union of what it holds and what a run asks for. */
#ifndef QS_RESULTS_GROWTH_H
#define QS_RESULTS_GROWTH_H

#include <stddef.h>

#include "src/results/match.h"

/* All zero is empty. Indices are those of the union. */
typedef struct qs_growth {
    qs_match match;
    struct cJSON *united; /* the settings that the result will have */
    bool *retried;        /* [mass]: it is held, but failed */
    /* What is solved from a source that is held. From a new one, everything is. */
    bool *forward;    /* [mass] */
    bool *sequential; /* [three-point function][mass] */
    bool *stored;     /* [mass]: it is needed, but read from the result rather than solved */
} qs_growth;

/* For the result with these recorded settings and this entry. False if they conflict with the
 * run's, or memory is short. Call qs_growth_free either way. */
bool qs_growth_plan(qs_growth *growth, const struct cJSON *run, const struct cJSON *result,
                    const struct cJSON *entry);
void qs_growth_free(qs_growth *growth);

/* Gives up reading propagators back. */
void qs_growth_solve_stored(qs_growth *growth);

/* What is missing, such as "1 mass (kappa 0.125), 2 sources: solves 10 of 16 propagators". */
void qs_growth_describe(const qs_growth *growth, char *text, size_t bytes);

#endif
