/* A gauge field in natural order and double precision. It never holds a boundary phase. */
#ifndef QS_GAUGE_GAUGE_H
#define QS_GAUGE_GAUGE_H

#include "lattice/core/geometry.h"
#include "lattice/core/su3.h"

enum { QS_MAX_NOTES = 8, QS_NOTE_BYTES = 240 };

struct qs_gauge {
    qs_geometry geometry;
    qs_su3 *links;     /* [local site][direction] */
    bool open_time;    /* the time links of the last slice are exactly zero */
    qs_comm *own_comm; /* the geometry's, once the field is a user's handle; else NULL */
    int note_count;    /* of a field from outside: what its checks left in doubt, or changed */
    char notes[QS_MAX_NOTES][QS_NOTE_BYTES];
};

/* The unit field. Collective. */
qs_status qs_gauge_create(const qs_geometry *geometry, qs_gauge **gauge, qs_error *error);

/* Gives a user's field a communicator of its own, or destroys it. Collective. */
qs_status qs_gauge_make_handle(qs_gauge **gauge, qs_error *error);

/* The mean of Re tr U / 3. Collective. */
double qs_gauge_link_trace(const qs_gauge *gauge);

/* A hash of the links that does not depend on the rank grid. Collective. */
uint64_t qs_gauge_fingerprint(const qs_gauge *gauge);

#endif
