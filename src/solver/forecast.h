/* How much of a multigrid set-up a job will repay on its gauge field. */
#ifndef QS_SOLVER_FORECAST_H
#define QS_SOLVER_FORECAST_H

#include "src/solver/plan.h"

/* qs_smoother_rate of a job's lightest and heaviest quarks. */
typedef struct qs_rates {
    double lightest, heaviest;
} qs_rates;

/* How far each quark lies from the lightest, from 0 to 1. */
void qs_quark_weights(const qs_job *job, double *weights);

/* What multigrid would save on `solves` such jobs, in Wilson hops of twelve columns. */
double qs_forecast_saving(const qs_plan *plan, const qs_job *job, qs_rates rates, double tolerance,
                          int solves);

#endif
