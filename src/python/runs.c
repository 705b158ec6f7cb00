/* A sweep, with Python as its observer. */
#include "src/python/module.h"

#include <hdf5.h>

#include "lattice/core/status.h"
#include "src/sweep/sweep.h"

typedef struct watcher {
    glue_call call;
    int force;
    qs_part part;
    PyObject *warning, *progress, *finished;
} watcher;

static bool should_stop(void *user) {
    return glue_should_stop(&((watcher *)user)->call);
}

static void ignore(void *user, const char *text) {
    (void)user;
    (void)text;
}

static void warn(void *user, const char *text) {
    watcher *self = user;
    glue_notify(&self->call, self->warning, "(y)", text);
}

static void advance(void *user, const qs_progress *progress) {
    watcher *self = user;
    glue_notify(&self->call, self->progress, "(dd)", progress->done, progress->total);
}

static void finish(void *user, int configuration, const cJSON *entry) {
    (void)configuration;
    watcher *self = user;
    glue_notify(&self->call, self->finished, "(yyy)", qs_entry_text(entry, "file"),
                qs_entry_text(entry, "status"), qs_entry_text(entry, "message"));
}

/* `*started` tells a refusal from a run that left results. */
static qs_status sweep_with(const qs_settings *settings, const qs_child_server *server,
                            watcher *self, bool *started) {
    const qs_sweep_request request = {.settings = settings,
                                      .server = server,
                                      .force = self->force,
                                      .part = self->part,
                                      .observer = {.user = self,
                                                   .stop = should_stop,
                                                   .new_plan = ignore,
                                                   .unreadable = warn,
                                                   .warning = warn,
                                                   .progress = advance,
                                                   .finished = finish}};
    H5dont_atexit(); /* HDF5 crashes in its clean-up if it ever failed to close a file */
    qs_sweep *sweep;
    QS_TRY(qs_sweep_create(&request, &sweep, &self->call.error));
    *started = true;
    const qs_status status = qs_sweep_run(sweep, &self->call.error);
    qs_sweep_destroy(sweep);
    return status;
}

/* The strings stay the tuple's. */
static const char **strings_of(PyObject *tuple) {
    const Py_ssize_t count = PyTuple_Size(tuple);
    const char **strings = calloc((size_t)count + 1, sizeof *strings);
    if (!strings)
        PyErr_NoMemory();
    for (Py_ssize_t i = 0; strings && i < count; i++)
        if (!(strings[i] = PyUnicode_AsUTF8(PyTuple_GetItem(tuple, i)))) {
            free(strings);
            return NULL;
        }
    return strings;
}

static PyObject *run(PyObject *module, PyObject *arguments) {
    (void)module;
    const char *path, *text;
    PyObject *tuple;
    watcher self = {.call.uses_hdf5 = true};
    if (!PyArg_ParseTuple(arguments, "yzO!p(ii)OOO", &path, &text, &PyTuple_Type, &tuple,
                          &self.force, &self.part.index, &self.part.count, &self.warning,
                          &self.progress, &self.finished))
        return NULL;
    const int count = (int)PyTuple_Size(tuple);
    const char **overrides = strings_of(tuple);
    if (!overrides)
        return NULL;
    glue_leave_python(&self.call);
    qs_settings settings;
    qs_error *error = &self.call.error;
    qs_status status = text ? qs_settings_parse(&(qs_run_text){.text = text, .origin = path}, count,
                                                overrides, &settings, error)
                            : qs_settings_read(path, count, overrides, &settings, error);
    bool started = false;
    if (status == QS_OK) {
        qs_child_server server;
        qs_child_server_start(&server);
        status = sweep_with(&settings, &server, &self, &started);
        qs_child_server_stop(&server);
    }
    glue_enter_python(&self.call);
    PyObject *value =
        started || glue_succeeded(&self.call, status)
            ? Py_BuildValue("(Ny)", glue_outcome(&self.call, status), settings.output.directory)
            : NULL;
    qs_settings_free(&settings);
    free(overrides);
    return value;
}

PyMethodDef glue_run_functions[] = {{"run", run, METH_VARARGS, NULL}, {0}};
