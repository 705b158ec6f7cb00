/* A small table of plain text, whose columns are as wide as their contents. */
#ifndef QS_REPORT_TEXT_TABLE_H
#define QS_REPORT_TEXT_TABLE_H

#include <stdio.h>

enum { QS_TABLE_ROWS = 21, QS_TABLE_COLUMNS = 10, QS_TABLE_CELL_BYTES = 72 };

/* All zero is an empty table. */
typedef struct qs_text_table {
    int rows, columns;
    char titles[QS_TABLE_COLUMNS][QS_TABLE_CELL_BYTES];
    char cells[QS_TABLE_ROWS][QS_TABLE_COLUMNS][QS_TABLE_CELL_BYTES];
} qs_text_table;

/* Sets a cell in the column of this title. A new title adds a column on the right. A cell for which
 * the table has no room is left out. */
void qs_text_table_set(qs_text_table *table, int row, const char *title, const char *text);
/* A cell that was never set shows "-". */
void qs_text_table_write(FILE *out, const qs_text_table *table);

#endif
