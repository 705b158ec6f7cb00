/* What a results folder holds, and where in each file. The package reads the numbers. */
#include "src/python/module.h"

#include "src/report/kinds.h"
#include "src/results/catalogue.h"
#include "src/results/match.h"
#include "src/results/names.h"

typedef PyObject *(*item_maker)(const void *from, int index);

static PyObject *list_of(int count, item_maker make, const void *from) {
    PyObject *list = PyList_New(count);
    for (int i = 0; list && i < count; i++) {
        PyObject *item = make(from, i);
        if (!item || PyList_SetItem(list, i, item) != 0)
            Py_CLEAR(list);
    }
    return list;
}

static PyObject *json_of(const cJSON *item) {
    char *text = item ? cJSON_PrintUnformatted(item) : NULL;
    PyObject *bytes = text || !item ? PyBytes_FromString(text ? text : "{}") : PyErr_NoMemory();
    cJSON_free(text);
    return bytes;
}

static PyObject *quark_of(const void *from, int i) {
    const qs_catalogue *catalogue = from;
    return Py_BuildValue("(ddd)", catalogue->masses[i], catalogue->kappas[i],
                         catalogue->twisted_masses[i]);
}

typedef struct listed_result {
    const cJSON *folder_settings;
    const qs_listing *listing;
} listed_result;

static PyObject *unresolved_from(const void *from, int mass) {
    const listed_result *result = from;
    const int row = qs_identity_find_mass(result->folder_settings, mass, result->listing->settings);
    const cJSON *entry = row == QS_NOT_HELD ? NULL : qs_entry_mass(result->listing->entry, row);
    const cJSON *time = cJSON_GetObjectItem(entry, "unresolved_from");
    return PyLong_FromLong(time ? time->valueint : 0);
}

static PyObject *configuration_of(const void *from, int index) {
    const qs_catalogue *catalogue = from;
    const qs_listing *listing = &catalogue->configurations[index];
    const listed_result result = {cJSON_GetObjectItem(catalogue->summary, "settings"), listing};
    char path[QS_PATH_BYTES];
    qs_recorded_path(catalogue->folder, qs_last_part(listing->result), path);
    return Py_BuildValue(
        "(yyyLyNNzN)", listing->file, listing->status, listing->stream_name,
        (long long)listing->number, listing->has_result && *listing->result ? path : "",
        json_of(listing->entry), list_of(catalogue->mass_count, unresolved_from, &result),
        qs_noise_caveat(listing->noise), PyBool_FromLong(listing->order_unknown));
}

static PyObject *kinds_of(const cJSON *sources) {
    qs_source_kinds kinds = {0};
    PyObject *list = PyList_New(0);
    for (const cJSON *source = sources ? sources->child : NULL; list && source;
         source = source->next) {
        qs_placed_source placed;
        PyObject *kind =
            qs_source_kinds_place(&kinds, source, 0, QS_NO_WALLS, 0, &placed, NULL) == QS_OK
                ? PyLong_FromLong(placed.kind)
                : PyErr_NoMemory();
        if (!kind || PyList_Append(list, kind) != 0)
            Py_CLEAR(list);
        Py_XDECREF(kind);
    }
    qs_source_kinds_free(&kinds);
    return list;
}

static PyObject *catalogue_read(PyObject *module, PyObject *arguments) {
    (void)module;
    const char *folder;
    if (!PyArg_ParseTuple(arguments, "y", &folder))
        return NULL;
    glue_call call = {.uses_hdf5 = true};
    glue_leave_python(&call);
    qs_catalogue catalogue;
    const qs_status status = qs_catalogue_read(folder, &catalogue, &call.error);
    glue_enter_python(&call);
    PyObject *value = NULL;
    if (glue_succeeded(&call, status))
        value = Py_BuildValue("(NNNN)", json_of(cJSON_GetObjectItem(catalogue.summary, "settings")),
                              list_of(catalogue.mass_count, quark_of, &catalogue),
                              kinds_of(qs_catalogue_setting(&catalogue, "source", NULL)),
                              list_of(catalogue.count, configuration_of, &catalogue));
    qs_catalogue_free(&catalogue);
    return value;
}

static PyObject *origin_of(const void *axis, int index) {
    const int origin = ((const qs_axis *)axis)->origin[index];
    return origin == QS_NOT_HELD ? Py_NewRef(Py_None) : PyLong_FromLong(origin);
}

static PyObject *origins_of(const void *match, int index) {
    const qs_axis *axis = &((const qs_match *)match)->axes[index];
    return list_of(axis->asked, origin_of, axis);
}

static PyObject *match_settings(PyObject *module, PyObject *arguments) {
    (void)module;
    const char *texts[2];
    if (!PyArg_ParseTuple(arguments, "yy", &texts[0], &texts[1]))
        return NULL;
    cJSON *folder = cJSON_Parse(texts[0]), *file = cJSON_Parse(texts[1]);
    qs_match match;
    qs_match_init(&match, folder, file);
    bool matched = true;
    for (int axis = 0; axis < QS_AXIS_COUNT; axis++)
        matched =
            matched && match.axes[axis].origin && match.axes[axis].count >= match.axes[axis].asked;
    PyObject *value = matched
                          ? list_of(QS_AXIS_COUNT, origins_of, &match)
                          : PyUnicode_DecodeLatin1(match.key, (Py_ssize_t)strlen(match.key), "");
    qs_match_free(&match);
    cJSON_Delete(folder);
    cJSON_Delete(file);
    return value;
}

PyMethodDef glue_result_functions[] = {{"catalogue_read", catalogue_read, METH_VARARGS, NULL},
                                       {"match_settings", match_settings, METH_VARARGS, NULL},
                                       {0}};
