/* Gauge fields in LIME: ILDG, SciDAC as QIO or Grid writes it, or a bare data record. Real files
 * break the rules of LIME's messages, so their flags are ignored. */
#include <stdio.h>

#include "lattice/core/status.h"
#include "lattice/files/number.h"
#include "lattice/formats/grid_record.h"
#include "lattice/formats/natural_order.h"
#include "lattice/formats/scidac.h"
#include "lattice/formats/xml_tags.h"

enum { MAX_RECORDS = 100000, MAX_TEXT = 1 << 14 };
enum { FORMAT, FILE_XML, RECORD_XML, GRID_XML, XLF_INFO, CHECKSUM, DATA, PART_COUNT };

/* The records that belong to one field; an absent one has offset 0. */
typedef struct field {
    qs_lime_record parts[PART_COUNT];
} field;

static bool has(const field *f, int part) {
    return f->parts[part].offset > 0;
}

static bool is_ildg(const field *f) {
    return !strcmp(f->parts[DATA].type, "ildg-binary-data");
}

static int part_of(const qs_lime_record *record) {
    static const char *const types[] = {
        "ildg-format", "scidac-private-file-xml", "scidac-private-record-xml", "grid-format",
        "xlf-info",    "scidac-checksum",         "ildg-binary-data"};
    for (int part = 0; part < PART_COUNT; part++)
        if (!strcmp(record->type, types[part]))
            return part;
    return strcmp(record->type, "scidac-binary-data") ? -1 : DATA;
}

static qs_status read_xml(const qs_input *input, const qs_lime_record *record, char xml[MAX_TEXT],
                          qs_error *error) {
    return qs_input_read_text(input, xml, MAX_TEXT, record->offset, record->size, error);
}

/* 32 or 64 if a SciDAC record has four colour matrices at each site, 0 if it has something else,
 * and -1 if it does not say. */
static int gauge_precision(const qs_input *input, const field *f) {
    char xml[MAX_TEXT];
    int64_t size, count;
    if (!has(f, RECORD_XML) || read_xml(input, &f->parts[RECORD_XML], xml, NULL) != QS_OK ||
        qs_xml_integer(xml, "typesize", &size, NULL) != QS_OK ||
        qs_xml_integer(xml, "datacount", &count, NULL) != QS_OK)
        return -1;
    return count != 4 ? 0 : size == 72 ? 32 : size == 144 ? 64 : 0;
}

/* Grid gives the data of any field ILDG's record type. */
static bool may_be_links(const qs_input *input, const field *f) {
    if (is_ildg(f))
        return has(f, FORMAT) || !has(f, GRID_XML) || gauge_precision(input, f) != 0;
    return !has(f, RECORD_XML) || gauge_precision(input, f) > 0;
}

/* Takes the first ILDG field, or else the first SciDAC field of the right shape. */
static qs_status find_field(const qs_input *input, field *chosen, int *candidates,
                            qs_error *error) {
    field coming = {0};
    bool last_was_chosen = false;
    qs_lime_record record = {.next = 0};
    for (int count = 0; record.next < input->size; count++) {
        if (count == MAX_RECORDS)
            return QS_FAIL(error, QS_BAD_INPUT, "more than the limit of %d LIME records", count);
        QS_TRY(qs_lime_read(input, record.next, &record, error));
        const int part = part_of(&record);
        if (part < 0)
            continue;
        coming.parts[part] = record;
        if (last_was_chosen && part != DATA && part != RECORD_XML && part != GRID_XML &&
            !has(chosen, part))
            chosen->parts[part] = record;
        if (part != DATA)
            continue;
        const bool fits = may_be_links(input, &coming);
        *candidates += fits;
        last_was_chosen = fits && (!has(chosen, DATA) || (is_ildg(&coming) && !is_ildg(chosen)));
        coming.parts[CHECKSUM].offset = 0; /* a checksum follows its data */
        if (last_was_chosen)
            *chosen = coming;
        coming.parts[RECORD_XML].offset = 0;
    }
    if (*candidates)
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT,
                   "the LIME file holds %s: found %lld bytes, expected a record of gauge links",
                   has(&coming, DATA) ? "another kind of field, such as a propagator"
                                      : "no field, or is cut short",
                   (long long)input->size);
}

static qs_status read_ildg_format(const char *xml, qs_gauge_header *header, qs_error *error) {
    static const char *const tags[4] = {"lx", "ly", "lz", "lt"};
    char buffer[QS_XML_VALUE];
    char *kind = qs_xml_text(xml, "field", buffer);
    if (kind && strcmp(kind, "su3gauge") != 0)
        return QS_FAIL(error, QS_BAD_INPUT, "the ILDG field is '%s', not su3gauge",
                       qs_printable(kind));
    int64_t extents[4], precision;
    for (int mu = 0; mu < 4; mu++)
        QS_TRY(qs_xml_integer(xml, tags[mu], &extents[mu], error));
    QS_TRY(qs_xml_integer(xml, "precision", &precision, error));
    if (precision != 32 && precision != 64)
        return QS_FAIL(error, QS_BAD_INPUT, "the ILDG precision is %lld, not 32 or 64",
                       (long long)precision);
    int64_t rows = 3;
    if (qs_xml_text(xml, "rows", buffer))
        QS_TRY(qs_xml_integer(xml, "rows", &rows, error));
    if (rows != 2 && rows != 3)
        return QS_FAIL(error, QS_BAD_INPUT, "the ILDG links have %lld rows, not 2 or 3",
                       (long long)rows);
    header->rows = (int)rows;
    header->encoding.precision = (int)precision;
    return qs_header_set_extents(header, extents, error);
}

static qs_status read_scidac_file(const char *xml, qs_gauge_header *header, qs_error *error) {
    char buffer[QS_XML_VALUE], *rest = NULL;
    const char *volume_format = qs_xml_text(xml, "volfmt", buffer);
    if (volume_format && strcmp(volume_format, "0") != 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "this is one part of a partitioned SciDAC file; join the parts first");
    char *dims = qs_xml_text(xml, "dims", buffer);
    int64_t extents[4];
    for (int mu = 0; mu <= 4; mu++) {
        const char *word = dims ? strtok_r(mu ? NULL : dims, " \t\r\n", &rest) : NULL;
        if (mu < 4 ? !word || !qs_parse_integer(word, &extents[mu]) : word != NULL)
            return QS_FAIL(error, QS_BAD_INPUT, "the SciDAC file lacks four extents in <dims>");
    }
    header->format = QS_FORMAT_SCIDAC;
    return qs_header_set_extents(header, extents, error);
}

static qs_status read_shape(const qs_input *input, const field *f, qs_gauge_header *header,
                            qs_error *error) {
    char xml[MAX_TEXT];
    if (has(f, FORMAT)) {
        QS_TRY(read_xml(input, &f->parts[FORMAT], xml, error));
        return read_ildg_format(xml, header, error);
    }
    if (has(f, FILE_XML)) {
        QS_TRY(read_xml(input, &f->parts[FILE_XML], xml, error));
        QS_TRY(read_scidac_file(xml, header, error));
    } else if (has(f, GRID_XML)) {
        QS_TRY(read_xml(input, &f->parts[GRID_XML], xml, error));
        QS_TRY(qs_grid_read_extents(xml, header, error));
    } else {
        header->format = QS_FORMAT_LIME;
        QS_TRY(qs_header_need_extents(header, "lime", error));
    }
    const int stated = gauge_precision(input, f);
    if (stated == 32 || (stated <= 0 && 2 * f->parts[DATA].size == qs_data_bytes(header)))
        header->encoding.precision = 32;
    return QS_OK;
}

static qs_status read_checksum(const char *xml, qs_gauge_header *header, qs_error *error) {
    char first[QS_XML_VALUE], second[QS_XML_VALUE];
    const char *a = qs_xml_text(xml, "suma", first), *b = qs_xml_text(xml, "sumb", second);
    header->has_sums = a && b && qs_parse_hexadecimal(a, &header->sums.mod29) &&
                       qs_parse_hexadecimal(b, &header->sums.mod31);
    return header->has_sums ? QS_OK
                            : QS_FAIL(error, QS_BAD_INPUT, "the scidac-checksum record is damaged");
}

/* tmLQCD's free text starts with "plaquette = value". */
static qs_status read_xlf_info(char *text, qs_gauge_header *header, qs_error *error) {
    text += strspn(text, " \t\r\n");
    text[strcspn(text, "\n")] = '\0';
    char *equals = strchr(text, '=');
    if (!equals)
        return QS_OK;
    *equals = '\0';
    if (strcmp(qs_trim(text), "plaquette") != 0)
        return QS_OK;
    return qs_parse_stated(qs_trim(equals + 1), "plaquette", &header->plaquette, error);
}

/* All that the links can be checked against. */
static qs_status read_statements(const qs_input *input, const field *f, qs_gauge_header *header,
                                 qs_error *error) {
    char text[MAX_TEXT];
    if (has(f, CHECKSUM)) {
        QS_TRY(read_xml(input, &f->parts[CHECKSUM], text, error));
        QS_TRY(read_checksum(text, header, error));
    }
    if (has(f, GRID_XML)) {
        QS_TRY(read_xml(input, &f->parts[GRID_XML], text, error));
        qs_grid_read_statements(text, header);
    }
    if (has(f, XLF_INFO)) {
        QS_TRY(read_xml(input, &f->parts[XLF_INFO], text, error));
        QS_TRY(read_xlf_info(text, header, error));
    }
    return QS_OK;
}

static qs_status read_header(const qs_input *input, qs_gauge_header *header, qs_error *error) {
    field f = {0};
    int candidates = 0;
    QS_TRY(find_field(input, &f, &candidates, error));
    QS_TRY(read_shape(input, &f, header, error));
    header->offset = f.parts[DATA].offset;
    const int *n = header->extents;
    if (f.parts[DATA].size != qs_data_bytes(header))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the links have the wrong size: found %lld bytes, expected %lld for "
                       "%dx%dx%dx%d in %d bits and %d rows",
                       (long long)f.parts[DATA].size, (long long)qs_data_bytes(header), n[0], n[1],
                       n[2], n[3], header->encoding.precision, header->rows);
    QS_TRY(read_statements(input, &f, header, error));
    if (candidates > 1)
        snprintf(header->note, sizeof header->note,
                 "%d records could be gauge fields; the one at byte %lld was read", candidates,
                 (long long)header->offset);
    return QS_OK;
}

static void frame_links(const void *label, qs_sums sums, qs_frame *frame) {
    const qs_gauge_label *about = label;
    const int *n = about->header.extents, precision = about->header.encoding.precision;
    const qs_scidac_field links = {
        n,  precision, "gauge", precision == 64 ? "QDP_D3_ColorMatrix" : "QDP_F3_ColorMatrix",
        18, 4};
    qs_scidac_begin(&links, frame);
    qs_lime_add_text(&frame->head, "scidac-record-xml", 0,
                     QS_XML_DECLARATION "<info><plaquette>%.10f</plaquette>"
                                        "<linkTrace>%.10f</linkTrace></info>",
                     about->header.plaquette.value, about->header.link_trace.value);
    qs_lime_add_text(&frame->head, "ildg-format", 0,
                     QS_XML_DECLARATION
                     "<ildgFormat xmlns=\"http://www.lqcd.org/ildg\">"
                     "<version>1.0</version><field>su3gauge</field><precision>%d</precision>"
                     "<lx>%d</lx><ly>%d</ly><lz>%d</lz><lt>%d</lt></ildgFormat>",
                     precision, n[0], n[1], n[2], n[3]);
    qs_lime_add_text(&frame->head, "ildg-data-lfn", 0, "lfn://%s/%lld", about->ensemble,
                     (long long)about->sequence);
    qs_scidac_end(&links, "ildg-binary-data", sums, frame);
}

static qs_status write_field(const qs_gauge *gauge, const qs_gauge_label *label, const char *path,
                             qs_error *error) {
    return qs_natural_write(gauge, frame_links, label, path, error);
}

static bool detect(const qs_file_start *start) {
    return qs_load32(start->bytes, true) == QS_LIME_MAGIC;
}

const qs_format_entry qs_ildg_format = {
    .name = "ildg",
    .detect = detect,
    .read_header = read_header,
    .read_links = qs_natural_read,
    .link_number = qs_natural_link_number,
    .write = write_field,
    .written = {32, 64, true, QS_SUM_SCIDAC},
};

const qs_format_entry qs_scidac_format = {
    .name = "scidac",
    .read_links = qs_natural_read,
    .link_number = qs_natural_link_number,
};

const qs_format_entry qs_bare_lime_format = {
    .name = "lime",
    .read_links = qs_natural_read,
    .link_number = qs_natural_link_number,
};
