/* Telling the formats apart, and the checks that their headers share. */
#include "lattice/formats/layout.h"

#include "lattice/core/status.h"
#include "lattice/files/number.h"
#include "lattice/files/text_file.h"
#include "lattice/formats/lime.h"

const char *qs_gauge_format_name(qs_gauge_format format) {
    static const char *const names[] = {"nersc",  "ildg", "milc",   "openqcd",      "ddalphaamg",
                                        "scidac", "lime", "bridge", "matrix-market"};
    return (size_t)format < sizeof names / sizeof *names ? names[format] : "unknown";
}

static bool any_extent(const int extents[4]) {
    return extents[0] || extents[1] || extents[2] || extents[3];
}

/* The volume that one rank may hold is checked later, when the ranks are known. */
static qs_status check_extents(const int64_t extents[4], qs_error *error) {
    int64_t volume = 1;
    for (int mu = 0; mu < 4; mu++) {
        if (extents[mu] < 2 || extents[mu] > QS_MAX_EXTENT || extents[mu] % 2)
            return QS_FAIL(
                error, QS_BAD_INPUT, "the %c extent %lld is %s; it must be even, from 2 to %d",
                "xyzt"[mu], (long long)extents[mu],
                extents[mu] > 0 && extents[mu] < QS_MAX_EXTENT ? "odd" : "past the limits",
                QS_MAX_EXTENT);
        volume *= extents[mu];
    }
    if (volume > QS_MAX_VOLUME)
        return QS_FAIL(error, QS_BAD_INPUT, "the header gives %lld sites; the limit is %lld",
                       (long long)volume, (long long)QS_MAX_VOLUME);
    return QS_OK;
}

qs_status qs_layout_set_extents(qs_layout *layout, const int64_t extents[4], qs_error *error) {
    QS_TRY(check_extents(extents, error));
    const int stated[4] = {(int)extents[0], (int)extents[1], (int)extents[2], (int)extents[3]};
    int *given = layout->extents;
    if (any_extent(given) && memcmp(given, stated, sizeof stated) != 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the file's lattice is %dx%dx%dx%d, not %dx%dx%dx%d as given", stated[0],
                       stated[1], stated[2], stated[3], given[0], given[1], given[2], given[3]);
    memcpy(given, stated, sizeof stated);
    return QS_OK;
}

qs_status qs_layout_need_extents(qs_layout *layout, qs_error *error) {
    const int *given = layout->extents;
    if (!any_extent(given))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "this %s file does not state its extents; give them (--lattice, or "
                       "gauge.lattice in a run file)",
                       qs_gauge_format_name(layout->format));
    layout->extents_given = true;
    return check_extents((const int64_t[4]){given[0], given[1], given[2], given[3]}, error);
}

qs_status qs_layout_check_size(const qs_layout *layout, int64_t end, qs_error *error) {
    const int64_t found = end - layout->offset, expected = qs_data_bytes(layout);
    if (found == expected)
        return QS_OK;
    const int *n = layout->extents;
    const bool other_rows = found * layout->rows == expected * (5 - layout->rows);
    return QS_FAIL(error, QS_BAD_INPUT,
                   "the file is %s: found %lld bytes, expected %lld (links: found %lld, expected "
                   "%lld for %dx%dx%dx%d, %d rows, %d bits)%s",
                   found < expected ? "cut short" : "too long", (long long)end,
                   (long long)(layout->offset + expected), (long long)found, (long long)expected,
                   n[0], n[1], n[2], n[3], layout->rows, layout->encoding.precision,
                   !other_rows         ? ""
                   : layout->rows == 3 ? "; that would fit two rows a link"
                                       : "; that would fit three rows a link");
}

qs_status qs_parse_stated(char *text, const char *name, qs_stated *stated, qs_error *error) {
    if (!qs_parse_real(text, &stated->value))
        return QS_FAIL(error, QS_BAD_INPUT, "the header's %s '%.40s' is not a finite number", name,
                       qs_printable(text));
    const char *point = strchr(text, '.');
    const size_t decimals = point ? strspn(point + 1, "0123456789") : 0;
    stated->decimals = point && !point[1 + decimals] ? (int)decimals : 0;
    stated->present = true;
    return QS_OK;
}

static qs_status describe_bridge(const qs_text *text, qs_layout *layout, qs_error *error) {
    layout->format = QS_FORMAT_BRIDGE;
    QS_TRY(qs_layout_need_extents(layout, error));
    const int64_t numbers = 72 * qs_box_volume(layout->extents);
    if (2 * numbers - 1 > text->capacity)
        return QS_FAIL(
            error, QS_BAD_INPUT,
            "the text is too short: found %lld bytes, expected at least %lld for %lld numbers",
            (long long)text->capacity, (long long)(2 * numbers - 1), (long long)numbers);
    return QS_OK;
}

static qs_status describe_text(const char *path, int64_t size, qs_layout *layout, qs_error *error) {
    qs_text *text;
    QS_TRY(qs_text_open(path, &text, error));
    qs_status status = qs_text_next(text, error);
    const bool has_word = status == QS_OK && text->word_count > 0;
    double number;
    if (has_word && qs_hopping_matrix_is_banner(text->words[0]))
        layout->format = QS_FORMAT_MATRIX_MARKET;
    else if (has_word && qs_parse_real(text->words[0], &number))
        status = describe_bridge(text, layout, error);
    else if (text->compressed && text->bytes_read > 0)
        status = QS_FAIL(error, QS_BAD_INPUT,
                         "gzip data that are neither Matrix Market nor Bridge++ text; decompress "
                         "a binary gauge file first");
    else if (status == QS_OK || (status == QS_BAD_INPUT && !text->compressed))
        status = size < QS_TWIN_HEADER
                     ? QS_FAIL(error, QS_BAD_INPUT,
                               "too short for a gauge file: found %lld bytes, expected a header of "
                               "at least %d",
                               (long long)size, QS_TWIN_HEADER)
                     : QS_FAIL(error, QS_BAD_INPUT,
                               "not a gauge file of a known format (NERSC, ILDG, SciDAC, MILC, "
                               "openQCD, DDalphaAMG, Bridge++ text, Matrix Market)");
    qs_text_close(text);
    return status;
}

static qs_status describe(const char *path, const qs_input *input, qs_layout *layout,
                          qs_error *error) {
    unsigned char start[QS_TWIN_HEADER + 1] = {0};
    QS_TRY(qs_input_read_text(input, (char *)start, sizeof start, 0, input->size, error));
    if (!memcmp(start, "BEGIN_HEADER", strlen("BEGIN_HEADER")))
        return qs_nersc_describe(input, layout, error);
    if (qs_load32(start, true) == QS_LIME_MAGIC)
        return qs_ildg_describe(input, layout, error);
    if (qs_load32(start, true) == QS_MILC_MAGIC || qs_load32(start, false) == QS_MILC_MAGIC)
        return qs_milc_describe(input, layout, error);
    if (qs_twin_plausible(start))
        return qs_twin_describe(input, layout, error);
    return describe_text(path, input->size, layout, error);
}

qs_status qs_layout_detect(const char *path, qs_layout *layout, qs_error *error) {
    layout->rows = 3;
    layout->encoding = (qs_encoding){64, true};
    qs_input input;
    qs_status status = qs_input_open(&input, path, error);
    if (status == QS_OK)
        status = describe(path, &input, layout, error);
    qs_input_close(&input);
    if (status != QS_OK)
        qs_error_prefix(error, "%s", path);
    else if (layout->format == QS_FORMAT_MATRIX_MARKET)
        status = qs_hopping_matrix_describe(path, layout, error);
    return status;
}
