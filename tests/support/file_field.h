/* The seeded field that each test of a program gets afresh. Its extents all differ from x's. */
#ifndef TESTS_SUPPORT_FILE_FIELD_H
#define TESTS_SUPPORT_FILE_FIELD_H

#include <string.h>

#include "tests/support/fields.h"
#include "tests/support/gauge_files.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define FULL_DOUBLE "DATATYPE = 4D_SU3_GAUGE_3x3\nFLOATING_POINT = IEEE64BIG"

static const qs_read_options given = {.extents = {2, 4, 6, 4}};
static qs_gauge *field;

static inline void make_field(void) {
    field = random_gauge(given.extents, NULL, NULL, WEAK_FIELD, 7);
}

static inline void drop_field(void) {
    qs_gauge_destroy(field);
}

static inline double field_plaquette(void) {
    double plaquette = 0;
    qs_error error;
    ASSERT_OK(qs_gauge_plaquette(field, &plaquette, &error));
    return plaquette;
}

/* The field as it is now, under a true checksum. */
static inline const char *field_as_nersc(const char *more_lines) {
    return nersc_file(field, text(FULL_DOUBLE "\n%s", more_lines), link_bytes(field, 3, 64, true),
                      true);
}

static inline byte_string bytes_of(const char *path) {
    byte_string bytes;
    bytes.data = (unsigned char *)read_file(path, &bytes.size);
    return bytes;
}

#endif
