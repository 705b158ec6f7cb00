/* Gauge fields and Dirac operators. */
#include "src/python/module.h"

#include "lattice/dirac/dirac.h"
#include "lattice/formats/gauge_file.h"

static void destroy_gauge(PyObject *capsule) {
    qs_gauge_destroy(PyCapsule_GetPointer(capsule, "qs_gauge"));
}

static void destroy_dirac(PyObject *capsule) {
    qs_dirac_destroy(PyCapsule_GetPointer(capsule, "qs_dirac"));
}

int glue_to_dirac(PyObject *capsule, void *dirac) {
    return (*(qs_dirac **)dirac = PyCapsule_GetPointer(capsule, "qs_dirac")) != NULL;
}

int glue_column_count(const qs_dirac *dirac, const Py_buffer *array) {
    return (int)(array->len / (Py_ssize_t)sizeof(qs_spinor) / dirac->layout.geometry.volume);
}

/* Takes over a field that a call has made, or failed to make. */
static PyObject *describe_gauge(glue_call *call, qs_status status, qs_gauge *gauge) {
    double plaquette = 0;
    if (status == QS_OK)
        status = qs_gauge_plaquette(gauge, &plaquette, &call->error);
    glue_enter_python(call);
    PyObject *capsule =
        glue_succeeded(call, status) ? PyCapsule_New(gauge, "qs_gauge", destroy_gauge) : NULL;
    if (!capsule || !gauge) {
        qs_gauge_destroy(gauge);
        return NULL;
    }
    const int *extents = gauge->geometry.global;
    return Py_BuildValue("(N(iiii)dNN)", capsule, extents[0], extents[1], extents[2], extents[3],
                         plaquette, PyBool_FromLong(gauge->open_time),
                         PyLong_FromVoidPtr(gauge->links));
}

static qs_status load(const char *path, const char *keys, qs_gauge **gauge, qs_error *error) {
    qs_settings settings;
    const qs_status status = glue_read_keys(keys, "Gauge.read", &settings, error);
    if (status != QS_OK)
        return status;
    qs_read_options options = {.ignore_mismatch = settings.gauge.ignore_mismatch};
    memcpy(options.extents, settings.gauge.lattice, sizeof options.extents);
    qs_settings_free(&settings);
    return qs_gauge_load(path, &options, gauge, NULL, error);
}

static PyObject *gauge_read(PyObject *module, PyObject *arguments) {
    (void)module;
    const char *path, *keys;
    if (!PyArg_ParseTuple(arguments, "ys", &path, &keys))
        return NULL;
    glue_call call = {0};
    glue_leave_python(&call);
    qs_gauge *gauge = NULL;
    const qs_status status = load(path, keys, &gauge, &call.error);
    return describe_gauge(&call, status, status == QS_OK ? gauge : NULL);
}

static PyObject *gauge_from_array(PyObject *module, PyObject *arguments) {
    (void)module;
    Py_buffer links;
    int extents[4];
    if (!PyArg_ParseTuple(arguments, "y*(iiii)", &links, &extents[0], &extents[1], &extents[2],
                          &extents[3]))
        return NULL;
    glue_call call = {0};
    glue_leave_python(&call);
    qs_gauge *gauge = NULL;
    const qs_status status =
        qs_gauge_from_array(links.buf, extents, NULL, NULL, &gauge, &call.error);
    PyObject *description = describe_gauge(&call, status, gauge);
    PyBuffer_Release(&links);
    return description;
}

static PyObject *gauge_warning(PyObject *module, PyObject *arguments) {
    (void)module;
    PyObject *field;
    int index;
    if (!PyArg_ParseTuple(arguments, "Oi", &field, &index))
        return NULL;
    const qs_gauge *gauge = PyCapsule_GetPointer(field, "qs_gauge");
    return gauge ? Py_BuildValue("y", qs_gauge_warning(gauge, index)) : NULL;
}

static PyObject *dirac_create(PyObject *module, PyObject *arguments) {
    (void)module;
    PyObject *field;
    const char *keys;
    if (!PyArg_ParseTuple(arguments, "Os", &field, &keys))
        return NULL;
    const qs_gauge *gauge = PyCapsule_GetPointer(field, "qs_gauge");
    if (!gauge)
        return NULL;
    glue_call call = {0};
    glue_leave_python(&call);
    qs_settings settings;
    qs_dirac *dirac = NULL;
    qs_status status = glue_read_keys(keys, "Dirac", &settings, &call.error);
    if (status == QS_OK) {
        status = qs_dirac_from_action(gauge, &settings.action, &dirac, &call.error);
        qs_settings_free(&settings);
    }
    glue_enter_python(&call);
    PyObject *capsule =
        glue_succeeded(&call, status) ? PyCapsule_New(dirac, "qs_dirac", destroy_dirac) : NULL;
    if (!capsule)
        qs_dirac_destroy(dirac);
    return capsule;
}

static PyObject *dirac_apply(PyObject *module, PyObject *arguments) {
    (void)module;
    qs_dirac *dirac;
    qs_quark quark;
    Py_buffer in, out;
    if (!PyArg_ParseTuple(arguments, "O&ddy*w*", glue_to_dirac, &dirac, &quark.mass,
                          &quark.twisted_mass, &in, &out))
        return NULL;
    glue_call call = {0};
    glue_leave_python(&call);
    const qs_status status =
        qs_dirac_apply_twisted(dirac, quark.mass, quark.twisted_mass, glue_column_count(dirac, &in),
                               in.buf, out.buf, &call.error);
    glue_enter_python(&call);
    PyBuffer_Release(&in);
    PyBuffer_Release(&out);
    return glue_succeeded(&call, status) ? Py_NewRef(Py_None) : NULL;
}

PyMethodDef glue_field_functions[] = {{"gauge_read", gauge_read, METH_VARARGS, NULL},
                                      {"gauge_from_array", gauge_from_array, METH_VARARGS, NULL},
                                      {"gauge_warning", gauge_warning, METH_VARARGS, NULL},
                                      {"dirac_create", dirac_create, METH_VARARGS, NULL},
                                      {"dirac_apply", dirac_apply, METH_VARARGS, NULL},
                                      {0}};
