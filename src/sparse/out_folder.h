/* The folder of `quarkshift solve --out`, and what earlier runs left there. */
#ifndef QS_SPARSE_OUT_FOLDER_H
#define QS_SPARSE_OUT_FOLDER_H

#include "lattice/files/atomic_file.h"
#include "src/sparse/request.h"

/* The command knows its own files by how they start. */
#define QS_SOLUTIONS_START "%%MatrixMarket matrix array complex general\n% quarkshift "
#define QS_HISTORY_START "shift,iteration,matvecs,residual\n"

/* DIR/<index>.<ending> */
qs_status qs_out_file_name(const qs_sparse_request *request, int index, const char *ending,
                           char path[QS_PATH_BYTES], qs_error *error);

/* Adds ".stale" to the name of every earlier answer. Changes nothing, and fails, if this run would
 * replace an input or a file that the command did not write. The folder need not exist. */
qs_status qs_out_folder_mark_stale(const qs_sparse_request *request, qs_error *error);

/* Once this matrix has its new answer. */
void qs_out_folder_drop_stale(const qs_sparse_request *request, int index);

#endif
