/* Numbers for a reader, and foreign text that stays text. */
#ifndef QS_REPORT_TEXT_H
#define QS_REPORT_TEXT_H

#include <stdio.h>

#include "src/statistics/estimate.h"

typedef struct qs_label {
    char text[48];
} qs_label;

/* "0.4213(12)" for 0.4213 +- 0.0012; six digits without an error; "-" without a value. */
qs_label qs_label_estimate(qs_estimate estimate);
/* To so many significant digits, or "-". */
qs_label qs_label_number(double value, int digits);
/* A p-value: "0.37", "0.0031" or "2e-09". */
qs_label qs_label_chance(double p);

/* These write control characters, and bytes that are not UTF-8, as \xNN. */
void qs_write_plain(FILE *out, const char *text);
void qs_write_html(FILE *out, const char *text);
/* In quotes, and after an apostrophe if a spreadsheet could take it for a formula. */
void qs_write_csv(FILE *out, const char *text);

#endif
