/* The arguments of `quarkshift solve`. */
#ifndef QS_CLI_SOLVE_REQUEST_H
#define QS_CLI_SOLVE_REQUEST_H

#include "src/cli/cli.h"
#include "src/sparse/request.h"

/* Returns false once the fault has been printed. */
bool solve_read_request(const cli_call *call, qs_sparse_request *request, bool *json);

#endif
