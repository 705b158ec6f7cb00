/* Every fit and caveat as plain text. Scripts read it, so its layout and names stay. */
#ifndef QS_REPORT_LONG_FORM_H
#define QS_REPORT_LONG_FORM_H

#include <stdio.h>

#include "src/report/caveats.h"

void qs_long_form_write(FILE *out, const qs_analysis *analysis, const qs_caveats *caveats);

#endif
