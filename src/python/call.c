#include "src/python/call.h"

#include <omp.h>
#include <pthread.h>

#include "lattice/core/timers.h"
#include "src/krylov/blas.h"

/* Taking the GIL from a busy thread costs 5 ms. */
static const double POLL_SECONDS = 0.2;

void openblas_set_num_threads(int count) __attribute__((weak));
int openblas_get_num_threads(void) __attribute__((weak));

/* The GIL guards these. */
static int calls_at_work, blas_threads;
static locale_t plain_locale;

/* HDF5 need not be thread-safe, and the child that reads a folder must not inherit a lock within
 * it. Whoever holds the gate has the next turn. Nobody holds these and the GIL. */
static pthread_mutex_t hdf5_gate = PTHREAD_MUTEX_INITIALIZER, hdf5_turn = PTHREAD_MUTEX_INITIALIZER;

static void after_fork_in_child(void) {
    pthread_mutex_init(&hdf5_gate, NULL);
    pthread_mutex_init(&hdf5_turn, NULL);
}

/* GCC's OpenMP would wait for ever in a child of fork for the threads that its parent had. */
static void before_fork(void) {
    omp_pause_resource_all(omp_pause_soft);
}

bool glue_prepare_process(void) {
    plain_locale = newlocale(LC_ALL_MASK, "C", NULL);
    if (plain_locale && pthread_atfork(before_fork, NULL, after_fork_in_child) == 0)
        return true;
    PyErr_NoMemory();
    return false;
}

/* A pool of OpenBLAS threads would fight OpenMP's. NumPy may use the same BLAS, so it gets its
 * threads back. The program's locale may have a decimal comma, which files do not. */
void glue_leave_python(glue_call *call) {
    if (calls_at_work++ == 0 && qs_blas_loaded() == QS_OPENBLAS_PTHREADS) {
        blas_threads = openblas_get_num_threads();
        openblas_set_num_threads(1);
    }
    call->locale = uselocale(plain_locale);
    call->thread = PyEval_SaveThread();
    if (!call->uses_hdf5)
        return;
    pthread_mutex_lock(&hdf5_gate);
    pthread_mutex_lock(&hdf5_turn);
    pthread_mutex_unlock(&hdf5_gate);
}

void glue_enter_python(glue_call *call) {
    if (call->uses_hdf5)
        pthread_mutex_unlock(&hdf5_turn);
    PyEval_RestoreThread(call->thread);
    uselocale(call->locale);
    if (--calls_at_work == 0 && blas_threads > 1)
        openblas_set_num_threads(blas_threads);
}

bool glue_should_stop(glue_call *call) {
    if (!call->raised && qs_seconds() - call->last_poll > POLL_SECONDS) {
        glue_enter_python(call);
        call->raised = PyErr_CheckSignals() != 0;
        glue_leave_python(call);
        call->last_poll = qs_seconds();
    }
    return call->raised;
}

void glue_notify(glue_call *call, PyObject *function, const char *format, ...) {
    if (call->raised || function == Py_None)
        return;
    glue_enter_python(call);
    va_list values;
    va_start(values, format);
    PyObject *arguments = Py_VaBuildValue(format, values);
    va_end(values);
    PyObject *value = arguments ? PyObject_CallObject(function, arguments) : NULL;
    call->raised = !value;
    Py_XDECREF(value);
    Py_XDECREF(arguments);
    glue_leave_python(call);
}

int glue_monitor(void *user, int index, int64_t iterations, double residual) {
    glue_call *call = user;
    glue_notify(call, call->monitor, "(iLd)", index, (long long)iterations, residual);
    return glue_should_stop(call);
}

PyObject *glue_outcome(const glue_call *call, qs_status status) {
    if (call->raised)
        return NULL;
    const char *message = status == QS_OK ? "" : call->error.message;
    return Py_BuildValue(
        "(sN)", qs_status_name(status),
        PyUnicode_DecodeUTF8(message, (Py_ssize_t)strlen(message), "backslashreplace"));
}

bool glue_succeeded(const glue_call *call, qs_status status) {
    if (status == QS_OK)
        return !call->raised;
    PyObject *outcome = glue_outcome(call, status);
    PyObject *errors = outcome ? PyImport_ImportModule("quarkshift._errors") : NULL;
    PyObject *error = errors ? PyObject_CallMethod(errors, "error_for", "O", outcome) : NULL;
    if (error)
        PyErr_SetObject((PyObject *)Py_TYPE(error), error);
    Py_XDECREF(error);
    Py_XDECREF(errors);
    Py_XDECREF(outcome);
    return false;
}
