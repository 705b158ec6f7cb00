/* Reading what `quarkshift report` wrote into a folder. */
#ifndef TESTS_SUPPORT_CSV_H
#define TESTS_SUPPORT_CSV_H

char *csv_of(const char *folder);
char *page_of(const char *folder);

/* The named column, without quotes, of a row that starts with these cells, such as "pion,0.15".
 * `skip` such rows come before it. NULL if there is no such row. */
const char *csv_text(const char *folder, const char *start, int skip, const char *column);

/* Of the first such row, which must exist. An empty cell is NaN. */
double csv_number(const char *folder, const char *start, const char *column);
void assert_status(const char *folder, const char *start, const char *status);

#endif
