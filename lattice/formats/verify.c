#include "lattice/formats/verify.h"

#include <math.h>

#include "lattice/core/status.h"

/* In the order in which they are reported. The last two are faults only if the whole last slice of
 * time links does not share them. */
enum { NOT_FINITE, NOT_UNITARY, WRONG_DETERMINANT, ZERO, LAST_ZERO, LAST_NEGATED, SOUND };

double qs_unitarity_deviation(const qs_su3 *u) {
    double largest = 0;
    for (int i = 0; i < 3; i++)
        for (int j = i; j < 3; j++) {
            double complex entry = -(i == j);
            for (int k = 0; k < 3; k++)
                entry += u->e[i][k] * conj(u->e[j][k]);
            const double square = qs_abs2(entry);
            if (isnan(square))
                return INFINITY;
            largest = square > largest ? square : largest;
        }
    return sqrt(largest);
}

static double complex determinant(const qs_su3 *u) {
    qs_su3 completed = *u;
    qs_su3_complete(&completed);
    double complex sum = 0;
    for (int k = 0; k < 3; k++)
        sum += u->e[2][k] * conj(completed.e[2][k]);
    return sum;
}

static int classify(const qs_su3 *u, double deviation, bool on_boundary) {
    if (deviation <= QS_SU3_TOLERANCE) {
        /* Rows that are each long by half the tolerance move the determinant by 1.5 times it. */
        const double complex det = determinant(u);
        const double allowed = 2.25 * QS_SU3_TOLERANCE * QS_SU3_TOLERANCE;
        if (qs_abs2(det - 1) <= allowed)
            return SOUND;
        return on_boundary && qs_abs2(det + 1) <= allowed ? LAST_NEGATED : WRONG_DETERMINANT;
    }
    bool zero = true;
    for (int k = 0; k < 9; k++) {
        const double complex entry = u->e[k / 3][k % 3];
        if (!isfinite(creal(entry)) || !isfinite(cimag(entry)))
            return NOT_FINITE;
        zero = zero && entry == 0;
    }
    return !zero ? NOT_UNITARY : on_boundary ? LAST_ZERO : ZERO;
}

static bool leaves_last_slice(const qs_geometry *geometry, int64_t link) {
    return link % 4 == 3 && geometry->origin[3] + geometry->local[3] == geometry->global[3] &&
           link / 4 >= geometry->volume - geometry->volume / geometry->local[3];
}

/* Doubles, for the reductions; they hold any link's number exactly. */
typedef struct census {
    double counts[SOUND];
    double minus_first[SOUND]; /* the lowest global link number of each fault, negated */
    double unitarity;
} census;

static census take_census(const qs_gauge *gauge) {
    const qs_geometry *geometry = &gauge->geometry;
    census c = {0};
    for (int fault = 0; fault < SOUND; fault++)
        c.minus_first[fault] = -INFINITY;
    double worst = 0, *counts = c.counts, *minus_first = c.minus_first;
#pragma omp parallel for reduction(max : worst, minus_first[:SOUND]) reduction(+ : counts[:SOUND])
    for (int64_t link = 0; link < 4 * geometry->volume; link++) {
        const double deviation = qs_unitarity_deviation(&gauge->links[link]);
        const int fault =
            classify(&gauge->links[link], deviation, leaves_last_slice(geometry, link));
        worst = deviation > worst && fault != LAST_ZERO ? deviation : worst;
        if (fault == SOUND)
            continue;
        counts[fault]++;
        const int64_t number = 4 * qs_global_index(geometry, link / 4) + link % 4;
        minus_first[fault] = fmax(minus_first[fault], -(double)number);
    }
    c.unitarity = worst;
    qs_comm_sum(geometry->comm, c.counts, SOUND);
    qs_comm_max(geometry->comm, c.minus_first, SOUND);
    qs_comm_max(geometry->comm, &c.unitarity, 1);
    return c;
}

static qs_status refuse(const qs_geometry *geometry, const census *c, int fault, qs_error *error) {
    static const char *const reasons[SOUND] = {
        [NOT_FINITE] = "is not finite: it holds a NaN or an infinity",
        [NOT_UNITARY] = "is not unitary",
        [WRONG_DETERMINANT] = "is not in SU(3): its determinant is not 1",
        [ZERO] = "is not unitary but zero, and an open boundary is supported only on the last "
                 "slice's time links",
        [LAST_ZERO] = "is zero, so not unitary: the last slice's time links are only partly zero, "
                      "which is no open boundary",
        [LAST_NEGATED] = "has determinant -1, unlike others on its slice"};
    const int64_t link = (int64_t)-c->minus_first[fault];
    int x[4];
    qs_box_position(geometry->global, link / 4, x);
    return QS_FAIL(
        error, QS_BAD_INPUT,
        "the %c link at (%d, %d, %d, %d) %s (%.0f such of %lld links; |U U^+ - 1| reaches "
        "%.2g, the limit is %g)",
        "xyzt"[link % 4], x[0], x[1], x[2], x[3], reasons[fault], c -> counts[fault],
        4 * (long long)geometry -> global_volume, c -> unitarity, QS_SU3_TOLERANCE);
}

qs_status qs_links_verify(const qs_gauge *gauge, qs_link_report *report, qs_error *error) {
    const qs_geometry *geometry = &gauge->geometry;
    census c = take_census(gauge);
    const int64_t slice = geometry->global_volume / geometry->global[3];
    *report = (qs_link_report){c.unitarity, c.counts[LAST_NEGATED] == (double)slice,
                               c.counts[LAST_ZERO] == (double)slice};
    if (c.counts[LAST_ZERO] > 0 && !report->open_time)
        c.unitarity = report->unitarity = fmax(c.unitarity, 1);
    for (int fault = 0; fault < SOUND; fault++)
        if (c.counts[fault] > 0 && !(fault == LAST_NEGATED && report->sign_folded) &&
            !(fault == LAST_ZERO && report->open_time))
            return refuse(geometry, &c, fault, error);
    return QS_OK;
}

void qs_links_project(qs_gauge *gauge, const qs_link_report *report) {
#pragma omp parallel for
    for (int64_t link = 0; link < 4 * gauge->geometry.volume; link++) {
        qs_su3 *u = &gauge->links[link];
        if (report->sign_folded && leaves_last_slice(&gauge->geometry, link))
            for (int k = 0; k < 9; k++)
                u->e[k / 3][k % 3] = -u->e[k / 3][k % 3];
        if (report->open_time && leaves_last_slice(&gauge->geometry, link))
            *u = (qs_su3){0}; /* no -0, which would change the fingerprint */
        else
            qs_su3_project(u);
    }
    gauge->open_time = report->open_time;
}
