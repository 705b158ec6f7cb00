#include "src/report/text_table.h"

#include <string.h>

enum { GAP = 2 };

void qs_text_table_set(qs_text_table *table, int row, const char *title, const char *text) {
    int column = 0;
    while (column < table->columns && strcmp(table->titles[column], title) != 0)
        column++;
    if (row >= QS_TABLE_ROWS || column == QS_TABLE_COLUMNS)
        return;
    if (column == table->columns)
        snprintf(table->titles[table->columns++], QS_TABLE_CELL_BYTES, "%s", title);
    if (row >= table->rows)
        table->rows = row + 1;
    snprintf(table->cells[row][column], QS_TABLE_CELL_BYTES, "%s", text);
}

static int width_of(const qs_text_table *table, int column) {
    size_t width = strlen(table->titles[column]);
    for (int row = 0; row < table->rows; row++)
        if (strlen(table->cells[row][column]) > width)
            width = strlen(table->cells[row][column]);
    return (int)width;
}

static void write_line(FILE *out, const qs_text_table *table,
                       const char (*cells)[QS_TABLE_CELL_BYTES]) {
    for (int column = 0; column < table->columns; column++) {
        const int width = column + 1 < table->columns ? width_of(table, column) + GAP : 0;
        fprintf(out, "%-*s", width, *cells[column] ? cells[column] : "-");
    }
    fputc('\n', out);
}

void qs_text_table_write(FILE *out, const qs_text_table *table) {
    write_line(out, table, table->titles);
    for (int row = 0; row < table->rows; row++)
        write_line(out, table, table->cells[row]);
}
