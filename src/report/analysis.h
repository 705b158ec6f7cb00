/* All the numbers of a report. */
#ifndef QS_REPORT_ANALYSIS_H
#define QS_REPORT_ANALYSIS_H

#include "src/report/chiral.h"
#include "src/report/current.h"
#include "src/report/dispersion.h"
#include "src/report/tuning.h"

enum { QS_MOST_TARGETS = 32 };

typedef struct qs_analysis_options {
    qs_window windows[QS_CHANNEL_COUNT], current_window; /* all zero: chosen */
    int bin_size;
    int lightest; /* masses in the line to the critical kappa; 0: chosen */
    int target_count;
    qs_target targets[QS_MOST_TARGETS];
    bool long_form; /* the terminal shows every fit, not only the summary */
} qs_analysis_options;

/* All from one kind of source and one sink, or from the joint fits. */
typedef struct qs_part {
    qs_spectrum spectrum;
    qs_chiral_line from_pion, from_pcac;
    qs_finding *decay_constants;     /* [flavour]; NULL unless it gives them */
    qs_dispersion (*dispersions)[2]; /* [flavour][pion, nucleon]; NULL without momenta */
} qs_part;

typedef struct qs_analysis {
    const qs_ensemble *ensemble;
    qs_analysis_options options;
    qs_chain chain;
    qs_finding plaquette;
    int part_count; /* 0 without a usable result */
    qs_part *parts; /* of several, the last is the joint one */
    int current_count;
    qs_current *currents;
    qs_tuning tunings[QS_MOST_TARGETS]; /* from the last part */
} qs_analysis;

/* The ensemble must outlive the analysis, and neither may move. Call qs_analysis_free even if this
 * fails. */
qs_status qs_analyse(qs_analysis *analysis, const qs_ensemble *ensemble,
                     const qs_analysis_options *options, qs_error *error);
void qs_analysis_free(qs_analysis *analysis);

/* The joint part, or the only one. */
static inline const qs_part *qs_analysis_best(const qs_analysis *analysis) {
    return &analysis->parts[analysis->part_count - 1];
}

#endif
