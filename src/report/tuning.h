/* The kappa or mu at which a hadron has a given mass. */
#ifndef QS_REPORT_TUNING_H
#define QS_REPORT_TUNING_H

#include "src/report/spectrum.h"
#include "src/statistics/interpolation.h"

typedef struct qs_target {
    qs_channel channel;
    double mass;
    /* What singles out the quark that stays fixed; NaN where not given, and all for equal masses.
     */
    double kappa, bare_mass, twisted_mass;
} qs_target;

typedef struct qs_tuning {
    qs_target target;
    int partner;         /* -1 for equal masses */
    int example;         /* a quark of the scan, for the parameter that does not vary; -1 if none */
    bool varies_mu;      /* else kappa does */
    qs_interpolation at; /* x is the bare mass, or |mu| */
    qs_finding parameter; /* kappa or mu */
} qs_tuning;

/* Fails with QS_BAD_INPUT if the run has no such partner, or no mesons with it. */
qs_status qs_tune(qs_tuning *tuning, const qs_spectrum *spectrum, const qs_target *target,
                  qs_error *error);

/* The hadron with this quark, if that belongs to the scan and has a fit; else NULL. */
const qs_plateau *qs_tuning_point(const qs_tuning *tuning, const qs_spectrum *spectrum, int mass,
                                  double *x);

#endif
