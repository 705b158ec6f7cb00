#include "tests/support/shims.h"

#include <stdlib.h>
#include <string.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"

/* Both variables are lists with colons between. */
static void append_to(const char *variable, const char *value) {
    const char *before = getenv(variable);
    setenv(variable, before && *before ? text("%s:%s", before, value) : value, 1);
}

void preload_shim(const char *name) {
    const char *program = program_path();
    const int folder = (int)(strrchr(program, '/') - program);
    const char *library = text("%.*s/tests/shims/%s.so", folder, program, name);
    /* The loader would only warn, and the test would pass without its fault. */
    ck_assert_msg(file_exists(library), "%s has not been built", library);
    append_to("LD_PRELOAD", library);
    /* AddressSanitizer refuses to start unless it comes first among the libraries. */
    append_to("ASAN_OPTIONS", "verify_asan_link_order=0");
}

void forget_shims(void) {
    unsetenv("LD_PRELOAD");
}
