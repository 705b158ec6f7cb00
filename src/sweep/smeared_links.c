#include "src/sweep/smeared_links.h"

#include <string.h>

#include "lattice/core/status.h"

static bool needs_links(const qs_smearing *smearing) {
    return smearing->steps > 0 && qs_link_smearing_is_active(&smearing->links);
}

/* The sinks of the two-point functions, then those of the three-point functions, then NULL. */
static const qs_smearing *any_sink(const qs_settings *settings, int index) {
    const int k = index - 1 - settings->measure.sink_count;
    return k < 0                                     ? qs_sink_at(settings, QS_MAIN_SINK + index)
           : k < settings->measure.three_point_count ? &settings->measure.three_points[k].sink
                                                     : NULL;
}

/* Whether that sink is the first to need its links. */
static bool brings_links(const qs_settings *settings, int index) {
    const qs_smearing *sink = any_sink(settings, index);
    for (int i = 0; i < index; i++)
        if (needs_links(any_sink(settings, i)) &&
            qs_link_smearing_same(&any_sink(settings, i)->links, &sink->links))
            return false;
    return needs_links(sink);
}

static qs_status make_field(qs_smeared_field *made, const qs_gauge *plain,
                            const qs_smearing *smearing, qs_error *error) {
    qs_gauge_destroy(made->field);
    *made = (qs_smeared_field){smearing->links, NULL};
    return qs_gauge_smear(plain, &made->made_by, &made->field, error);
}

qs_status qs_smeared_links_make(qs_smeared_links *links, const qs_settings *settings,
                                const qs_gauge *plain, qs_error *error) {
    links->plain = plain;
    for (int i = 0; any_sink(settings, i); i++)
        if (brings_links(settings, i))
            QS_TRY(make_field(&links->sinks[links->count++], plain, any_sink(settings, i), error));
    return QS_OK;
}

/* NULL for a source that was not added. */
const qs_gauge *qs_smeared_links_of(const qs_smeared_links *links, const qs_smearing *smearing) {
    if (!needs_links(smearing))
        return links->plain;
    for (int i = 0; i <= links->count; i++) {
        const qs_smeared_field *held = i < links->count ? &links->sinks[i] : &links->source;
        if (held->field && qs_link_smearing_same(&held->made_by, &smearing->links))
            return held->field;
    }
    return NULL;
}

qs_status qs_smeared_links_add_source(qs_smeared_links *links, const qs_smearing *smearing,
                                      qs_error *error) {
    return qs_smeared_links_of(links, smearing)
               ? QS_OK
               : make_field(&links->source, links->plain, smearing, error);
}

void qs_smeared_links_free(qs_smeared_links *links) {
    for (int i = 0; i < links->count; i++)
        qs_gauge_destroy(links->sinks[i].field);
    qs_gauge_destroy(links->source.field);
    memset(links, 0, sizeof *links);
}

static int64_t field_bytes(const qs_geometry *geometry) {
    return 4 * (int64_t)sizeof(qs_su3) * geometry->volume;
}

/* The larger of `most` and the smearing's room, apart from the links that it leaves. That of a
 * quark is one time slice of links and of four columns, with their halos. */
static int64_t most_work(int64_t most, const qs_smearing *smearing, const qs_geometry *geometry) {
    const int64_t slice = (int64_t)(3 * sizeof(qs_su3) + 4 * sizeof(qs_spinor)) *
                          (geometry->local[0] + 2) * (geometry->local[1] + 2) *
                          (geometry->local[2] + 2);
    if (smearing->steps > 0 && slice > most)
        most = slice;
    if (!needs_links(smearing))
        return most;
    const int64_t links =
        qs_link_smearing_bytes(&smearing->links, geometry) - field_bytes(geometry);
    return links > most ? links : most;
}

int64_t qs_smearing_bytes(const qs_settings *settings, const qs_geometry *geometry) {
    int64_t work = 0, fields = 0;
    for (int i = 0; i < settings->source_count; i++) {
        work = most_work(work, &settings->sources[i].smearing, geometry);
        fields |= needs_links(&settings->sources[i].smearing);
    }
    for (int i = 0; any_sink(settings, i); i++) {
        work = most_work(work, any_sink(settings, i), geometry);
        fields += brings_links(settings, i);
    }
    return work + fields * field_bytes(geometry);
}
