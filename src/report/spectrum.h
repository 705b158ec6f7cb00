/* The numbers of a report. */
#ifndef QS_REPORT_SPECTRUM_H
#define QS_REPORT_SPECTRUM_H

#include "src/report/ensemble.h"
#include "src/statistics/plateau.h"

typedef struct qs_analysis {
    qs_window windows[QS_CHANNEL_COUNT]; /* all zero: chosen */
    int bin_size;
    int lightest; /* masses in the line to the critical kappa; 0: chosen */
} qs_analysis;

/* The squared pion mass, or the PCAC mass, as a line in 1 / kappa. */
typedef struct qs_chiral_line {
    qs_verdict verdict;
    qs_estimate kappa; /* where it vanishes */
    double slope;
    int count;          /* of the masses in it, */
    double least_kappa; /* which are those with a fit from here up */
} qs_chiral_line;

typedef struct qs_spectrum {
    const qs_ensemble *ensemble;
    qs_analysis analysis;
    int *order; /* the masses' indices, lightest first */
    qs_plateau (*fits)[QS_CHANNEL_COUNT];
    qs_chiral_line from_pion, from_pcac;
    qs_estimate plaquette;
} qs_spectrum;

/* The ensemble must outlive the spectrum. Call qs_spectrum_free even if this fails. */
qs_status qs_spectrum_compute(const qs_ensemble *ensemble, const qs_analysis *analysis,
                              qs_spectrum *spectrum, qs_error *error);
void qs_spectrum_free(qs_spectrum *spectrum);

/* What is fitted against 1 / kappa: the mass of QS_PCAC, or the square of QS_PION's. */
qs_estimate qs_spectrum_chiral_point(const qs_spectrum *spectrum, int mass, qs_channel channel);

#endif
