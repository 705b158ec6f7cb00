/* Copying an earlier result's numbers, bit for bit, to their places in the file that it grows into.
 */
#ifndef QS_RESULTS_CARRY_H
#define QS_RESULTS_CARRY_H

#include "src/results/match.h"
#include "src/results/writer.h"

/* The NaN of failures go in before the solves, which may mend them. The numbers go in afterwards,
 * over whatever had to be computed again. */
typedef enum qs_carried_rows { QS_FAILED_ROWS, QS_SOUND_ROWS } qs_carried_rows;

/* From the result at `path`, which is the held side of `match`. The writer has their union.
 * Collective: the first rank copies correlators, and all ranks propagators. */
qs_status qs_carry_rows(const char *path, const qs_match *match, const qs_writer *writer,
                        qs_carried_rows which, qs_error *error);

#endif
