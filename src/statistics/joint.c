#include "src/statistics/joint.h"

#include <math.h>

#include "lattice/core/status.h"
#include "src/statistics/points.h"

/* A fit with errors goes before any without. */
static int rank_of(const qs_plateau *fit) {
    return (int)fit->mass.verdict + (isnan(fit->mass.estimate.error) ? 0 : QS_VERDICT_OK);
}

/* Moves the best to the front, and returns their number. */
static int choose(int count, const qs_plateau **fits) {
    int best = 0, chosen = 0;
    for (int i = 0; i < count; i++)
        best = rank_of(fits[i]) > best ? rank_of(fits[i]) : best;
    for (int i = 0; i < count; i++)
        if (rank_of(fits[i]) == best)
            fits[chosen++] = fits[i];
    return chosen;
}

/* Fits that share their noise show differences far below their errors, which do no harm. */
static bool are_close(const qs_points *points, qs_estimate mass) {
    for (int i = 0; i < points->series.length; i++)
        if (!qs_bias_is_allowed(points->series.values[i] - mass.value, mass))
            return false;
    return true;
}

/* The fits may rest on different configurations. */
static int count_configurations(const qs_points *points, const qs_plateau *const *fits) {
    int count = 0;
    for (int row = 0; row < points->series.chain->rows; row++)
        count += points->fit.fluctuation[row] != 0;
    for (int i = 0; i < points->series.length; i++)
        count = fits[i]->mass.configurations > count ? fits[i]->mass.configurations : count;
    return count;
}

static qs_status join(qs_plateau *joint, qs_points *points, const qs_plateau *const *fits,
                      qs_error *error) {
    qs_finding *mass = &joint->mass;
    qs_linear_fit *fit = &points->fit;
    qs_linear_fit_begin(fit, (qs_window){0, joint->joined - 1});
    qs_linear_fit_add_constant(fit);
    *mass = qs_points_finding(points, qs_linear_fit_solve(fit, points->series.values), 1);
    mass->configurations = count_configurations(points, fits);
    joint->excited = 0;
    for (int i = 0; i < joint->joined; i++)
        joint->excited += fit->gradient[i] * fits[i]->excited;
    if (points->has_errors) {
        QS_TRY(qs_goodness_of(fit, &mass->goodness, error));
        if (!isnan(joint->excited) && !qs_bias_is_allowed(joint->excited, mass->estimate))
            mass->verdict = qs_verdict_worse(mass->verdict, QS_VERDICT_NO_PLATEAU);
    }
    if (!are_close(points, mass->estimate) &&
        qs_verdict_of_goodness(mass->goodness) != QS_VERDICT_OK)
        mass->verdict = qs_verdict_worse(mass->verdict, QS_VERDICT_INCONSISTENT);
    return qs_linear_fit_keep_fluctuation(fit, &joint->fluctuation, error);
}

qs_status qs_joint_fit(qs_plateau *joint, const qs_chain *chain, int count, const qs_plateau **fits,
                       qs_error *error) {
    *joint = (qs_plateau){.mass = qs_finding_none(), .excited = NAN};
    count = choose(count, fits);
    if (!count || !fits[0]->fluctuation) {
        joint->mass = count ? fits[0]->mass : joint->mass;
        return QS_OK;
    }
    joint->joined = count;
    qs_points points;
    qs_status status = qs_points_init(&points, chain, count, fits, false, error);
    if (status == QS_OK)
        status = join(joint, &points, fits, error);
    qs_points_free(&points);
    return status;
}
