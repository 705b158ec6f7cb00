/* The critical kappa: where the squared pion mass, or the PCAC mass, vanishes as a line in
 * 1 / kappa. A twisted pion never vanishes, and stays out; the PCAC masses of one line share their
 * |mu|. */
#ifndef QS_REPORT_CHIRAL_H
#define QS_REPORT_CHIRAL_H

#include "src/report/spectrum.h"

typedef struct qs_chiral_line {
    qs_channel channel; /* QS_PION or QS_PCAC */
    qs_finding kappa;   /* its verdict is no better than that of any mass in the line */
    double slope;
    int count;          /* of the masses in it, */
    double least_kappa; /* which are those with a fit from here up */
    double mu;          /* and have this |twisted mass| */
} qs_chiral_line;

/* Through so many of the lightest masses; 0 leaves the choice. */
qs_status qs_chiral_fit(qs_chiral_line *line, const qs_spectrum *spectrum, qs_channel channel,
                        int lightest, qs_error *error);

bool qs_chiral_shares_mu(const qs_chiral_line *line, const qs_ensemble *ensemble, int mass);

/* What is fitted against 1 / kappa. */
qs_estimate qs_chiral_point(const qs_spectrum *spectrum, int mass, qs_channel channel);

#endif
