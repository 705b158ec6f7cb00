/* The constants matter little: near the point where the choice flips, both ways cost the same. */
#include "src/solver/forecast.h"

#include <math.h>

#include "lattice/core/complex.h"
#include "src/precond/multigrid.h"

/* The critical mass is not known, so the least mass stands for it. */
void qs_quark_weights(const qs_job *job, double *weights) {
    double least_mass = INFINITY, least = INFINITY, most = 0;
    for (int i = 0; i < job->mass_count; i++)
        least_mass = fmin(least_mass, job->quarks[i].mass);
    for (int i = 0; i < job->mass_count; i++) {
        const qs_quark quark = job->quarks[i];
        weights[i] = sqrt(qs_abs2(CMPLX(quark.mass - least_mass, quark.twisted_mass)));
        least = fmin(least, weights[i]);
        most = fmax(most, weights[i]);
    }
    for (int i = 0; i < job->mass_count; i++)
        weights[i] = most > least && isfinite(most) ? (weights[i] - least) / (most - least) : 0;
}

/* The part of its digits that a mass must find itself, when all share a space. */
static double unshared_part(const qs_plan *plan, int mass_count) {
    const double most_whole_solves = 8;
    return plan->keep == 0 ? 1 : fmin(0.7, most_whole_solves / mass_count);
}

double qs_forecast_saving(const qs_plan *plan, const qs_job *job, qs_rates rates, double tolerance,
                          int solves) {
    const double fastest = 4; /* a quark that one step solves has no rate */
    const double lightest = fmin(rates.lightest, fastest), heaviest = fmin(rates.heaviest, fastest);
    double weights[QS_MAX_SHIFTS], saving = 0;
    qs_quark_weights(job, weights);
    for (int i = 0; i < job->mass_count; i++) {
        saving += fmax(qs_multigrid_saving(lightest + weights[i] * (heaviest - lightest)), 0);
    }
    saving *= -log(tolerance) * unshared_part(plan, job->mass_count);
    saving *= qs_job_site_term(job) == QS_NO_SITE_TERM ? 1 : 1.4; /* which SSOR applies twice */
    /* A narrow batch slows the set-up as it does the solves, but the set-up has as many columns. */
    return saving * solves * ceil((double)job->columns / plan->width) * plan->width /
           QS_MAX_COLUMNS;
}
