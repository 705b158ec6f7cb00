/* What the plaquettes say of links that are each in SU(3): whether they are in the right order,
 * and whether they close periodically. */
#ifndef QS_FORMATS_DIAGNOSIS_H
#define QS_FORMATS_DIAGNOSIS_H

#include "lattice/formats/header.h"
#include "lattice/gauge/observables.h"

/* Fails for a field with a Schroedinger-functional boundary at either end. `header` may be NULL.
 * It is known by an openQCD header whose plaquette counts the missing slice t = T or, unless it is
 * classical, by a flat slice t = 0 or last time links that lead to constant diagonal matrices. */
qs_status qs_refuse_schroedinger(const qs_plaquette_parts *parts, const int extents[4],
                                 const qs_gauge_header *header, qs_error *error);

/* Adds a note, with the likely cause, if the field looks scrambled, does not close, or has another
 * boundary than its header says. `info` has the verdict on the links. `path` and `header`
 * are NULL for links from an array. Collective.
 * Scrambled means a plane's plaquette below 0.1, unless positive and confirmed by the header; not
 * closing means plaquettes across an edge below 0.3 of the others. */
void qs_note_doubts(const qs_gauge *gauge, const char *path, const qs_gauge_header *header,
                    const qs_plaquette_parts *parts, qs_gauge_info *info);

void qs_add_note(qs_gauge_info *info, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
