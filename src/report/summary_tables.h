/* The tables of the terminal's summary. Of many quarks they show a few, spread evenly from the
 * lightest to the heaviest, and say so. */
#ifndef QS_REPORT_SUMMARY_TABLES_H
#define QS_REPORT_SUMMARY_TABLES_H

#include <stdio.h>

#include "src/report/analysis.h"

/* The mesons, then the nucleons and PCAC masses; from the joint fits, if there are any. */
void qs_summary_hadrons_write(FILE *out, const qs_analysis *analysis);
/* The vector ratios at the lowest momenta, if it has any. */
void qs_summary_ratios_write(FILE *out, const qs_current *current);

#endif
