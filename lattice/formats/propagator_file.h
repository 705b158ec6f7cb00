/* A propagator as a SciDAC file that Chroma reads, or as bare numbers. Ranks write in parallel. */
#ifndef QS_FORMATS_PROPAGATOR_FILE_H
#define QS_FORMATS_PROPAGATOR_FILE_H

#include "lattice/dirac/action.h"
#include "lattice/files/atomic_file.h"
#include "lattice/gauge/fixing.h"

/* What the file says about how the propagator was made. */
typedef struct qs_propagator_label {
    qs_action action;
    qs_quark quark;
    bool open_time;
    const char *source_type; /* the run file's word: "point", "wall", ... */
    int source_position[4];
    qs_link_smearing source_links;
    double residual;        /* the true one reached */
    const char *gauge_file; /* these three may be NULL */
    const char *gauge_checksum, *gauge_fingerprint;
    const char *gauge_fix; /* "coulomb" or "landau" if that field was then fixed, else NULL */
    qs_fixing_result fixing;
} qs_propagator_label;

/* `columns` is [3 source spin + source colour][local site]; `precision` is 32 or 64. The file
 * appears under `path` only when whole. Collective. */
qs_status qs_propagator_write(const qs_geometry *geometry, const qs_spinor *columns,
                              const qs_propagator_label *label, int precision, const char *path,
                              qs_error *error);

/* The same sites in the host's byte order, into a file that rank 0 has open. NULL `columns` are
 * written as NaN. Collective. */
qs_status qs_propagator_write_into(const qs_geometry *geometry, const qs_spinor *columns,
                                   int precision, const qs_atomic_file *file, int64_t offset,
                                   qs_error *error);
size_t qs_propagator_site_bytes(int precision);

#endif
