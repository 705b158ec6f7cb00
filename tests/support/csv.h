/* Running `quarkshift report`, and reading what it wrote into a folder. */
#ifndef TESTS_SUPPORT_CSV_H
#define TESTS_SUPPORT_CSV_H

#include <stdbool.h>

/* Reports, and asserts that the terminal, the table and the page have the same caveats. Returns the
 * terminal's text, in the long form. */
const char *report_with(const char *folder, const char *option, const char *value);
const char *report(const char *folder);
void assert_caveat(const char *folder, const char *word, bool present);

char *csv_of(const char *folder);
char *page_of(const char *folder);

/* The named column, without quotes, of a row that starts with these cells, such as "pion,0.15".
 * `skip` such rows come before it. NULL if there is no such row. */
const char *csv_text(const char *folder, const char *start, int skip, const char *column);

/* Of the first such row, which must exist. An empty cell is NaN. */
double csv_number(const char *folder, const char *start, const char *column);
void assert_status(const char *folder, const char *start, const char *status);

#endif
