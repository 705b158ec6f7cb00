#include "tests/support/faults.h"

#include <stdlib.h>

#include "tests/support/program.h"
#include "tests/support/shims.h"

static const char *log_path;

void let_fail(const char *paths, int call, int cause) {
    log_path = text("%s/failed", scratch_folder());
    preload_shim("nth_call_fails");
    setenv("SHIM_PATHS", paths, 1);
    setenv("SHIM_CALL", text("%d", call), 1);
    setenv("SHIM_ERRNO", text("%d", cause), 1);
    setenv("SHIM_LOG", log_path, 1);
}

const char *failed_calls(void) {
    forget_shims();
    return file_exists(log_path) ? read_file(log_path, NULL) : "";
}
