#include "tests/support/csv.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/sweeps.h"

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

const char *report_with(const char *folder, const char *option, const char *value) {
    const program_result result = RUN_PROGRAM("report", folder, "--long", option, value);
    assert_exit(result, 0);
    int count = 0;
    for (const char *caveat; (caveat = csv_text(folder, "caveat", count, "remark")); count++) {
        assert_contains(result.out, text("note: %s\n", caveat));
        assert_contains(page_of(folder), text("<li>%.*s", (int)strcspn(caveat, "'"), caveat));
    }
    ck_assert_int_eq(count_occurrences(result.out, "note: "), count);
    ck_assert_int_eq(count_occurrences(page_of(folder), "<li>"), count);
    return result.out;
}

const char *report(const char *folder) {
    return report_with(folder, NULL, NULL);
}

void assert_caveat(const char *folder, const char *word, bool present) {
    ck_assert_msg((strstr(csv_of(folder), text("\ncaveat,,,,,,,,,%s,", word)) != NULL) == present,
                  "the caveat %s is %s", word, present ? "missing" : "uncalled for");
}
