/* The links on which sources and sinks are smeared, kept for as long as they serve. */
#ifndef QS_SWEEP_SMEARED_LINKS_H
#define QS_SWEEP_SMEARED_LINKS_H

#include "src/runfile/settings.h"

typedef struct qs_smeared_field {
    qs_link_smearing made_by;
    qs_gauge *field;
} qs_smeared_field;

/* One field for each kind that the sinks ask for, and one for the source in hand. All zero is
 * empty. */
typedef struct qs_smeared_links {
    const qs_gauge *plain;
    int count;
    qs_smeared_field sinks[1 + QS_MAX_SINKS + QS_MAX_THREE_POINTS], source;
} qs_smeared_links;

/* Makes those of all sinks. Collective. */
qs_status qs_smeared_links_make(qs_smeared_links *links, const qs_settings *settings,
                                const qs_gauge *plain, qs_error *error);
/* Makes those of a source, unless they are there. Collective. */
qs_status qs_smeared_links_add_source(qs_smeared_links *links, const qs_smearing *smearing,
                                      qs_error *error);
void qs_smeared_links_free(qs_smeared_links *links);

/* The field for a sink or for the last source added, which may be the plain one. */
const qs_gauge *qs_smeared_links_of(const qs_smeared_links *links, const qs_smearing *smearing);

/* The most that these fields and the smearing of links and quarks take on a rank. */
int64_t qs_smearing_bytes(const qs_settings *settings, const qs_geometry *geometry);

#endif
