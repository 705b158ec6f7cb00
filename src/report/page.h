/* report.html: its style, tables and the order of its parts. It has no script and loads nothing. */
#ifndef QS_REPORT_PAGE_H
#define QS_REPORT_PAGE_H

#include <stdio.h>

#include "src/report/caveats.h"

void qs_page_write(FILE *out, const qs_analysis *analysis, const qs_caveats *caveats);

#endif
