/* The report's options as they are typed. Both give false for a text of another form. */
#ifndef QS_REPORT_ARGUMENTS_H
#define QS_REPORT_ARGUMENTS_H

#include "src/report/analysis.h"

/* [CHANNEL=]FIRST:LAST; without a channel, it goes to `common`. */
bool qs_parse_window(const char *text, qs_analysis_options *options, qs_window *common);
/* [CHANNEL=]MASS[,kappa=K][,mass=M][,mu=MU] */
bool qs_parse_target(const char *text, qs_target *target);

#endif
