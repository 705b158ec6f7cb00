/* Bridge++ text: one real number a line, 72 for each site, in natural order. */
#include "lattice/core/status.h"
#include "lattice/files/text_file.h"
#include "lattice/formats/layout.h"

enum { SITE_REALS = 72 };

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

qs_status qs_bridge_read(const char *path, qs_gauge *gauge, qs_error *error) {
    qs_text *text;
    qs_status status = qs_text_open(path, &text, error);
    if (status == QS_OK) {
        status = read_numbers(text, gauge, error);
        if (status != QS_OK)
            qs_error_prefix(error, "line %lld", (long long)text->line_number);
    }
    qs_text_close(text);
    if (status != QS_OK)
        qs_error_prefix(error, "%s", path);
    return qs_comm_agree(gauge->geometry.comm, status, error);
}
