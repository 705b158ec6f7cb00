#include "lattice/formats/propagator_reader.h"

#include <string.h>

#include "lattice/core/status.h"
#include "lattice/files/bytes.h"
#include "lattice/files/number.h"
#include "lattice/formats/lime.h"
#include "lattice/formats/propagator_file.h"
#include "lattice/formats/xml_tags.h"

typedef struct destination {
    int64_t volume;
    qs_spinor *columns;
    qs_encoding encoding;
} destination;

/* Where a file's sites start, and what they should sum to. */
typedef struct contents {
    int64_t offset;
    qs_sums sums;
} contents;

static void decode_site(const void *user, int64_t site, unsigned char *bytes) {
    const destination *to = user;
    double complex matrix[4][4][3][3]; /* sink spin, source spin, sink colour, source colour */
    qs_decode_reals(to->encoding, bytes, sizeof matrix / sizeof(double), matrix);
    for (int k = 0; k < 12 * 12; k++) {
        const int column = k / 12, spin = k % 12 / 3, colour = k % 3;
        to->columns[column * to->volume + site].e[spin][colour] =
            matrix[spin][column / 3][colour][column % 3];
    }
}

static qs_status find_contents(const qs_input *input, int64_t bytes, contents *found,
                               qs_error *error) {
    qs_lime_record record = {.next = 0};
    while (strcmp(record.type, "scidac-binary-data") != 0)
        QS_TRY(qs_lime_read(input, record.next, &record, error));
    if (record.size != bytes)
        return QS_FAIL(error, QS_BAD_INPUT, "its data have %lld bytes, not %lld",
                       (long long)record.size, (long long)bytes);
    found->offset = record.offset;
    char xml[512], first[QS_XML_VALUE], second[QS_XML_VALUE];
    QS_TRY(qs_lime_read(input, record.next, &record, error));
    QS_TRY(qs_input_read_text(input, xml, sizeof xml, record.offset, record.size, error));
    const char *a = qs_xml_text(xml, "suma", first), *b = qs_xml_text(xml, "sumb", second);
    if (a && b && qs_parse_hexadecimal(a, &found->sums.mod29) &&
        qs_parse_hexadecimal(b, &found->sums.mod31))
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT, "its checksum record is damaged");
}

static qs_status read_sites(const qs_geometry *geometry, const char *path, bool scidac,
                            int64_t offset, qs_spinor *columns, qs_error *error) {
    const destination to = {geometry->volume, columns, {64, scidac || QS_HOST_BIG_ENDIAN}};
    qs_file_array array = qs_file_array_of_sites(geometry);
    array.bytes = qs_propagator_site_bytes(64);
    array.convert = decode_site;
    array.user = &to;
    contents stated = {.offset = offset};
    qs_input input;
    qs_sums sums;
    qs_status status = qs_input_open(&input, path, error);
    if (status == QS_OK && scidac)
        status =
            find_contents(&input, geometry->global_volume * (int64_t)array.bytes, &stated, error);
    status = qs_comm_agree(geometry->comm, status, error);
    if (status == QS_OK)
        status = qs_file_array_read(&array, &input, stated.offset, &sums, error);
    if (status == QS_OK && scidac &&
        (sums.mod29 != stated.sums.mod29 || sums.mod31 != stated.sums.mod31))
        status = QS_FAIL(error, QS_BAD_INPUT, "its data do not match its checksum");
    qs_input_close(&input);
    if (status != QS_OK)
        qs_error_prefix(error, "%s", path);
    return status;
}

qs_status qs_propagator_read(const qs_geometry *geometry, const char *path, qs_spinor *columns,
                             qs_error *error) {
    return read_sites(geometry, path, true, 0, columns, error);
}

qs_status qs_propagator_read_from(const qs_geometry *geometry, const char *path, int64_t offset,
                                  qs_spinor *columns, qs_error *error) {
    return read_sites(geometry, path, false, offset, columns, error);
}
