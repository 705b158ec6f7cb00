/* Judging a solution that was read back, by the same rules as a new one. */
#ifndef QS_SOLVER_RECHECK_H
#define QS_SOLVER_RECHECK_H

#include "src/solver/batch.h"

/* Recomputes the residual of each column, as a whole and on each time slice. The stream's
 * `solution` gives the columns, as those of mass 0. The verdict is the report's `status` and
 * `unresolved_from`; a failure means that there is no verdict. Collective. */
qs_status qs_recheck(const qs_options *options, const qs_dirac *dirac, qs_quark quark, int columns,
                     const qs_column_stream *stream, qs_mass_report *report, qs_error *error);

/* The most that it holds on a rank. */
int64_t qs_recheck_bytes(const qs_job *job);

#endif
