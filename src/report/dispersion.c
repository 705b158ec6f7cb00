#include "src/report/dispersion.h"

#include <math.h>

#include "lattice/core/status.h"
#include "src/statistics/points.h"

/* The fewest that can test a line. */
enum { FEWEST = 3 };

/* By rising p^2: the lowest three with a fit, and more for as long as they are as sound. */
static int choose_momenta(const qs_spectrum *spectrum, int flavour, qs_channel channel,
                          const qs_plateau **fits, double *x) {
    int count = 0;
    for (int shell = 0; shell < spectrum->ensemble->shell_count; shell++) {
        const qs_plateau *fit = qs_spectrum_at(spectrum, flavour, channel, shell);
        if (!fit->fluctuation)
            continue;
        const double squared = qs_ensemble_shell(spectrum->ensemble, channel, shell)->squared;
        int i = count++;
        for (; i > 0 && x[i - 1] > squared; i--) {
            x[i] = x[i - 1];
            fits[i] = fits[i - 1];
        }
        x[i] = squared;
        fits[i] = fit;
    }
    qs_verdict least = QS_VERDICT_OK;
    for (int i = 0; i < count; i++) {
        if (i >= FEWEST && fits[i]->mass.verdict < least)
            return i;
        least = qs_verdict_worse(least, fits[i]->mass.verdict);
    }
    return count;
}

/* By chi^2 or, without errors, by how far the slope moves when the last point goes. */
static qs_status test_line(qs_dispersion *line, qs_points *points, const double *x,
                           qs_verdict *verdict, qs_error *error) {
    const qs_estimate slope = line->slope.estimate;
    *verdict = QS_VERDICT_UNTESTED;
    if (line->count < FEWEST)
        return QS_OK;
    if (points->has_errors) {
        QS_TRY(qs_goodness_of(&points->fit, &line->slope.goodness, error));
        *verdict = qs_verdict_of_goodness(line->slope.goodness);
        return QS_OK;
    }
    const double shift = qs_points_coefficient(points, line->count - 1, x, 0, 1, 1) - slope.value;
    *verdict = qs_bias_is_allowed(shift, slope) ? QS_VERDICT_OK : QS_VERDICT_POOR_FIT;
    return QS_OK;
}

static qs_status fit_line(qs_dispersion *line, qs_points *points, const double *x,
                          qs_error *error) {
    const double mass = sqrt(qs_points_coefficient(points, line->count, x, 0, 1, 0));
    line->rest_mass = qs_points_finding(points, mass, 0.5 / mass);
    const double slope = qs_points_coefficient(points, line->count, x, 0, 1, 1);
    line->anisotropy = qs_points_finding(points, 1 / sqrt(slope), 0.5 / (slope * sqrt(slope)));
    line->slope = qs_points_finding(points, slope > 0 ? slope : (double)NAN, 1);
    qs_verdict verdict;
    QS_TRY(test_line(line, points, x, &verdict, error));
    qs_finding *const all[] = {&line->slope, &line->anisotropy, &line->rest_mass};
    for (int i = 0; i < 3; i++) {
        all[i]->verdict = qs_verdict_worse(all[i]->verdict, verdict);
        all[i]->goodness = line->slope.goodness;
        if (all[i]->estimate.error > all[i]->estimate.value / 2)
            qs_finding_fail(all[i]);
    }
    return QS_OK;
}

qs_status qs_dispersion_fit(qs_dispersion *line, const qs_spectrum *spectrum, int flavour,
                            qs_channel channel, qs_error *error) {
    const qs_finding none = qs_finding_none();
    const qs_plateau *fits[QS_SHELLS];
    double x[QS_SHELLS];
    const int count = choose_momenta(spectrum, flavour, channel, fits, x);
    *line = (qs_dispersion){0, NAN, none, none, none};
    if (count < 2)
        return QS_OK;
    line->count = count;
    line->highest = x[count - 1];
    qs_points points;
    qs_status status = qs_points_init(&points, spectrum->chain, count, fits, true, error);
    if (status == QS_OK)
        status = fit_line(line, &points, x, error);
    qs_points_free(&points);
    return status;
}
