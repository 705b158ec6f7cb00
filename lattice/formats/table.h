/* The table of formats, and finding a file's format in it. */
#ifndef QS_FORMATS_TABLE_H
#define QS_FORMATS_TABLE_H

#include "lattice/formats/format.h"

const qs_format_entry *qs_format_entry_of(qs_gauge_format format);

/* Plain data, so that rank 0 can broadcast it. */
typedef struct qs_detection {
    qs_gauge_header header;
    bool has_rival;
    qs_gauge_header rival; /* the same file as a format that looks alike */
} qs_detection;

/* Finds the format by content and reads the header. `given` are the user's extents, or zeros. The
 * message starts with the path. Does not communicate. */
qs_status qs_format_detect(const char *path, const int given[4], qs_detection *found,
                           qs_error *error);

#endif
