/* The lattice solver, and the general one on Python's operators. */
#include "src/python/module.h"

#include "lattice/core/memory.h"
#include "lattice/core/status.h"

enum { PAGE_BYTES = 4096 };

/* It holds one of the two solvers. The Python objects are borrowed for the solve in hand. */
typedef struct solver_handle {
    qs_solver *lattice;
    qs_shifted *shifted;
    Py_ssize_t vector_bytes;
    PyObject *apply, *precondition;
    glue_call call;
} solver_handle;

static void free_handle(solver_handle *handle) {
    qs_solver_destroy(handle->lattice);
    qs_shifted_destroy(handle->shifted);
    free(handle);
}

static void destroy_capsule(PyObject *capsule) {
    free_handle(PyCapsule_GetPointer(capsule, "solver"));
}

static int to_handle(PyObject *capsule, void *handle) {
    return (*(solver_handle **)handle = PyCapsule_GetPointer(capsule, "solver")) != NULL;
}

static bool take_vector(PyObject *value, double *out, Py_ssize_t bytes) {
    Py_buffer vector;
    if (!value || PyObject_GetBuffer(value, &vector, PyBUF_SIMPLE) != 0)
        return false;
    const bool taken = PyBuffer_ToContiguous(out, &vector, bytes, 'C') == 0;
    PyBuffer_Release(&vector);
    return taken;
}

/* Python gets a copy of `in`: an operator may keep or change its argument, and a traceback does
 * keep it. */
static qs_status multiply(solver_handle *handle, PyObject *function, int shift, const double *in,
                          double *out) {
    glue_call *call = &handle->call;
    if (call->raised)
        return QS_INTERRUPTED;
    glue_enter_python(call);
    PyObject *copy = PyByteArray_FromStringAndSize((const char *)in, handle->vector_bytes);
    PyObject *value = copy ? PyObject_CallFunction(function, "Oi", copy, shift) : NULL;
    call->raised = !take_vector(value, out, handle->vector_bytes);
    Py_XDECREF(value);
    Py_XDECREF(copy);
    glue_leave_python(call);
    return call->raised ? QS_INTERRUPTED : QS_OK;
}

static qs_status apply(void *user, const double *in, double *out) {
    solver_handle *handle = user;
    return multiply(handle, handle->apply, 0, in, out);
}

static qs_status precondition(void *user, int shift, const double *in, double *out) {
    solver_handle *handle = user;
    return multiply(handle, handle->precondition, shift, in, out);
}

static qs_status fill_handle(solver_handle *handle, const char *keys, int64_t length) {
    qs_error *error = &handle->call.error;
    qs_settings settings;
    QS_TRY(glue_read_keys(keys, length ? "shifted_solve" : "Solver", &settings, error));
    qs_options options = settings.solver;
    qs_settings_free(&settings);
    qs_options_set_monitor(&options, glue_monitor, &handle->call);
    handle->vector_bytes = length * (Py_ssize_t)sizeof(double complex);
    return length
               ? qs_shifted_create(length, apply, NULL, handle, &options, &handle->shifted, error)
               : qs_solver_create(&options, &handle->lattice, error);
}

static PyObject *solver_create(PyObject *module, PyObject *arguments) {
    (void)module;
    const char *keys;
    long long length = 0;
    if (!PyArg_ParseTuple(arguments, "s|L", &keys, &length))
        return NULL;
    solver_handle *handle = calloc(1, sizeof *handle);
    if (!handle)
        return PyErr_NoMemory();
    glue_leave_python(&handle->call);
    const qs_status status = fill_handle(handle, keys, length);
    glue_enter_python(&handle->call);
    PyObject *capsule = glue_succeeded(&handle->call, status)
                            ? PyCapsule_New(handle, "solver", destroy_capsule)
                            : NULL;
    if (!capsule)
        free_handle(handle);
    return capsule;
}

/* The solver takes what memory is free as its budget, so new solutions must have theirs first. */
static qs_status claim_pages(const Py_buffer *array, qs_error *error) {
    const int64_t room = qs_memory_shared_room("");
    if (array->len > room)
        return QS_FAIL(error, QS_OUT_OF_MEMORY,
                       "the solutions take %.3g GiB, and %.3g GiB are free",
                       (double)array->len / 0x1p30, (double)room / 0x1p30);
    char *bytes = array->buf;
#pragma omp parallel for
    for (Py_ssize_t i = 0; i < array->len; i += PAGE_BYTES)
        bytes[i] = 0;
    return QS_OK;
}

static PyObject *lattice_solve(PyObject *module, PyObject *arguments) {
    (void)module;
    solver_handle *handle;
    qs_dirac *dirac;
    Py_buffer arrays[4], *masses = arrays, *twisted = arrays + 1, *b = arrays + 2, *x = arrays + 3;
    int fresh;
    PyObject *monitor;
    if (!PyArg_ParseTuple(arguments, "O&O&y*y*y*w*pO", to_handle, &handle, glue_to_dirac, &dirac,
                          masses, twisted, b, x, &fresh, &monitor))
        return NULL;
    glue_call *call = &handle->call;
    *call = (glue_call){.monitor = monitor};
    glue_leave_python(call);
    qs_status status = fresh ? claim_pages(x, &call->error) : QS_OK;
    if (status == QS_OK)
        status = qs_solver_solve_twisted(
            handle->lattice, dirac, (int)((size_t)masses->len / sizeof(double)), masses->buf,
            twisted->buf, glue_column_count(dirac, b), b->buf, x->buf, &call->error);
    glue_enter_python(call);
    for (int i = 0; i < 4; i++)
        PyBuffer_Release(&arrays[i]);
    return glue_outcome(call, status);
}

static PyObject *shifted_solve(PyObject *module, PyObject *arguments) {
    (void)module;
    solver_handle *handle;
    Py_buffer arrays[3], *shifts = arrays, *b = arrays + 1, *x = arrays + 2;
    int fixed, changed, guess;
    PyObject *matrix, *preconditioner, *monitor;
    if (!PyArg_ParseTuple(arguments, "O&OOppy*y*w*pO", to_handle, &handle, &matrix, &preconditioner,
                          &fixed, &changed, shifts, b, x, &guess, &monitor))
        return NULL;
    handle->apply = matrix;
    handle->precondition = preconditioner;
    qs_shifted_set_preconditioner(handle->shifted, preconditioner == Py_None ? NULL : precondition,
                                  fixed);
    if (changed)
        qs_shifted_operator_changed(handle->shifted);
    const int flags =
        (b->len > handle->vector_bytes ? QS_RHS_PER_SHIFT : 0) | (guess ? QS_INITIAL_GUESS : 0);
    glue_call *call = &handle->call;
    *call = (glue_call){.monitor = monitor};
    glue_leave_python(call);
    const qs_status status =
        qs_shifted_solve(handle->shifted, (int)((size_t)shifts->len / sizeof(double complex)),
                         shifts->buf, b->buf, x->buf, flags, &call->error);
    if (call->raised) /* the space may be half renewed */
        qs_shifted_reset(handle->shifted);
    glue_enter_python(call);
    for (int i = 0; i < 3; i++)
        PyBuffer_Release(&arrays[i]);
    return glue_outcome(call, status);
}

static PyObject *solver_report(PyObject *module, PyObject *arguments) {
    (void)module;
    solver_handle *handle;
    int i;
    if (!PyArg_ParseTuple(arguments, "O&i", to_handle, &handle, &i))
        return NULL;
    const qs_solver *lattice = handle->lattice;
    const qs_shifted *shifted = handle->shifted;
    return Py_BuildValue(
        "(sdL)",
        qs_status_name(lattice ? qs_solver_status(lattice, i) : qs_shifted_status(shifted, i)),
        lattice ? qs_solver_residual(lattice, i) : qs_shifted_residual(shifted, i),
        (long long)(lattice ? qs_solver_iterations(lattice, i)
                            : qs_shifted_iterations(shifted, i)));
}

static PyObject *solver_unresolved_from(PyObject *module, PyObject *arguments) {
    (void)module;
    solver_handle *handle;
    int mass;
    if (!PyArg_ParseTuple(arguments, "O&i", to_handle, &handle, &mass))
        return NULL;
    return PyLong_FromLong(qs_solver_unresolved_from(handle->lattice, mass));
}

PyMethodDef glue_solver_functions[] = {
    {"solver_create", solver_create, METH_VARARGS, NULL},
    {"lattice_solve", lattice_solve, METH_VARARGS, NULL},
    {"shifted_solve", shifted_solve, METH_VARARGS, NULL},
    {"solver_report", solver_report, METH_VARARGS, NULL},
    {"solver_unresolved_from", solver_unresolved_from, METH_VARARGS, NULL},
    {0}};
