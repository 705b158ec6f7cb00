/* Quark sources. A source has 12 columns, numbered 3 * spin + colour. */
#ifndef QS_MEASURE_SOURCE_H
#define QS_MEASURE_SOURCE_H

#include "lattice/files/atomic_file.h"
#include "src/measure/smearing.h"

enum { QS_COLUMNS = 12 };
/* A coordinate that is drawn for each field; see source_draw.h. */
enum { QS_RANDOM_COORDINATE = -10000 };
/* In a file source's path, this stands for the gauge file's name. */
#define QS_NAME_MARK "{name}"

typedef enum qs_source_type {
    QS_SOURCE_POINT,
    QS_SOURCE_GAUSSIAN,
    QS_SOURCE_SMEARED,
    QS_SOURCE_WALL,
    QS_SOURCE_MOMENTUM,
    QS_SOURCE_Z2,
    QS_SOURCE_FILE,
    QS_SOURCE_TYPE_COUNT
} qs_source_type;

/* All zero is a point at the origin. */
typedef struct qs_source {
    qs_source_type type;
    int position[4];        /* every type: correlators count time and phases from here */
    double radius;          /* gaussian: exp(-r^2 / radius^2) */
    qs_smearing smearing;   /* smeared */
    int momentum[3];        /* momentum: exp(+i p.(x - position)), p = 2 pi momentum / L */
    uint64_t seed;          /* of z2 noise and of random coordinates */
    int draw;               /* which of the seed's positions and noises, from 0 */
    uint64_t field_key;     /* z2: gives a field noise of its own; 0 is the noise that all share */
    bool ignore_mismatch;   /* file: it may have been made on another field */
    const char *path;       /* file: HDF5 with a dataset /source or /propagator; not owned */
    const char *pattern;    /* file: the path as typed if it holds QS_NAME_MARK, else NULL */
    const char *gauge_file; /* file: whose name replaces the mark */
} qs_source;

/* The run file's word: "point", "gaussian", "smeared", "wall", "momentum", "z2", "file". */
const char *qs_source_type_name(qs_source_type type);

/* A file source's path, with the mark replaced. Returns `path`. */
const char *qs_source_path(const qs_source *source, char path[QS_PATH_BYTES]);

/* Whether the source suits a lattice of these global extents. Of a file it reads only the shape
 * and the type. What a field has yet to decide passes. Does not communicate. */
qs_status qs_source_check(const qs_source *source, const int extents[4], qs_error *error);

/* True if correlators from it mean something only in a fixed gauge: gaussian, wall, momentum. */
bool qs_source_is_gauge_dependent(const qs_source *source);

/* Writes one column, on all of this rank's sites. `gauge` has the links that the source's smearing
 * asks for. Collective. */
qs_status qs_source_fill(const qs_source *source, const qs_gauge *gauge,
                         const double complex boundary[4], int column, qs_spinor *field,
                         qs_error *error);

#endif
