/* Gauge files of every format: see docs/formats.md. Error messages start with the file's path. */
#ifndef QS_FORMATS_GAUGE_FILE_H
#define QS_FORMATS_GAUGE_FILE_H

#include "lattice/gauge/gauge.h"

/* The table of formats, in the order in which a file is offered to them: see format.h. */
#define QS_GAUGE_FORMATS(LINE)                                                                     \
    LINE(QS_FORMAT_NERSC, qs_nersc_format)                                                         \
    LINE(QS_FORMAT_ILDG, qs_ildg_format)                                                           \
    LINE(QS_FORMAT_MILC, qs_milc_format)                                                           \
    LINE(QS_FORMAT_OPENQCD, qs_openqcd_format)                                                     \
    LINE(QS_FORMAT_DDALPHAAMG, qs_ddalphaamg_format)                                               \
    LINE(QS_FORMAT_SCIDAC, qs_scidac_format)                                                       \
    LINE(QS_FORMAT_LIME, qs_bare_lime_format)                                                      \
    LINE(QS_FORMAT_BRIDGE, qs_bridge_format)                                                       \
    LINE(QS_FORMAT_MATRIX_MARKET, qs_hopping_matrix_format)

#define QS_FORMAT_CONSTANT(constant, definition) constant,
typedef enum qs_gauge_format {
    QS_GAUGE_FORMATS(QS_FORMAT_CONSTANT) QS_FORMAT_COUNT
} qs_gauge_format;

/* One lower-case word, such as "nersc". */
const char *qs_gauge_format_name(qs_gauge_format format);
bool qs_gauge_format_is_written(qs_gauge_format format);

/* How a value that the file states compares with its data. */
typedef enum qs_check { QS_CHECK_ABSENT, QS_CHECK_OK, QS_CHECK_MISMATCH } qs_check;

/* "absent", "ok" or "mismatch". */
const char *qs_check_name(qs_check check);

/* A Schroedinger-functional field is recognised, but never loads. */
typedef enum qs_time_boundary {
    QS_TIME_PERIODIC,
    QS_TIME_OPEN,
    QS_TIME_SCHROEDINGER
} qs_time_boundary;

/* "periodic", "open" or "schroedinger". */
const char *qs_time_boundary_name(qs_time_boundary boundary);

/* All zero is a good default. */
typedef struct qs_read_options {
    int extents[4]; /* for files that do not state them; a file that does must agree */
    const qs_comm *comm;
    int grid[4];
    bool ignore_mismatch; /* a wrong checksum, plaquette or link trace only leaves a note */
} qs_read_options;

typedef struct qs_gauge_info {
    qs_gauge_format format;
    int precision; /* 32 or 64 */
    int extents[4];
    double plaquette, link_trace; /* of the links as stored, before any sign is undone */
    double unitarity;             /* the largest entry of |U U^+ - 1| before projection */
    qs_check checksum, header_plaquette, header_link_trace;
    /* Computed from the data, in hexadecimal: the format's own sum, else SciDAC's. */
    char checksum_value[20];
    qs_time_boundary time_boundary; /* as the links show it */
    bool sign_undone;               /* the last slice's time links were stored negated */
    int note_count;                 /* sentences for the user, without the path */
    char notes[QS_MAX_NOTES][QS_NOTE_BYTES];
} qs_gauge_info;

/* Reads, verifies and projects to SU(3); the zero links of an open boundary stay zero.
 * Collective. `options` and `info` may be NULL.
 * If the links were read but refused, `info` still describes them; otherwise a failure zeroes it.
 */
qs_status qs_gauge_load(const char *path, const qs_read_options *options, qs_gauge **gauge,
                        qs_gauge_info *info, qs_error *error);

/* The format and the extents, from the header alone. Does not communicate. `given` may be NULL or
 * all zero. Only the data tell openQCD from DDalphaAMG, so links of those are read: as a
 * rule a few, which settle the extents but can leave the format a guess. */
qs_status qs_gauge_probe(const char *path, const int *given, qs_gauge_format *format,
                         int extents[4], qs_error *error);

/* All zero writes NERSC in double precision. */
typedef struct qs_write_options {
    qs_gauge_format format;
    int precision;        /* 32, 64, or 0 for the highest that the format has */
    const char *ensemble; /* a label for the header, or NULL */
    int64_t sequence;     /* the configuration's number */
} qs_write_options;

/* Refuses a format that cannot be written or a precision that it lacks. */
qs_status qs_write_options_check(const qs_write_options *options, qs_error *error);

/* The file appears under `path` only when whole, and holds no date or host name.
 * Collective. `options` may be NULL. */
qs_status qs_gauge_write(const qs_gauge *gauge, const char *path, const qs_write_options *options,
                         qs_error *error);

#endif
