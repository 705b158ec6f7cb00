/* NERSC: lines of KEY = value between BEGIN_HEADER and END_HEADER, then the links. */
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "lattice/core/status.h"
#include "lattice/files/number.h"
#include "lattice/formats/natural_order.h"

enum { MAX_HEADER = 1 << 20 };
enum {
    DATATYPE = 4,
    FLOATING_POINT,
    CHECKSUM,
    PLAQUETTE,
    LINK_TRACE,
    BOUNDARY,
    KEY_COUNT = BOUNDARY + 4
};

static const char *const keys[KEY_COUNT] = {
    "DIMENSION_1",    "DIMENSION_2", "DIMENSION_3", "DIMENSION_4", "DATATYPE",
    "FLOATING_POINT", "CHECKSUM",    "PLAQUETTE",   "LINK_TRACE",  "BOUNDARY_1",
    "BOUNDARY_2",     "BOUNDARY_3",  "BOUNDARY_4"};

/* Keys match whole and by case: MILC embeds lower-case ones with other meanings. */
static qs_status take_line(char *line, char *values[KEY_COUNT], qs_error *error) {
    char *equals = strchr(line, '=');
    if (!equals)
        return QS_OK;
    *equals = '\0';
    const char *key = qs_trim(line);
    char *value = qs_printable(qs_trim(equals + 1));
    for (int k = 0; k < KEY_COUNT; k++) {
        if (strcmp(key, keys[k]) != 0 || !*value)
            continue;
        if (k < BOUNDARY && values[k] && strcmp(values[k], value) != 0)
            return QS_FAIL(error, QS_BAD_INPUT, "the header gives %s twice: '%.40s' and '%.40s'",
                           key, values[k], value);
        values[k] = value;
    }
    return QS_OK;
}

static qs_status split_header(char *text, int64_t file_size, char *values[KEY_COUNT],
                              int64_t *length, qs_error *error) {
    for (char *line = text, *end; (end = strchr(line, '\n')); line = end + 1) {
        *end = '\0';
        *length = end + 1 - text;
        if (!strcmp(qs_trim(line), "END_HEADER"))
            return QS_OK;
        QS_TRY(take_line(line, values, error));
    }
    return QS_FAIL(error, QS_BAD_INPUT,
                   "the NERSC header is cut short or too long: found %lld bytes, expected "
                   "END_HEADER within the limit of %d and then the links",
                   (long long)file_size, MAX_HEADER);
}

static qs_status read_shape(char *values[KEY_COUNT], qs_gauge_header *header, qs_error *error) {
    for (int k = 0; k <= DATATYPE; k++)
        if (!values[k])
            return QS_FAIL(error, QS_BAD_INPUT, "the NERSC header lacks %s", keys[k]);
    int64_t extents[4];
    for (int mu = 0; mu < 4; mu++)
        if (!qs_parse_integer(values[mu], &extents[mu]))
            return QS_FAIL(error, QS_BAD_INPUT,
                           "the header's %s '%.40s' is not a whole number within the limits",
                           keys[mu], values[mu]);
    if (!strcasecmp(values[DATATYPE], "4D_SU3_GAUGE"))
        header->rows = 2;
    else if (strcasecmp(values[DATATYPE], "4D_SU3_GAUGE_3x3") != 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the DATATYPE is '%.40s'; expected 4D_SU3_GAUGE or 4D_SU3_GAUGE_3x3",
                       values[DATATYPE]);
    return qs_header_set_extents(header, extents, error);
}

/* Codes disagree on what a bare IEEE32 means, so there the links decide. */
static qs_status read_encoding(const char *name, const qs_input *input, qs_gauge_header *header,
                               qs_error *error) {
    const size_t stem = strlen("IEEE32");
    const bool wide = !strncasecmp(name, "IEEE64", stem);
    const char *order = wide || !strncasecmp(name, "IEEE32", stem) ? name + stem : NULL;
    if (!order || (*order && strcasecmp(order, "BIG") != 0 && strcasecmp(order, "LITTLE") != 0))
        return QS_FAIL(
            error, QS_BAD_INPUT,
            "the FLOATING_POINT is '%.40s'; expected IEEE32 or IEEE64, with BIG or LITTLE", name);
    header->encoding = (qs_encoding){wide ? 64 : 32, strcasecmp(order, "LITTLE") != 0};
    if (!*order && qs_links_look_swapped(input, header))
        header->encoding.big_endian = false;
    return QS_OK;
}

static qs_status parse_header(char *text, const qs_input *input, qs_gauge_header *header,
                              qs_error *error) {
    char *values[KEY_COUNT] = {0};
    QS_TRY(qs_input_read_text(input, text, MAX_HEADER + 1, 0, input->size, error));
    QS_TRY(split_header(text, input->size, values, &header->offset, error));
    QS_TRY(read_shape(values, header, error));
    QS_TRY(read_encoding(values[FLOATING_POINT] ? values[FLOATING_POINT] : "IEEE32", input, header,
                         error));
    header->has_sums = values[CHECKSUM];
    if (values[CHECKSUM] && !qs_parse_hexadecimal(values[CHECKSUM], &header->sums.total))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the header's checksum '%.40s' is not 32 bits in hexadecimal",
                       values[CHECKSUM]);
    if (values[PLAQUETTE])
        QS_TRY(qs_parse_stated(values[PLAQUETTE], "plaquette", &header->plaquette, error));
    if (values[LINK_TRACE])
        QS_TRY(qs_parse_stated(values[LINK_TRACE], "link trace", &header->link_trace, error));
    for (int mu = 0; mu < 4; mu++)
        if (values[BOUNDARY + mu])
            snprintf(header->boundaries[mu], sizeof header->boundaries[mu], "%s",
                     values[BOUNDARY + mu]);
    return qs_header_check_size(header, input->size, error);
}

static qs_status read_header(const qs_input *input, qs_gauge_header *header, qs_error *error) {

    header->sum_kind = QS_SUM_NERSC;
    char *text = malloc(MAX_HEADER + 1);
    if (!text)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the header");
    const qs_status status = parse_header(text, input, header, error);
    free(text);
    return status;
}

/* Eleven digits: PyQUDA compares to a relative 1e-9, and more would show the order of the sums. */
static void frame_links(const void *label, qs_sums sums, qs_frame *frame) {
    const qs_gauge_label *about = label;
    const qs_gauge_header *header = &about->header;
    const int *n = header->extents;
    frame->head.size = (size_t)snprintf(
        (char *)frame->head.bytes, sizeof frame->head.bytes,
        "BEGIN_HEADER\nHDR_VERSION = 1.0\nDATATYPE = 4D_SU3_GAUGE_3x3\nSTORAGE_FORMAT = 1.0\n"
        "DIMENSION_1 = %d\nDIMENSION_2 = %d\nDIMENSION_3 = %d\nDIMENSION_4 = %d\n"
        "LINK_TRACE = %#.11g\nPLAQUETTE = %#.11g\n"
        "BOUNDARY_1 = PERIODIC\nBOUNDARY_2 = PERIODIC\nBOUNDARY_3 = PERIODIC\n"
        "BOUNDARY_4 = %s\nCHECKSUM = %08x\nENSEMBLE_ID = %s\nSEQUENCE_NUMBER = %lld\n"
        "CREATOR = quarkshift " QS_VERSION "\nFLOATING_POINT = IEEE%dBIG\nEND_HEADER\n",
        n[0], n[1], n[2], n[3], header->link_trace.value, header->plaquette.value,
        header->boundaries[3], sums.total, about->ensemble, (long long)about->sequence,
        header->encoding.precision);
}

static qs_status write_field(const qs_gauge *gauge, const qs_gauge_label *label, const char *path,
                             qs_error *error) {
    return qs_natural_write(gauge, frame_links, label, path, error);
}

static bool detect(const qs_file_start *start) {
    return !memcmp(start->bytes, "BEGIN_HEADER", strlen("BEGIN_HEADER"));
}

const qs_format_entry qs_nersc_format = {
    .name = "nersc",
    .detect = detect,
    .read_header = read_header,
    .read_links = qs_natural_read,
    .link_number = qs_natural_link_number,
    .write = write_field,
    .written = {32, 64, true, QS_SUM_NERSC},
};
