/* The pieces that the page's parts are made of. */
#ifndef QS_REPORT_MARKUP_H
#define QS_REPORT_MARKUP_H

#include <stdio.h>

#include "src/report/ensemble.h"

void qs_markup_verdict(FILE *out, const qs_finding *finding);
/* Such as ", τ = 0.6(2)", if it has one. */
void qs_markup_tau(FILE *out, const qs_finding *finding);
/* A small line on test 1, if that was made. */
void qs_markup_quality(FILE *out, const qs_finding *finding);

/* A title with a quiet line after it, on the kind of source and then on `detail`. */
void qs_markup_heading(FILE *out, const char *title, const qs_source_kind *kind,
                       const char *detail);

/* The first row stays open after `titles`, which are separated by "<th>". */
void qs_markup_table(FILE *out, const char *titles);
void qs_markup_table_end(FILE *out);
/* With columns for one quark, or for two. */
void qs_markup_quark_table(FILE *out, const qs_ensemble *ensemble, bool pairs);
/* Ends the row before, and starts one with the flavour's cells. */
void qs_markup_quark_row(FILE *out, const qs_ensemble *ensemble, int flavour);

/* A cell with the number, its verdict and its tests. `origin` may be empty. */
void qs_markup_finding(FILE *out, const qs_finding *finding, const char *origin);
/* The same, for a number that comes from this fit's window or from the fits that it joins. */
void qs_markup_fit(FILE *out, const qs_finding *finding, const qs_plateau *fit);

#endif
