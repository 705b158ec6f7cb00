/* What a gauge file says about its links, and the checks that all formats' headers share. */
#ifndef QS_FORMATS_HEADER_H
#define QS_FORMATS_HEADER_H

#include "lattice/files/bytes.h"
#include "lattice/formats/file_array.h"
#include "lattice/formats/gauge_file.h"

typedef struct qs_stated {
    bool present;
    double value;
    int decimals; /* as printed; 0 if that sets no limit */
} qs_stated;

/* Plain data, so that rank 0 can broadcast it. */
typedef struct qs_gauge_header {
    qs_gauge_format format;
    int extents[4];
    qs_encoding encoding;
    int rows;             /* stored for each link: 2 or 3 */
    int64_t offset;       /* of the links */
    bool time_link_first; /* the links of a site come as t, z, y, x */
    qs_sum_kind sum_kind;
    bool has_sums;
    bool zero_sums_are_absent; /* unless the data give zeros too */
    qs_sums sums;
    qs_stated plaquette, link_trace;
    char boundaries[4][24]; /* the file's word for each direction, if it has one */
    bool extents_given;     /* by the user, and nothing in the file confirms them */
    char note[QS_NOTE_BYTES];
} qs_gauge_header;

/* What a writer puts around the links. */
typedef struct qs_gauge_label {
    qs_gauge_header header;
    char ensemble[128]; /* printable ASCII */
    int64_t sequence;
} qs_gauge_label;

static inline size_t qs_link_bytes(const qs_gauge_header *header) {
    return (size_t)(6 * header->rows * header->encoding.precision / 8);
}

static inline int64_t qs_data_bytes(const qs_gauge_header *header) {
    return 4 * qs_box_volume(header->extents) * (int64_t)qs_link_bytes(header);
}

static inline void qs_decode_link(const qs_gauge_header *header, const unsigned char *bytes,
                                  qs_su3 *u) {
    qs_decode_reals(header->encoding, bytes, 6 * (size_t)header->rows, u);
    if (header->rows == 2)
        qs_su3_complete(u);
}

/* Takes the extents that a file states, if they are within the limits. */
qs_status qs_header_set_extents(qs_gauge_header *header, const int64_t extents[4], qs_error *error);
/* For a file that states none: the header must hold the user's. `format` names it. */
qs_status qs_header_need_extents(qs_gauge_header *header, const char *format, qs_error *error);
/* The links must end exactly at `end`, the size of the file. */
qs_status qs_header_check_size(const qs_gauge_header *header, int64_t end, qs_error *error);
qs_status qs_parse_stated(char *text, const char *name, qs_stated *stated, qs_error *error);

/* Whether the first link is unitary if read as the header says. */
bool qs_first_link_fits(const qs_input *input, const qs_gauge_header *header);
/* Whether it is so only in the opposite byte order. */
bool qs_links_look_swapped(const qs_input *input, const qs_gauge_header *header);

#endif
