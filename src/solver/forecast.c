/* Gains are natural logarithms of a residual's fall. The constants are fitted to Wilson and clover
 * solves on 8^4 and 16^4 fields at beta 6.0. They matter little: near the point where the choice
 * flips, both preconditioners cost about the same. */
#include "src/solver/forecast.h"

#include <math.h>

static const double POLYNOMIAL_ITERATION = 1.15, SETUP_WILSON = 15, SETUP_CLOVER = 20;
/* What the coarse correction adds to the smoother's gain. */
static const double COARSE_GAIN = 0.55;
/* The part of its iterations that is left to a seed that starts from kept corrections. */
static const double SHARED = 0.75;

/* GMRES's gain a step, over the last quarter of the sample. */
static double early_rate(const qs_spectrum_sample *spectrum, double mass) {
    double residuals[QS_MAX_ROOTS + 1];
    qs_gmres_residuals(spectrum, 4 + mass, residuals);
    const int last = spectrum->steps, first = 3 * last / 4;
    return residuals[last] > 0 ? log(residuals[first] / residuals[last]) / (last - first)
                               : INFINITY;
}

/* n steps leave about exp(-rate n) / n of a random vector. At the critical mass only the finite
 * volume keeps the rate above zero. */
static double late_rate(const qs_spectrum_sample *spectrum, double mass, int64_t volume) {
    const double transient = log(4.0 / 3) / (spectrum->steps / 4.0);
    return hypot(fmax(early_rate(spectrum, mass) - transient, 0), 4 / sqrt((double)volume));
}

/* A batch pays for its links once, which weigh as much as three or four columns. */
static double batch_cost(int width) {
    return (width + 3.5) / (12 + 3.5);
}

double qs_forecast(const qs_plan *plan, const qs_job *job, const qs_spectrum_sample *spectrum,
                   double tolerance, int solves) {
    const bool multigrid = plan->preconditioner == QS_PRECONDITIONER_MULTIGRID;
    double iterations = 0;
    for (int i = 0; i < job->mass_count; i++) {
        const double mass = qs_diagonal(job->action, job->quarks[i]) - 4;
        const double gain =
            multigrid ? plan->degree * early_rate(spectrum, mass) + COARSE_GAIN
                      : plan->degree * late_rate(spectrum, mass, job->geometry->global_volume);
        iterations += -log(tolerance) / gain;
    }
    if (plan->keep > 0) /* masses that lie between kept ones are nearly free */
        iterations *= SHARED * (plan->keep + 1) / job->mass_count;
    const double batches = solves * ceil((double)job->columns / plan->width);
    const double time = batches * batch_cost(plan->width) * iterations;
    if (!multigrid)
        return POLYNOMIAL_ITERATION * time;
    return time + (qs_job_site_term(job) != QS_NO_SITE_TERM ? SETUP_CLOVER : SETUP_WILSON) *
                      batch_cost(plan->width) * 12 / plan->width;
}
