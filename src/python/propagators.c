/* Reads back a result's SciDAC propagator. */
#include "src/python/module.h"

#include "lattice/core/status.h"
#include "lattice/files/bytes.h"
#include "lattice/files/number.h"
#include "lattice/formats/lime.h"
#include "lattice/formats/propagator_file.h"
#include "lattice/formats/xml_tags.h"
#include "src/results/names.h"

typedef struct destination {
    double *reals;
    qs_encoding encoding;
} destination;

static void decode_site(const void *user, int64_t site, unsigned char *bytes) {
    const destination *to = user;
    const size_t count = qs_propagator_site_bytes(64) / sizeof(double);
    qs_decode_reals(to->encoding, bytes, count, to->reals + (size_t)site * count);
}

static qs_status find_record(const qs_input *input, const char *type, qs_lime_record *record,
                             qs_error *error) {
    for (int64_t offset = 0; offset < input->size; offset = record->next) {
        QS_TRY(qs_lime_read(input, offset, record, error));
        if (!strcmp(record->type, type))
            return QS_OK;
    }
    return QS_FAIL(error, QS_BAD_INPUT, "it has no record %s", type);
}

static qs_status verify(const qs_input *input, qs_sums sums, qs_error *error) {
    qs_lime_record record;
    char xml[1024], value[QS_XML_VALUE];
    QS_TRY(find_record(input, "scidac-checksum", &record, error));
    QS_TRY(qs_input_read_text(input, xml, sizeof xml, record.offset, record.size, error));
    for (int i = 0; i < 2; i++) {
        const char *text = qs_xml_text(xml, i ? "sumb" : "suma", value);
        uint32_t stated;
        if (!text || !qs_parse_hexadecimal(text, &stated) ||
            stated != (i ? sums.mod31 : sums.mod29))
            return QS_FAIL(error, QS_BAD_INPUT, "its data do not give its checksum");
    }
    return QS_OK;
}

static qs_status read_sites(const qs_input *input, const int extents[4], double *reals,
                            qs_error *error) {
    qs_geometry geometry;
    qs_lime_record record;
    QS_TRY(qs_geometry_init(&geometry, extents, NULL, NULL, error));
    QS_TRY(find_record(input, "scidac-binary-data", &record, error));
    const bool single = record.size == geometry.volume * (int64_t)qs_propagator_site_bytes(32);
    const destination to = {reals, {single ? 32 : 64, true}};
    qs_file_array array = qs_file_array_of_sites(&geometry);
    array.bytes = qs_propagator_site_bytes(to.encoding.precision);
    array.convert = decode_site;
    array.user = &to;
    if (record.size != geometry.volume * (int64_t)array.bytes)
        return QS_FAIL(error, QS_BAD_INPUT, "it is no propagator on this result's lattice");
    qs_sums sums;
    QS_TRY(qs_file_array_read(&array, input, record.offset, &sums, error));
    return verify(input, sums, error);
}

static qs_status read_label(const qs_input *input, char *label, size_t bytes, qs_error *error) {
    qs_lime_record record;
    QS_TRY(find_record(input, "scidac-record-xml", &record, error));
    return qs_input_read_text(input, label, bytes, record.offset, record.size, error);
}

static PyObject *scidac_read(PyObject *module, PyObject *arguments) {
    (void)module;
    const char *folder, *stem;
    int source_count, source, mass, extents[4];
    Py_buffer out;
    if (!PyArg_ParseTuple(arguments, "yyiii(iiii)w*", &folder, &stem, &source_count, &source, &mass,
                          &extents[0], &extents[1], &extents[2], &extents[3], &out))
        return NULL;
    char name[QS_NAME_BYTES], path[QS_PATH_BYTES], label[sizeof(qs_frame_part)] = "";
    qs_propagator_name(stem, source_count, source, mass, name);
    glue_call call = {0};
    glue_leave_python(&call);
    qs_input input;
    qs_status status = qs_input_open(&input, qs_path_in(folder, name, path), &call.error);
    if (status == QS_OK)
        status = read_sites(&input, extents, out.buf, &call.error);
    if (status == QS_OK)
        status = read_label(&input, label, sizeof label, &call.error);
    if (status != QS_OK)
        qs_error_prefix(&call.error, "%s", path);
    qs_input_close(&input);
    glue_enter_python(&call);
    PyBuffer_Release(&out);
    return glue_succeeded(&call, status) ? Py_BuildValue("(yy)", path, label) : NULL;
}

PyMethodDef glue_propagator_functions[] = {{"scidac_read", scidac_read, METH_VARARGS, NULL}, {0}};
