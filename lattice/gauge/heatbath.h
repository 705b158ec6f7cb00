/* A Markov chain for the Wilson plaquette action, S = beta sum (1 - Re tr P / 3). It runs in single
 * precision, and gives the same bits on any threads and ranks. An update is one heatbath sweep and
 * four of overrelaxation, each over three SU(2) subgroups. All functions are collective. */
#ifndef QS_GAUGE_HEATBATH_H
#define QS_GAUGE_HEATBATH_H

#include "lattice/gauge/gauge.h"

#define QS_MAX_BETA 1e4

typedef struct qs_heatbath qs_heatbath;

/* Starts from a copy of `start`. The random numbers depend on the seed and on that field, so a
 * chain that is continued from a file with the same seed does not meet them again. */
qs_status qs_heatbath_create(const qs_gauge *start, double beta, uint64_t seed, qs_heatbath **chain,
                             qs_error *error);
void qs_heatbath_destroy(qs_heatbath *chain);

/* Draws every link anew. */
void qs_heatbath_sweep(qs_heatbath *chain);
/* Moves every link far without changing the action. */
void qs_heatbath_overrelax(qs_heatbath *chain);

/* Writes the field, projected to SU(3) in double precision, into one of the same geometry. */
void qs_heatbath_store(const qs_heatbath *chain, qs_gauge *gauge);

#endif
