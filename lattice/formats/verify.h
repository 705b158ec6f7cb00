/* Whether links from outside are in SU(3), and their projection onto it. */
#ifndef QS_FORMATS_VERIFY_H
#define QS_FORMATS_VERIFY_H

#include "lattice/gauge/gauge.h"

/* The projection is for rounding only. */
#define QS_SU3_TOLERANCE 1e-4

/* The largest entry of |U U^+ - 1|; infinite if that is not a number. */
double qs_unitarity_deviation(const qs_su3 *u);

typedef struct qs_link_report {
    double unitarity; /* the largest deviation */
    bool sign_folded; /* all time links of the last slice are negated */
    bool open_time;   /* they are all zero */
} qs_link_report;

/* Fills the report in any case, and fails unless each link is in SU(3) apart from rounding, a
 * folded sign and an open boundary. Collective. */
qs_status qs_links_verify(const qs_gauge *gauge, qs_link_report *report, qs_error *error);

/* Undoes a folded sign, marks an open boundary, and projects all links but its zeros. */
void qs_links_project(qs_gauge *gauge, const qs_link_report *report);

#endif
