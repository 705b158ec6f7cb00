#include "lattice/formats/table.h"

#include <math.h>
#include <stdio.h>

#include "lattice/core/status.h"
#include "lattice/files/text_file.h"
#include "lattice/formats/plaquette_sample.h"
#include "lattice/formats/unsupported.h"

enum { SHORTEST_HEADER = 24 };
#define CLEAR_GAP 0.15 /* ten times the error of a sample of plaquettes */

#define ADDRESS(constant, definition) &(definition),
static const qs_format_entry *const formats[QS_FORMAT_COUNT] = {QS_GAUGE_FORMATS(ADDRESS)};

const qs_format_entry *qs_format_entry_of(qs_gauge_format format) {
    return formats[format];
}

const char *qs_gauge_format_name(qs_gauge_format format) {
    return (size_t)format < QS_FORMAT_COUNT ? formats[format]->name : "unknown";
}

bool qs_gauge_format_is_written(qs_gauge_format format) {
    return (size_t)format < QS_FORMAT_COUNT && formats[format]->write;
}

/* The first format that takes the file for its own, or -1. */
static int claimant(const qs_file_start *start) {
    for (int format = 0; format < QS_FORMAT_COUNT; format++)
        if (formats[format]->detect && formats[format]->detect(start))
            return format;
    return -1;
}

static int look_alike(int format) {
    for (int other = format + 1; other < QS_FORMAT_COUNT; other++)
        if (formats[other]->detect == formats[format]->detect)
            return other;
    return -1;
}

static qs_status refuse_unknown(const qs_file_start *start, qs_error *error) {
    if (start->size < SHORTEST_HEADER)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "too short for a gauge file: found %lld bytes, expected a header of at "
                       "least %d",
                       (long long)start->size, SHORTEST_HEADER);
    char names[256] = "";
    for (int format = 0; format < QS_FORMAT_COUNT; format++) {
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "",
                 formats[format]->name);
    }
    return QS_FAIL(error, QS_BAD_INPUT, "not a gauge file of a known format (%s)", names);
}

static qs_status identify_text(const char *path, qs_file_start start, int *format,
                               qs_error *error) {
    qs_text *text;
    QS_TRY(qs_text_open(path, &text, error));
    qs_status status = qs_text_next(text, error);
    start.word = status == QS_OK && text->word_count > 0 ? text->words[0] : NULL;
    *format = claimant(&start);
    if (*format < 0 && text->compressed && text->bytes_read > 0)
        status = QS_FAIL(error, QS_BAD_INPUT,
                         "gzip data that are neither Matrix Market nor Bridge++ text; decompress "
                         "a binary gauge file first");
    else if (*format < 0 && (status == QS_OK || (status == QS_BAD_INPUT && !text->compressed)))
        status = refuse_unknown(&start, error);
    qs_text_close(text);
    return status;
}

static qs_status identify(const qs_input *input, int *format, qs_error *error) {
    qs_file_start start = {.size = input->size};
    QS_TRY(
        qs_input_read_text(input, (char *)start.bytes, sizeof start.bytes, 0, input->size, error));
    const char *kind = qs_unsupported_kind(&start);
    if (kind)
        return QS_FAIL(error, QS_BAD_INPUT, "not a format that can be read: it is %s", kind);
    *format = claimant(&start);
    return *format >= 0 ? QS_OK : identify_text(input->path, start, format, error);
}

static qs_status read_header(const qs_input *input, int format, const int given[4],
                             qs_gauge_header *header, qs_error *error) {
    *header =
        (qs_gauge_header){.format = (qs_gauge_format)format, .encoding = {64, true}, .rows = 3};
    memcpy(header->extents, given, sizeof header->extents);
    return formats[format]->read_header(input, header, error);
}

static bool same_extents(const int a[4], const int b[4]) {
    return memcmp(a, b, 4 * sizeof *a) == 0;
}

static qs_status plaquettes_of_both(const qs_input *input, const qs_gauge_header readings[2],
                                    int64_t sites, double found[2], qs_error *error) {
    for (int i = 0; i < 2; i++) {
        const qs_sampled_links links = {.input = input, .header = &readings[i]};
        QS_TRY(qs_sample_plaquette(&links, readings[i].extents, sites, &found[i], error));
    }
    return QS_OK;
}

/* The wrong order gives a plaquette near zero, so a sample mostly decides. On a gauge-fixed field
 * or on noise it may not. If the extents are then at stake, all sites are taken; if only the order
 * of the links is, the reader will try both. */
static qs_status choose(const qs_input *input, const int given[4], qs_detection *found,
                        qs_error *error) {
    const qs_gauge_header readings[2] = {found->header, found->rival};
    found->has_rival = true;
    double plaquette[2];
    QS_TRY(plaquettes_of_both(input, readings, QS_SAMPLED_SITES, plaquette, error));
    int choice = plaquette[1] > plaquette[0];
    if (fabs(plaquette[1] - plaquette[0]) < CLEAR_GAP) {
        if (!same_extents(readings[0].extents, readings[1].extents))
            QS_TRY(plaquettes_of_both(input, readings, QS_MAX_VOLUME, plaquette, error));
        const double stated = readings[0].plaquette.value;
        choice = fabs(plaquette[1] - stated) < fabs(plaquette[0] - stated);
    }
    const bool tied = fabs(plaquette[1] - plaquette[0]) < 1e-13;
    if (tied)
        choice = given[0] && !same_extents(given, readings[0].extents);
    found->header = readings[choice];
    found->rival = readings[!choice];
    if (tied)
        snprintf(found->header.note, QS_NOTE_BYTES,
                 "the plaquette does not tell openQCD from DDalphaAMG here; read as %s",
                 formats[found->header.format]->name);
    return QS_OK;
}

/* For a format that read_header has accepted. */
static qs_status settle(const qs_input *input, int format, const int given[4], qs_detection *found,
                        qs_error *error) {
    const int other = look_alike(format);
    if (other >= 0) {
        QS_TRY(read_header(input, other, given, &found->rival, error));
        QS_TRY(choose(input, given, found, error));
    }
    const int *n = found->header.extents;
    if (!same_extents(given, (const int[4]){0}) && !same_extents(given, n))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the file's lattice is %dx%dx%dx%d, not %dx%dx%dx%d as given", n[0], n[1],
                       n[2], n[3], given[0], given[1], given[2], given[3]);
    return QS_OK;
}

qs_status qs_format_detect(const char *path, const int given[4], qs_detection *found,
                           qs_error *error) {
    *found = (qs_detection){0};
    int format = -1;
    qs_input input;
    qs_status status = qs_input_open(&input, path, error);
    if (status == QS_OK)
        status = identify(&input, &format, error);
    if (status == QS_OK)
        status = read_header(&input, format, given, &found->header, error);
    if (status == QS_OK)
        status = settle(&input, format, given, found, error);
    qs_input_close(&input);
    if (status != QS_OK && (format < 0 || !formats[format]->names_path))
        qs_error_prefix(error, "%s", path);
    return status;
}

qs_status qs_gauge_probe(const char *path, const int *given, qs_gauge_format *format,
                         int extents[4], qs_error *error) {
    qs_detection found;
    QS_TRY(qs_format_detect(path, given ? given : (const int[4]){0}, &found, error));
    if (format)
        *format = found.header.format;
    memcpy(extents, found.header.extents, sizeof found.header.extents);
    return QS_OK;
}
