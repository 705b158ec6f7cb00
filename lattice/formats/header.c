#include "lattice/formats/header.h"

#include "lattice/core/status.h"
#include "lattice/files/number.h"
#include "lattice/formats/verify.h"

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

qs_status qs_header_set_extents(qs_gauge_header *header, const int64_t extents[4],
                                qs_error *error) {
    QS_TRY(check_extents(extents, error));
    for (int mu = 0; mu < 4; mu++)
        header->extents[mu] = (int)extents[mu];
    return QS_OK;
}

qs_status qs_header_need_extents(qs_gauge_header *header, const char *format, qs_error *error) {
    const int *given = header->extents;
    if (!given[0] && !given[1] && !given[2] && !given[3])
        return QS_FAIL(error, QS_BAD_INPUT,
                       "this %s file does not state its extents; give them (--lattice, or "
                       "gauge.lattice in a run file)",
                       format);
    header->extents_given = true;
    return check_extents((const int64_t[4]){given[0], given[1], given[2], given[3]}, error);
}

qs_status qs_header_check_size(const qs_gauge_header *header, int64_t end, qs_error *error) {
    const int64_t found = end - header->offset, expected = qs_data_bytes(header);
    if (found == expected)
        return QS_OK;
    const int *n = header->extents;
    const bool other_rows = found * header->rows == expected * (5 - header->rows);
    return QS_FAIL(error, QS_BAD_INPUT,
                   "the file is %s: found %lld bytes, expected %lld (links: found %lld, expected "
                   "%lld for %dx%dx%dx%d, %d rows, %d bits)%s",
                   found < expected ? "cut short" : "too long", (long long)end,
                   (long long)(header->offset + expected), (long long)found, (long long)expected,
                   n[0], n[1], n[2], n[3], header->rows, header->encoding.precision,
                   !other_rows         ? ""
                   : header->rows == 3 ? "; that would fit two rows a link"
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

bool qs_first_link_fits(const qs_input *input, const qs_gauge_header *header) {
    unsigned char bytes[sizeof(qs_su3)];
    if (qs_input_read(input, bytes, qs_link_bytes(header), header->offset, NULL) != QS_OK)
        return false;
    qs_su3 link = {0};
    qs_decode_link(header, bytes, &link);
    return qs_unitarity_deviation(&link) <= QS_SU3_TOLERANCE;
}

bool qs_links_look_swapped(const qs_input *input, const qs_gauge_header *header) {
    qs_gauge_header opposite = *header;
    opposite.encoding.big_endian = !header->encoding.big_endian;
    return !qs_first_link_fits(input, header) && qs_first_link_fits(input, &opposite);
}
