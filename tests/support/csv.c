#include "tests/support/csv.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"

char *csv_of(const char *folder) {
    return read_file(text("%s/spectrum.csv", folder), NULL);
}

char *page_of(const char *folder) {
    return read_file(text("%s/report.html", folder), NULL);
}

/* Moves *at past the cell. */
static const char *next_cell(const char **at) {
    const char *start = *at, *end = start;
    for (bool quoted = false; *end && (quoted || !strchr(",\n", *end)); end++)
        quoted ^= *end == '"';
    ck_assert_msg(*end, "no such column");
    *at = end + 1;
    const int quotes = *start == '"';
    return text("%.*s", (int)(end - start) - 2 * quotes, start + quotes);
}

const char *csv_text(const char *folder, const char *start, int skip, const char *column) {
    const char *header = csv_of(folder), *row = header;
    for (; skip >= 0; skip--, row++)
        if (!(row = strstr(row, text("\n%s,", start))))
            return NULL;
    while (strcmp(next_cell(&header), column) != 0)
        next_cell(&row);
    return next_cell(&row);
}

double csv_number(const char *folder, const char *start, const char *column) {
    const char *cell = csv_text(folder, start, 0, column);
    ck_assert_msg(cell, "no row %s", start);
    return cell && *cell ? strtod(cell, NULL) : (double)NAN;
}

void assert_status(const char *folder, const char *start, const char *status) {
    ck_assert_pstr_eq(csv_text(folder, start, 0, "status"), status);
}
