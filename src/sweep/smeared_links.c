#include "src/sweep/smeared_links.h"

#include "lattice/core/status.h"

static bool holds(const qs_smeared_links *links, const qs_link_smearing *wanted) {
    if (!links || !links->field)
        return false;
    const qs_link_smearing *held = &links->made_by;
    bool same = held->type == wanted->type && held->steps == wanted->steps &&
                held->space_only == wanted->space_only && held->projection == wanted->projection;
    for (int i = 0; i < 3; i++)
        same &= held->weights[i] == wanted->weights[i];
    return same;
}

qs_status qs_smeared_links_get(qs_smeared_links *own, const qs_smeared_links *other,
                               const qs_gauge *plain, const qs_smearing *smearing,
                               const qs_gauge **field, qs_error *error) {
    *field = plain;
    if (!qs_needs_smeared_links(smearing))
        return QS_OK;
    if (holds(other, &smearing->links)) {
        *field = other->field;
        return QS_OK;
    }
    if (!holds(own, &smearing->links)) {
        qs_smeared_links_free(own);
        own->made_by = smearing->links;
        QS_TRY(qs_gauge_smear(plain, &smearing->links, &own->field, error));
    }
    *field = own->field;
    return QS_OK;
}

void qs_smeared_links_free(qs_smeared_links *links) {
    qs_gauge_destroy(links->field);
    *links = (qs_smeared_links){0};
}
