/* Gauge files for tests, built byte by byte without the library's writers, and what loading them
 * gives. Returned text and bytes last until the test ends. */
#ifndef TESTS_SUPPORT_GAUGE_FILES_H
#define TESTS_SUPPORT_GAUGE_FILES_H

#include "lattice/formats/gauge_file.h"

typedef struct byte_string {
    unsigned char *data;
    size_t size;
} byte_string;

/* The links of a field on one rank, in natural order, with `rows` rows each. */
byte_string link_bytes(const qs_gauge *gauge, int rows, int precision, bool big_endian);
/* Each of these writes a new file and returns its path. */
const char *file_of(const char *header, byte_string body);
/* `lines` gives DATATYPE and any other keys; the extents and a true checksum are added. */
const char *nersc_file(const qs_gauge *gauge, const char *lines, byte_string links,
                       bool big_endian);
const char *written_file(const qs_gauge *gauge, qs_gauge_format format, int precision);
/* Bridge++ text or a hopping matrix, of a whole field. */
const char *text_file(const qs_gauge *gauge, qs_gauge_format format, const char *line_end);

/* Multiplies the time links of the global slice t. */
void scale_time_links(qs_gauge *gauge, int t, double factor);

/* The largest difference of any entry between two fields on the same rank grid. Collective. */
double gauge_distance(const qs_gauge *a, const qs_gauge *b);

/* Asserts that the file loads as `expected`, within the tolerance. `options` may be NULL. */
qs_gauge_info assert_loads_as(const char *path, const qs_read_options *options,
                              const qs_gauge *expected, double tolerance);
/* Asserts that the file is refused by its name, and returns the message. */
const char *gauge_refusal(const char *path, const qs_read_options *options);
/* All notes, one on each line. */
const char *notes_of(const qs_gauge_info *info);

#endif
