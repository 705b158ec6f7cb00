/* The currents of a three-point function, between a sequential and the forward propagator. */
#ifndef QS_MEASURE_CURRENTS_H
#define QS_MEASURE_CURRENTS_H

#include "src/measure/contractions.h"
#include "src/measure/three_point.h"

/* Holds the forward propagator with its halo. Making and using it are collective. */
typedef struct qs_currents qs_currents;

int64_t qs_currents_bytes(const qs_geometry *geometry);

/* The contractor must outlive it. */
qs_status qs_currents_create(qs_contractor *contractor, qs_currents **currents, qs_error *error);
void qs_currents_destroy(qs_currents *self);

/* Copies it. */
void qs_currents_set_forward(qs_currents *self, const qs_spinor *forward);

/* correlators[local currents, then conserved ones][momentum][t] */
void qs_contract_currents(qs_currents *self, const qs_dirac *dirac, const int source_position[4],
                          const qs_spinor *sequential, double complex *correlators);

#endif
