/* Bridge++ text: one real number a line, 72 for each site, in natural order. */
#include "lattice/core/status.h"
#include "lattice/files/number.h"
#include "lattice/files/text_file.h"
#include "lattice/formats/natural_order.h"

enum { SITE_REALS = 72 };

static bool detect(const qs_file_start *start) {
    double number;
    return start->word && qs_parse_real(start->word, &number);
}

static qs_status read_header(const qs_input *input, qs_gauge_header *header, qs_error *error) {
    QS_TRY(qs_header_need_extents(header, "bridge", error));
    qs_text *text;
    QS_TRY(qs_text_open(input->path, &text, error));
    const int64_t capacity = text->capacity, numbers = SITE_REALS * qs_box_volume(header->extents);
    qs_text_close(text);
    if (2 * numbers - 1 > capacity)
        return QS_FAIL(
            error, QS_BAD_INPUT,
            "the text is too short: found %lld bytes, expected at least %lld for %lld numbers",
            (long long)capacity, (long long)(2 * numbers - 1), (long long)numbers);
    return QS_OK;
}

static qs_status read_numbers(qs_text *text, qs_gauge *gauge, qs_error *error) {
    const int64_t expected = SITE_REALS * gauge->geometry.global_volume;
    qs_su3 *links = NULL;
    int64_t found = 0;
    for (;; found++) {
        QS_TRY(qs_text_next(text, error));
        if (text->word_count == 0)
            break;
        if (text->word_count != 1)
            return QS_FAIL(error, QS_BAD_INPUT, "%d words; Bridge++ text has one number a line",
                           text->word_count);
        if (found % SITE_REALS == 0)
            links = found < expected ? qs_links_if_local(gauge, found / SITE_REALS) : NULL;
        if (!links)
            continue;
        double value;
        QS_TRY(qs_text_real(text, 0, &value, error));
        memcpy((char *)links + found % SITE_REALS * (int64_t)sizeof value, &value, sizeof value);
    }
    if (found != expected)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the file is %s for the given lattice: found %lld numbers, expected %lld",
                       found < expected ? "cut short" : "too long", (long long)found,
                       (long long)expected);
    return QS_OK;
}

static qs_status read_links(const qs_input *input, const qs_gauge_header *header, qs_gauge *gauge,
                            qs_sums *sums, qs_error *error) {
    (void)header;
    qs_text *text;
    qs_status status = qs_text_open(input->path, &text, error);
    if (status == QS_OK) {
        status = read_numbers(text, gauge, error);
        if (status != QS_OK)
            qs_error_prefix(error, "line %lld", (long long)text->line_number);
    }
    qs_text_close(text);
    *sums = qs_natural_checksum(gauge);
    return qs_comm_agree(gauge->geometry.comm, status, error);
}

const qs_format_entry qs_bridge_format = {
    .name = "bridge",
    .detect = detect,
    .read_header = read_header,
    .read_links = read_links,
};
