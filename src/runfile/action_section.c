#include "src/runfile/action_section.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct number_list {
    int count;
    double values[QS_MAX_SHIFTS];
} number_list;

/* Rounded to the decimal that one would type, so that a range and its list are the same run. */
static double between(double from, double to, int step, int steps) {
    const double value = (from * (steps - step) + to * step) / steps;
    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", value);
    return fabs(value) < 1e-15 * fmax(fabs(from), fabs(to)) ? 0 : strtod(digits, NULL);
}

static qs_status read_range(const qs_key *key, const qs_node *node, number_list *list,
                            qs_error *error) {
    char section[64];
    snprintf(section, sizeof section, "%s.%s", key->section, key->name);
    const qs_key keys[] = {
        {section, "from", .kind = QS_KEY_REAL, .low = key->low, .high = key->high},
        {section, "to", .kind = QS_KEY_REAL, .low = key->low, .high = key->high},
        {section, "count", .kind = QS_KEY_INT, .low = 1, .high = QS_MAX_SHIFTS},
        {0}};
    QS_TRY(qs_keys_expect_map(keys, node, error));
    double from = 0, to = 0;
    void *const fields[] = {&from, &to, &list->count};
    for (int i = 0; i < 3; i++) {
        const qs_node *entry = qs_node_given(node, keys[i].name);
        if (!entry)
            return QS_REFUSE(node, error, "%s.%s is needed: a range has from, to and count",
                             section, keys[i].name);
        QS_TRY(qs_key_read(&keys[i], entry, fields[i], error));
    }
    const int steps = list->count - 1;
    if (steps == 0 && from != to)
        return QS_REFUSE(node, error, "%s.count is 1, which cannot hold both from and to", section);
    for (int i = 0; i <= steps; i++)
        list->values[i] = i == 0 ? from : i == steps ? to : between(from, to, i, steps);
    return QS_OK;
}

/* A key that is not given is one zero. */
static qs_status read_list(const qs_node *node, number_list *list, qs_error *error) {
    *list = (number_list){.count = 1};
    if (!node)
        return QS_OK;
    const qs_key *key = qs_key_find("action", node->key);
    if (node->kind == QS_NODE_MAP)
        return read_range(key, node, list, error);
    return qs_key_read_numbers(key, node, QS_MAX_SHIFTS, list->values, &list->count, error);
}

static qs_status find_masses(const qs_node *root, const qs_node **node, qs_error *error) {
    const qs_node *action = qs_node_given(root, "action");
    const qs_node *by_kappa = qs_node_given(action, "kappas");
    const qs_node *by_mass = qs_node_given(action, "masses");
    if (by_kappa && by_mass)
        return QS_REFUSE(!by_kappa->line || (by_mass->line && by_kappa->line > by_mass->line)
                             ? by_kappa
                             : by_mass,
                         error, "action has both kappas and masses; give only one of them");
    *node = by_kappa ? by_kappa : by_mass;
    return *node ? QS_OK
                 : QS_REFUSE(action ? action : root, error,
                             "action.kappas or action.masses is needed");
}

static qs_status check_diagonal(const qs_node *node, const qs_action *action, qs_quark quark,
                                qs_error *error) {
    if (qs_quark_check(action, quark, NULL) == QS_OK)
        return QS_OK;
    return QS_REFUSE(node, error,
                     "action.%s gives the mass %g; it must be above %g, where the diagonal "
                     "m + 1 + 3 action.nu / action.xi0 is zero",
                     node->key, quark.mass, -qs_diagonal(action, (qs_quark){0}));
}

static qs_status read_quarks(const qs_node *root, qs_settings *settings, qs_error *error) {
    const qs_node *node, *twisted = qs_node_given(qs_node_given(root, "action"), "twisted_masses");
    number_list masses, mus;
    QS_TRY(find_masses(root, &node, error));
    QS_TRY(read_list(node, &masses, error));
    QS_TRY(read_list(twisted, &mus, error));
    if (masses.count != mus.count && masses.count > 1 && mus.count > 1)
        return QS_REFUSE(twisted, error,
                         "action.twisted_masses has %d values and action.%s has %d; they pair up, "
                         "so give as many of each, or one that serves all",
                         mus.count, node->key, masses.count);
    const int count = settings->quark_count = masses.count > 1 ? masses.count : mus.count;
    settings->kappas = calloc((size_t)count, sizeof *settings->kappas);
    settings->quarks = calloc((size_t)count, sizeof *settings->quarks);
    if (!settings->kappas || !settings->quarks)
        return QS_RUN_FILE_NO_MEMORY(error);
    const bool by_kappa = qs_same_word(node->key, "kappas");
    for (int i = 0; i < count; i++) {
        const double given = masses.values[masses.count > 1 ? i : 0];
        settings->kappas[i] = by_kappa ? given : 1 / (2 * (given + 4));
        settings->quarks[i] =
            (qs_quark){by_kappa ? 1 / (2 * given) - 4 : given, mus.values[mus.count > 1 ? i : 0]};
        QS_TRY(check_diagonal(node, &settings->action, settings->quarks[i], error));
    }
    return QS_OK;
}

/* exp(i pi angle), exact at the quarter turns. */
static double complex phase_of(double angle) {
    const double quarters = round(2 * angle), rest = M_PI * (angle - quarters / 2);
    const double complex turns[] = {1, I, -1, -I};
    return turns[(int)quarters & 3] * (cos(rest) + sin(rest) * I);
}

static qs_status finish_boundary(const qs_node *section, qs_settings *settings, qs_error *error) {
    for (int mu = 0; mu < 4; mu++) {
        if (!settings->signs[mu] && mu < 3)
            return QS_REFUSE(qs_node_given(section, "boundary"), error,
                             "action.boundary takes 1 or -1, and 0 only in time; action.twist "
                             "gives other phases");
        settings->action.boundary[mu] = settings->signs[mu] * phase_of(settings->twist[mu]);
    }
    if (!settings->signs[3] && settings->twist[3] != 0)
        return QS_REFUSE(qs_node_given(section, "twist"), error,
                         "action.twist gives time a phase, but action.boundary is 0 in time");
    return QS_OK;
}

static qs_status check_clover(const qs_node *section, const qs_action *action, qs_error *error) {
    const bool exponential = action->clover == QS_CLOVER_EXPONENTIAL;
    const qs_node *node = qs_node_given(section, exponential ? "clover" : "clover_links");
    if ((exponential || action->plain_clover_links) && !qs_action_has_clover(action))
        return QS_REFUSE(node, error,
                         "action.%s is %s, but action.csw is 0: there is no clover term", node->key,
                         node->text);
    if (action->plain_clover_links && action->links.type == QS_LINKS_PLAIN)
        return QS_REFUSE(qs_node_given(section, "clover_links"), error,
                         "action.clover_links is plain, but action.links names no smearing for "
                         "the hopping term");
    return QS_OK;
}

qs_status qs_action_section_finish(const qs_node *root, qs_settings *settings, qs_error *error) {
    const qs_node *section = qs_node_given(root, "action");
    settings->action.csw_t = qs_action_csw_t(&settings->action);
    QS_TRY(finish_boundary(section, settings, error));
    QS_TRY(check_clover(section, &settings->action, error));
    return read_quarks(root, settings, error);
}
