/* Numbers for a reader, and foreign text that stays text. */
#ifndef QS_REPORT_TEXT_H
#define QS_REPORT_TEXT_H

#include <stdio.h>

#include "src/statistics/verdict.h"

typedef struct qs_label {
    char text[64];
} qs_label;

/* "0.4213(12)" for 0.4213 +- 0.0012; six digits without an error; "-" without a value. */
qs_label qs_label_estimate(qs_estimate estimate);
/* "0.4213(12) ok", or the status alone without a value. */
qs_label qs_label_finding(const qs_finding *finding);
/* To so many significant digits, or "-". */
qs_label qs_label_number(double value, int digits);
/* A p-value: "0.37", "0.0031" or "2e-09". */
qs_label qs_label_chance(double p);

/* The index of the nth of `shown` items, which are spread evenly from the first to the last of
 * `count`. */
static inline int qs_spread_index(int count, int shown, int n) {
    return n ? n * (count - 1) / (shown - 1) : 0;
}

/* These write control characters, and bytes that are not UTF-8, as \xNN. */
void qs_write_plain(FILE *out, const char *text);
void qs_write_html(FILE *out, const char *text);
/* In quotes, and after an apostrophe if a spreadsheet could take it for a formula. */
void qs_write_csv(FILE *out, const char *text);

#endif
