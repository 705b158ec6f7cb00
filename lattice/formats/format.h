/* What a gauge format provides. To add one, define its qs_format_entry in a file of its own and
 * give it a line in QS_GAUGE_FORMATS. Error messages leave the path to the caller. */
#ifndef QS_FORMATS_FORMAT_H
#define QS_FORMATS_FORMAT_H

#include "lattice/formats/header.h"

typedef struct qs_file_start {
    unsigned char bytes[32]; /* filled up with zeros */
    int64_t size;            /* of the file */
    const char *word;        /* the first one, if no binary format has claimed the file; or NULL */
} qs_file_start;

typedef struct qs_format_entry {
    const char *name;
    /* NULL if another format's read_header finds this one. Two formats with the same function look
     * alike, and their plaquettes decide between them. */
    bool (*detect)(const qs_file_start *start);
    /* On entry the header has this format, three rows of big-endian doubles, and the user's
     * extents or zeros. Rank 0 alone calls it. */
    qs_status (*read_header)(const qs_input *input, qs_gauge_header *header, qs_error *error);
    /* The links as stored, and the checksum of the header's kind. Collective. */
    qs_status (*read_links)(const qs_input *input, const qs_gauge_header *header, qs_gauge *gauge,
                            qs_sums *sums, qs_error *error);
    /* How many links come before U_mu(x) in the file. NULL for text. */
    int64_t (*link_number)(const int extents[4], const int x[4], int mu);
    bool names_path; /* its messages start with the path already */

    /* NULL if the format is only read. Collective. */
    qs_status (*write)(const qs_gauge *gauge, const qs_gauge_label *label, const char *path,
                       qs_error *error);
    struct {
        int lowest, highest; /* precision */
        bool big_endian;
        qs_sum_kind sum_kind;
    } written;
} qs_format_entry;

#define QS_DECLARE_FORMAT(constant, definition) extern const qs_format_entry definition;
QS_GAUGE_FORMATS(QS_DECLARE_FORMAT)

#endif
