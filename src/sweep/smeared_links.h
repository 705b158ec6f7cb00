/* The links on which a source or a sink is smeared, kept for as long as they serve. */
#ifndef QS_SWEEP_SMEARED_LINKS_H
#define QS_SWEEP_SMEARED_LINKS_H

#include "src/measure/smearing.h"

/* All zero is empty. */
typedef struct qs_smeared_links {
    qs_link_smearing made_by;
    qs_gauge *field;
} qs_smeared_links;

static inline bool qs_needs_smeared_links(const qs_smearing *smearing) {
    return smearing->steps > 0 && qs_link_smearing_is_active(&smearing->links);
}

/* Gives the field for `smearing`: `plain` itself, the one that `other` holds, or the one in `own`,
 * which is made anew from `plain` unless it suits. `other` may be NULL. Collective. */
qs_status qs_smeared_links_get(qs_smeared_links *own, const qs_smeared_links *other,
                               const qs_gauge *plain, const qs_smearing *smearing,
                               const qs_gauge **field, qs_error *error);
void qs_smeared_links_free(qs_smeared_links *links);

#endif
