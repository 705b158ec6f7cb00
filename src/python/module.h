/* The private module quarkshift._core, which _core.pyi describes. Its handles are capsules that
 * need no other handle. The package checks the arrays' shapes, and lets one thread at a time use
 * a solver. */
#ifndef QS_PYTHON_MODULE_H
#define QS_PYTHON_MODULE_H

#include "src/python/call.h"
#include "src/runfile/settings.h"

extern PyMethodDef glue_field_functions[], glue_solver_functions[], glue_run_functions[],
    glue_result_functions[], glue_propagator_functions[];

/* Reads a run file that names no files. Messages start with `origin`. Needs no GIL. */
static inline qs_status glue_read_keys(const char *text, const char *origin, qs_settings *settings,
                                       qs_error *error) {
    const qs_run_text run = {.text = text, .origin = origin, .without_files = true};
    return qs_settings_parse(&run, 0, NULL, settings, error);
}

/* For the format "O&" of PyArg_ParseTuple: to a qs_dirac pointer. */
int glue_to_dirac(PyObject *capsule, void *dirac);
/* The spinor fields that an array holds. */
int glue_column_count(const qs_dirac *dirac, const Py_buffer *array);

#endif
