/* All the numbers of a report. */
#ifndef QS_REPORT_ANALYSIS_H
#define QS_REPORT_ANALYSIS_H

#include "src/report/chiral.h"
#include "src/report/decay_constant.h"

typedef struct qs_analysis_options {
    qs_window windows[QS_CHANNEL_COUNT]; /* all zero: chosen */
    int bin_size;
    int lightest; /* masses in the line to the critical kappa; 0: chosen */
} qs_analysis_options;

typedef struct qs_kind_analysis {
    qs_spectrum spectrum;
    qs_chiral_line from_pion, from_pcac;
    qs_finding *decay_constants; /* [mass] */
} qs_kind_analysis;

typedef struct qs_analysis {
    const qs_ensemble *ensemble;
    qs_analysis_options options;
    qs_chain chain;
    qs_finding plaquette;
    qs_kind_analysis *by_kind; /* [kind of source] */
} qs_analysis;

/* The ensemble must outlive the analysis, and neither may move. Call qs_analysis_free even if this
 * fails. */
qs_status qs_analyse(qs_analysis *analysis, const qs_ensemble *ensemble,
                     const qs_analysis_options *options, qs_error *error);
void qs_analysis_free(qs_analysis *analysis);

/* Calls `visit` for every mass, decay constant, critical kappa and the plaquette. */
void qs_analysis_visit(const qs_analysis *analysis,
                       void (*visit)(const qs_finding *finding, void *context), void *context);

#endif
