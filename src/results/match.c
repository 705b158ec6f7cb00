#include "src/results/match.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/results/entry.h"

static const char *const quark_keys[] = {"spectator", "forward"};

static cJSON *setting(const cJSON *identity, const char *section, const char *key) {
    return cJSON_GetObjectItem(cJSON_GetObjectItem(identity, section), key);
}

cJSON *qs_axis_list(const cJSON *identity, qs_axis_name axis) {
    cJSON *list = axis == QS_SOURCE_AXIS ? cJSON_GetObjectItem(identity, "source")
                  : axis == QS_MASS_AXIS ? setting(identity, "action", "kappas")
                                         : setting(identity, "measure",
                                                   axis == QS_SINK_AXIS ? "sinks" : "three_point");
    return cJSON_IsArray(list) ? list : NULL;
}

typedef struct listed {
    const cJSON *item;
    int index;
} listed;

static double mass_of(const cJSON *kappa) {
    return 1 / (2 * cJSON_GetNumberValue(kappa)) - 4;
}

/* Release 0.1.0 has none. */
static double twisted_mass_of(const cJSON *identity, int index) {
    const cJSON *item = cJSON_GetArrayItem(setting(identity, "action", "twisted_masses"), index);
    return item ? cJSON_GetNumberValue(item) : 0;
}

/* `a` is among the kappas of `ours`, and `b` among those of `theirs`. */
static bool same_quark(const cJSON *ours, listed a, const cJSON *theirs, listed b) {
    return qs_is_same_mass(mass_of(a.item), mass_of(b.item)) &&
           qs_is_same_mass(twisted_mass_of(ours, a.index), twisted_mass_of(theirs, b.index));
}

static listed kappa_at(const cJSON *identity, int index) {
    return (listed){cJSON_GetArrayItem(qs_axis_list(identity, QS_MASS_AXIS), index), index};
}

static bool same_mass(const cJSON *ours, int mass, const cJSON *theirs, int other) {
    return same_quark(ours, kappa_at(ours, mass), theirs, kappa_at(theirs, other));
}

int qs_identity_find_mass(const cJSON *ours, int mass, const cJSON *theirs) {
    if (same_mass(ours, mass, theirs, mass))
        return mass;
    const int count = cJSON_GetArraySize(qs_axis_list(theirs, QS_MASS_AXIS));
    for (int other = 0; other < count; other++)
        if (same_mass(ours, mass, theirs, other))
            return other;
    return QS_NOT_HELD;
}

static int index_in(const cJSON *item) {
    return cJSON_IsNumber(item) ? item->valueint : QS_NOT_HELD;
}

static bool same_three_point(const qs_match *match, const cJSON *ours, const cJSON *theirs) {
    for (const cJSON *item = ours->child; item; item = item->next) {
        const cJSON *other = cJSON_GetObjectItem(theirs, item->string);
        const bool quark = item->string && (strcmp(item->string, quark_keys[0]) == 0 ||
                                            strcmp(item->string, quark_keys[1]) == 0);
        if (!(quark ? same_mass(match->asked, index_in(item), match->held, index_in(other))
                    : qs_identity_same_value(item, other)))
            return false;
    }
    return true;
}

static bool same_item(const qs_match *match, qs_axis_name axis, listed ours, listed theirs) {
    char key[QS_KEY_BYTES];
    if (axis == QS_SOURCE_AXIS)
        return !qs_identity_sources_differ(ours.item, theirs.item, key);
    if (axis == QS_THREE_POINT_AXIS)
        return same_three_point(match, ours.item, theirs.item);
    if (axis == QS_MASS_AXIS)
        return same_quark(match->asked, ours, match->held, theirs);
    return qs_identity_same_value(ours.item, theirs.item);
}

/* An item that is listed twice needs two in the result. */
static bool match_axis(qs_match *match, qs_axis_name name) {
    const cJSON *asked = qs_axis_list(match->asked, name), *held = qs_axis_list(match->held, name);
    qs_axis *axis = &match->axes[name];
    *axis = (qs_axis){.asked = cJSON_GetArraySize(asked), .held = cJSON_GetArraySize(held)};
    axis->origin = calloc((size_t)axis->asked + (size_t)axis->held + 1, sizeof *axis->origin);
    bool *taken = calloc((size_t)axis->held + 1, sizeof *taken);
    const bool usable = asked && held && axis->origin && taken;
    for (const cJSON *item = usable ? asked->child : NULL; item; item = item->next, axis->count++) {
        listed theirs = {held->child, 0};
        while (theirs.item && (taken[theirs.index] ||
                               !same_item(match, name, (listed){item, axis->count}, theirs)))
            theirs = (listed){theirs.item->next, theirs.index + 1};
        axis->origin[axis->count] = theirs.item ? theirs.index : QS_NOT_HELD;
        taken[theirs.index] = true;
    }
    for (int i = 0; usable && i < axis->held; i++)
        if (!taken[i])
            axis->origin[axis->count++] = i;
    free(taken);
    return usable;
}

bool qs_match_exceeds(const qs_match *match) {
    bool exceeds = match->pairs_held && !match->pairs_asked;
    for (int axis = 0; axis < QS_AXIS_COUNT; axis++)
        exceeds |= match->axes[axis].count > match->axes[axis].asked;
    return exceeds;
}

static qs_relation relate(qs_match *match) {
    const qs_axis *sources = &match->axes[QS_SOURCE_AXIS];
    if (sources->count == sources->asked + sources->held) {
        qs_identity_sources_differ(qs_axis_list(match->asked, QS_SOURCE_AXIS)->child,
                                   qs_axis_list(match->held, QS_SOURCE_AXIS)->child, match->key);
        return QS_CONFLICTS;
    }
    bool lacks = match->pairs_asked && !match->pairs_held, moved = false;
    for (const qs_axis *axis = match->axes; axis < match->axes + QS_AXIS_COUNT; axis++) {
        lacks |= axis->count > axis->held;
        for (int i = 0; i < axis->count; i++)
            moved |= axis->origin[i] != i;
    }
    return lacks || (moved && !qs_match_exceeds(match)) ? QS_MUST_GROW : QS_HOLDS_ALL;
}

void qs_match_init(qs_match *match, const cJSON *run, const cJSON *result) {
    *match = (qs_match){.relation = QS_CONFLICTS,
                        .asked = qs_identity_completed(run),
                        .held = qs_identity_completed(result),
                        .pairs_asked = cJSON_IsTrue(setting(run, "measure", "unequal_masses")),
                        .pairs_held = cJSON_IsTrue(setting(result, "measure", "unequal_masses"))};
    if (match->asked && qs_identity_fixed_keys_differ(match->asked, match->held, match->key))
        return;
    snprintf(match->key, sizeof match->key, "settings");
    for (int axis = 0; axis < QS_AXIS_COUNT; axis++)
        if (!match_axis(match, (qs_axis_name)axis))
            return;
    match->relation = relate(match);
}

void qs_match_free(qs_match *match) {
    cJSON_Delete(match->asked);
    cJSON_Delete(match->held);
    for (int axis = 0; axis < QS_AXIS_COUNT; axis++)
        free(match->axes[axis].origin);
    *match = (qs_match){0};
}

static bool append_the_rest(cJSON *list, const cJSON *held, const qs_axis *axis) {
    for (int i = axis->asked; i < axis->count; i++) {
        cJSON *item = cJSON_Duplicate(cJSON_GetArrayItem(held, axis->origin[i]), true);
        if (!cJSON_AddItemToArray(list, item)) {
            cJSON_Delete(item);
            return false;
        }
    }
    return true;
}

static bool renumber_quarks(cJSON *three_point, const qs_axis *masses) {
    for (int k = 0; k < 2; k++) {
        const int before = index_in(cJSON_GetObjectItem(three_point, quark_keys[k]));
        int now = 0;
        while (now < masses->count && masses->origin[now] != before)
            now++;
        if (before < 0 || now == masses->count ||
            !qs_entry_set_number(three_point, quark_keys[k], now))
            return false;
    }
    return true;
}

/* A mass that is held keeps its value, so that no series of growths can shift it by small steps. */
static void keep_held_values(const cJSON *list, const cJSON *held, const qs_axis *masses) {
    cJSON *item = list ? list->child : NULL;
    for (int i = 0; item && i < masses->asked; i++, item = item->next) {
        const cJSON *earlier = cJSON_GetArrayItem(held, masses->origin[i]);
        if (cJSON_IsNumber(earlier))
            cJSON_SetNumberHelper(item, earlier->valuedouble);
    }
}

static bool unite(const qs_match *match, cJSON *united) {
    const qs_axis *masses = &match->axes[QS_MASS_AXIS];
    for (qs_axis_name axis = QS_MASS_AXIS; axis < QS_AXIS_COUNT; axis++)
        if (!match->axes[axis].origin ||
            !append_the_rest(qs_axis_list(united, axis), qs_axis_list(match->held, axis),
                             &match->axes[axis]))
            return false;
    static const char *const quark_lists[] = {"kappas", "masses", "twisted_masses"};
    for (int k = 1; k < 3; k++) /* the kappas are an axis */
        if (!append_the_rest(setting(united, "action", quark_lists[k]),
                             setting(match->held, "action", quark_lists[k]), masses))
            return false;
    for (int k = 0; k < 3; k++)
        keep_held_values(setting(united, "action", quark_lists[k]),
                         setting(match->held, "action", quark_lists[k]), masses);
    for (cJSON *item = cJSON_GetArrayItem(qs_axis_list(united, QS_THREE_POINT_AXIS),
                                          match->axes[QS_THREE_POINT_AXIS].asked);
         item; item = item->next)
        if (!renumber_quarks(item, masses))
            return false;
    return qs_entry_set(cJSON_GetObjectItem(united, "measure"), "unequal_masses",
                        cJSON_CreateBool(match->pairs_asked || match->pairs_held));
}

cJSON *qs_match_union(const qs_match *match) {
    cJSON *united = cJSON_Duplicate(match->asked, true);
    if (united && unite(match, united))
        return united;
    cJSON_Delete(united);
    return NULL;
}

qs_relation qs_identity_compare(const cJSON *run, const cJSON *result, char key[QS_KEY_BYTES]) {
    qs_match match;
    qs_match_init(&match, run, result);
    const qs_relation relation = match.relation;
    memcpy(key, match.key, sizeof match.key);
    qs_match_free(&match);
    return relation;
}

cJSON *qs_identity_union(const cJSON *first, const cJSON *second) {
    qs_match match;
    qs_match_init(&match, first, second);
    cJSON *united = qs_match_union(&match);
    qs_match_free(&match);
    return united;
}
