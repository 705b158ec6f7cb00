/* The report as plain text: a summary whose length does not grow with the run or, if the options
 * ask for it, the long form. */
#ifndef QS_REPORT_TERMINAL_H
#define QS_REPORT_TERMINAL_H

#include <stdio.h>

#include "src/report/caveats.h"

void qs_terminal_write(FILE *out, const qs_analysis *analysis, const qs_caveats *caveats);

#endif
