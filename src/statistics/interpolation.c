#include "src/statistics/interpolation.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/status.h"
#include "src/statistics/points.h"

enum { HIGHEST_DEGREE = 3 };
/* In a dense scan, neighbours differ by little more than their noise. So all points within so many
 * errors of the target take part, and fix the slope. */
static const double reach_in_errors = 10;

typedef struct selection {
    int count;
    double *x; /* the nearest to the target first */
    const qs_plateau **fits;
    bool between; /* the first two lie on either side of it */
} selection;

static double mass_at(const qs_scan *scan, int i) {
    return scan->fits[i]->mass.estimate.value;
}

/* The first of two neighbours that enclose the target, else of the two at the nearer end. */
static int find_neighbours(const qs_scan *scan, double target, bool *between) {
    *between = true;
    for (int i = 0; i + 1 < scan->count; i++)
        if (mass_at(scan, i) <= target && target <= mass_at(scan, i + 1))
            return i;
    *between = false;
    return target < mass_at(scan, 0) ? 0 : scan->count - 2;
}

/* Outwards from the two neighbours. A point that is less sound than they are is passed over. */
static void select_points(const qs_scan *scan, double target, selection *chosen) {
    const int first = find_neighbours(scan, target, &chosen->between);
    const qs_verdict least =
        qs_verdict_worse(scan->fits[first]->mass.verdict, scan->fits[first + 1]->mass.verdict);
    const int wanted = chosen->between ? HIGHEST_DEGREE + 1 : 2;
    const double end = mass_at(scan, first + (target > mass_at(scan, first)));
    const double centre = chosen->between ? target : end;
    for (int low = first, high = first + 1; low >= 0 || high < scan->count;) {
        const bool down = high == scan->count ||
                          (low >= 0 && (chosen->count < 2 ? !chosen->count
                                                          : centre - mass_at(scan, low) <
                                                                mass_at(scan, high) - centre));
        const int i = down ? low-- : high++;
        const qs_finding *mass = &scan->fits[i]->mass;
        const bool near =
            fabs(mass->estimate.value - centre) < reach_in_errors * mass->estimate.error;
        if (mass->verdict < least || (chosen->count >= wanted && !near))
            continue;
        chosen->x[chosen->count] = scan->x[i];
        chosen->fits[chosen->count++] = scan->fits[i];
    }
}

/* Newton's method. Returns NaN unless it ends where the polynomial rises, and leaves the fit
 * measuring the polynomial's value there. */
static double find_root(qs_points *points, int count, const double *x, int degree, double y,
                        double start, double *slope) {
    enum { MOST_STEPS = 50 };
    double root = start;
    for (int i = 0; i < MOST_STEPS; i++) {
        *slope = qs_points_coefficient(points, count, x, root, degree, 1);
        const double step = (y - qs_points_coefficient(points, count, x, root, degree, 0)) / *slope;
        if (fabs(step) < 1e-9 * (x[1] - x[0]) + 1e-13 * fabs(root))
            return *slope > 0 ? root : (double)NAN;
        root += step;
    }
    return NAN;
}

static bool is_among(const selection *chosen, double x) {
    bool above = false, below = false;
    for (int i = 0; i < chosen->count; i++) {
        above = above || chosen->x[i] > x - 1e-12;
        below = below || chosen->x[i] < x + 1e-12;
    }
    return above && below;
}

static void solve(qs_interpolation *result, qs_points *points, const selection *chosen, double y) {
    const int count = chosen->count;
    const double *x = chosen->x;
    int degree = !chosen->between ? 1 : count > HIGHEST_DEGREE ? HIGHEST_DEGREE : count - 1;
    double slope, root = find_root(points, count, x, degree, y, (x[0] + x[1]) / 2, &slope);
    /* Noise or a far point can bend a high power out of shape. */
    bool bent = false;
    while (degree > 1 && !is_among(chosen, root)) {
        root = find_root(points, count, x, --degree, y, (x[0] + x[1]) / 2, &slope);
        bent = true;
    }
    qs_finding *found = &result->x;
    *found = qs_points_finding(points, root, 1 / slope);
    qs_verdict verdict = QS_VERDICT_EXTRAPOLATED;
    if (chosen->between && is_among(chosen, root)) {
        verdict = bent ? QS_VERDICT_COARSE_SCAN : QS_VERDICT_UNTESTED;
        if (degree > 1) {
            result->shift = find_root(points, count - 1, x, degree - 1, y, root, &slope) - root;
            /* Without errors, x is judged against the distance of its neighbours. */
            const qs_estimate scale = {x[1] - x[0], found->estimate.error};
            verdict =
                qs_bias_is_allowed(result->shift, scale) ? QS_VERDICT_OK : QS_VERDICT_COARSE_SCAN;
        }
    }
    /* That it is an extrapolation must show, whatever else is in doubt. */
    found->verdict = verdict == QS_VERDICT_EXTRAPOLATED && isfinite(root)
                         ? verdict
                         : qs_verdict_worse(found->verdict, verdict);
}

qs_status qs_interpolate(qs_interpolation *result, const qs_scan *scan, double target,
                         qs_error *error) {
    *result = (qs_interpolation){.x = qs_finding_none(), .shift = NAN};
    if (scan->count < 2)
        return QS_OK;
    selection chosen = {.x = calloc((size_t)scan->count, sizeof(double)),
                        .fits = calloc((size_t)scan->count, sizeof(const qs_plateau *))};
    qs_points points = {0};
    qs_status status = QS_OUT_OF_MEMORY;
    if (chosen.x && chosen.fits) {
        select_points(scan, target, &chosen);
        result->count = chosen.count;
        status =
            qs_points_init(&points, scan->chain, chosen.count, chosen.fits, scan->squared, error);
    } else
        qs_error_set(error, status, "out of memory for an interpolation");
    if (status == QS_OK)
        solve(result, &points, &chosen, scan->squared ? target * target : target);
    qs_points_free(&points);
    free(chosen.x);
    free(chosen.fits);
    return status;
}
