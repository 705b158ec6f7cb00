/* spectrum.csv: one number a row. A cell that has no value is empty. */
#ifndef QS_REPORT_CSV_H
#define QS_REPORT_CSV_H

#include <stdio.h>

#include "src/report/caveats.h"

void qs_csv_write(FILE *out, const qs_analysis *analysis, const qs_caveats *caveats);

#endif
