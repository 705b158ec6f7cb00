/* A call into the library: it runs without the GIL, and may come back to Python meanwhile. */
#ifndef QS_PYTHON_CALL_H
#define QS_PYTHON_CALL_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <locale.h>
#include <stdbool.h>

#include "quarkshift.h"

typedef struct glue_call {
    PyObject *monitor; /* Python's, or None */
    qs_error error;
    bool raised;    /* Python holds an exception, and is called no more */
    bool uses_hdf5; /* such calls take turns, and give way whenever they come back to Python */
    double last_poll;
    PyThreadState *thread;
    locale_t locale;
} glue_call;

/* Once, as the module loads. False with an exception. */
bool glue_prepare_process(void);

/* These two alternate, on the thread that Python called. */
void glue_leave_python(glue_call *call);
void glue_enter_python(glue_call *call);

/* From the library. This one runs Python's signal handlers now and then. */
bool glue_should_stop(glue_call *call);
/* Calls `function` with the tuple that `format` builds, and drops its value. */
void glue_notify(glue_call *call, PyObject *function, const char *format, ...);
/* A qs_monitor whose user is a glue_call. */
int glue_monitor(void *user, int index, int64_t iterations, double residual);

/* Back in Python: true if all went well; otherwise an exception is set, Python's own first. */
bool glue_succeeded(const glue_call *call, qs_status status);
/* The status's name and the message, for a failure that leaves a result. */
PyObject *glue_outcome(const glue_call *call, qs_status status);

#endif
