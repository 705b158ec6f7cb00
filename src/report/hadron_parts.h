/* The page's parts on the hadrons from one source and sink, or from the joint fits. */
#ifndef QS_REPORT_HADRON_PARTS_H
#define QS_REPORT_HADRON_PARTS_H

#include <stdio.h>

#include "src/report/analysis.h"

void qs_hadron_parts_write(FILE *out, const qs_analysis *analysis, const qs_part *part);
/* Two tiles for a <dl>. */
void qs_critical_kappas_write(FILE *out, const qs_part *part);

#endif
