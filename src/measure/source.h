/* Quark sources. A source has 12 columns, numbered 3 * spin + colour. */
#ifndef QS_MEASURE_SOURCE_H
#define QS_MEASURE_SOURCE_H

#include "src/measure/smearing.h"

enum { QS_COLUMNS = 12 };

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
    int position[4];      /* every type: correlators count time and phases from here */
    double radius;        /* gaussian: exp(-r^2 / radius^2) */
    qs_smearing smearing; /* smeared */
    int momentum[3];      /* momentum: exp(+i p.(x - position)), p = 2 pi momentum / L */
    uint64_t seed;        /* z2 */
    uint64_t
        field_key; /* z2: gives a gauge field noise of its own; 0 is the noise that all share */
    bool ignore_mismatch; /* file: it may have been made on another field */
    const char *path;     /* file: HDF5 with a dataset /source or /propagator; not owned */
} qs_source;

/* The run file's word: "point", "gaussian", "smeared", "wall", "momentum", "z2", "file". */
const char *qs_source_type_name(qs_source_type type);

/* Whether the source suits a lattice of these global extents. Of a file it reads only the shape
 * and the type. Does not communicate. */
qs_status qs_source_check(const qs_source *source, const int extents[4], qs_error *error);

/* True if correlators from it mean something only in a fixed gauge: gaussian, wall, momentum. */
bool qs_source_is_gauge_dependent(const qs_source *source);

/* Writes one column, on all of this rank's sites. `gauge` has the links that the source's smearing
 * asks for. Collective. */
qs_status qs_source_fill(const qs_source *source, const qs_gauge *gauge,
                         const double complex boundary[4], int column, qs_spinor *field,
                         qs_error *error);

#endif
