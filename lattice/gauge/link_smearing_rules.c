/* A new smearing is a rule and a line of `types`. */
#include "lattice/gauge/link_smearing_rules.h"

#include "lattice/core/status.h"
#include "lattice/gauge/su3_maps.h"

static const struct {
    const char *name;
    bool (*project)(qs_su3_lanes *);
} projections[] = {
    [QS_PROJECT_MAX_TRACE] = {"max_trace", qs_lanes_project_max_trace},
    [QS_PROJECT_POLAR] = {"polar", qs_lanes_project_polar},
    [QS_PROJECT_UNITARY] = {"unitary", qs_lanes_project_unitary},
};

static bool exponentiate_sum(qs_su3_lanes *link, const qs_su3_lanes *staples, int count,
                             double weight, qs_link_projection projection) {
    (void)projection;
    qs_lanes_exponentiate(link, staples, weight, count);
    return true;
}

static bool exponentiate_mean(qs_su3_lanes *link, const qs_su3_lanes *staples, int count,
                              double weight, qs_link_projection projection) {
    return exponentiate_sum(link, staples, count, weight / count, projection);
}

static bool project_mean(qs_su3_lanes *link, const qs_su3_lanes *staples, int count, double weight,
                         qs_link_projection projection) {
    qs_lanes_combine(link, 1 - weight, staples, weight / count);
    return projections[projection].project(link);
}

static const struct {
    qs_link_smearing_kind kind;
    qs_link_rule *rule;
} types[] = {
    [QS_LINKS_PLAIN] = {{"plain", NULL, 0, 0, false, false, {0}}, NULL},
    [QS_LINKS_STOUT] = {{"stout", "rho", 1, 1, false, false, {0}}, exponentiate_sum},
    [QS_LINKS_APE] = {{"ape", "alpha", 1, 1, true, false, {0}}, project_mean},
    [QS_LINKS_HYP] = {{"hyp", "alphas", 3, 1, true, true, {0.75, 0.6, 0.3}}, project_mean},
    [QS_LINKS_HEX] = {{"hex", "alphas", 3, 2, false, true, {0.95, 0.76, 0.38}}, exponentiate_mean},
};

enum {
    TYPES = sizeof types / sizeof *types,
    PROJECTIONS = sizeof projections / sizeof *projections
};

qs_link_rule *qs_link_rule_of(qs_link_smearing_type type) {
    return types[type].rule;
}

const qs_link_smearing_kind *qs_link_smearing_kind_of(int type) {
    return type >= 0 && type < TYPES ? &types[type].kind : NULL;
}

const char *qs_link_smearing_name(int type) {
    return type >= 0 && type < TYPES ? types[type].kind.name : NULL;
}

const char *qs_link_projection_name(int projection) {
    return projection >= 0 && projection < PROJECTIONS ? projections[projection].name : NULL;
}

bool qs_link_smearing_same(const qs_link_smearing *a, const qs_link_smearing *b) {
    bool same = a->type == b->type && a->steps == b->steps && a->space_only == b->space_only &&
                a->projection == b->projection;
    for (int i = 0; i < 3; i++)
        same &= a->weights[i] == b->weights[i];
    return same;
}

bool qs_link_smearing_is_active(const qs_link_smearing *smearing) {
    return smearing->type != QS_LINKS_PLAIN && smearing->steps > 0;
}

qs_status qs_link_smearing_check(const qs_link_smearing *smearing, qs_error *error) {
    const qs_link_smearing_kind *kind = qs_link_smearing_kind_of((int)smearing->type);
    const char *projection = qs_link_projection_name((int)smearing->projection);
    if (!kind)
        return QS_FAIL(error, QS_BAD_INPUT, "there is no link smearing of type %d",
                       (int)smearing->type);
    if (!projection)
        return QS_FAIL(error, QS_BAD_INPUT, "there is no projection %d for link smearing",
                       (int)smearing->projection);
    if (!kind->takes_projection && smearing->projection != QS_PROJECT_MAX_TRACE)
        return QS_FAIL(error, QS_BAD_INPUT, "projection is %s, but %s links are not projected",
                       projection, kind->name);
    if (smearing->steps < 0)
        return QS_FAIL(error, QS_BAD_INPUT, "steps is %d; link smearing needs 0 or more",
                       smearing->steps);
    for (int k = 0; k < kind->weight_count; k++)
        if (!(smearing->weights[k] >= 0 && smearing->weights[k] <= kind->max_weight))
            return QS_FAIL(error, QS_BAD_INPUT, "%s of %s smearing must be from 0 to %g, not %g",
                           kind->weight_key, kind->name, kind->max_weight, smearing->weights[k]);
    return QS_OK;
}
