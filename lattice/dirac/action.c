#include "lattice/dirac/action.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lattice/core/status.h"

qs_action qs_action_default(void) {
    return (qs_action){.csw_t = NAN, .xi0 = 1, .nu = 1, .cf = 1, .boundary = {1, 1, 1, -1}};
}

double qs_action_csw_t(const qs_action *action) {
    return isnan(action->csw_t) ? action->csw : action->csw_t;
}

bool qs_action_has_clover(const qs_action *action) {
    return action->csw != 0 || qs_action_csw_t(action) != 0;
}

qs_site_term qs_site_term_for(const qs_action *action, int count, const qs_quark *quarks) {
    if (action->clover == QS_CLOVER_EXPONENTIAL)
        return QS_QUARK_SITE_TERM;
    for (int i = 0; i < count; i++)
        if (quarks[i].twisted_mass != 0)
            return QS_TWISTED_SITE_TERM;
    return qs_action_has_clover(action) || action->cf != 1 ? QS_COMMON_SITE_TERM : QS_NO_SITE_TERM;
}

qs_quark_name qs_name_quark(qs_quark quark) {
    qs_quark_name name;
    if (quark.twisted_mass == 0)
        snprintf(name.text, sizeof name.text, "mass %g", quark.mass);
    else
        snprintf(name.text, sizeof name.text, "mass %g with twisted mass %g", quark.mass,
                 quark.twisted_mass);
    return name;
}

/* ---- Checks ---- */

static qs_status check_numbers(const qs_action *action, qs_error *error) {
    const struct {
        const char *key;
        double value;
        bool positive;
    } numbers[] = {{"csw", action->csw, false},
                   {"csw_t", qs_action_csw_t(action), false},
                   {"xi0", action->xi0, true},
                   {"nu", action->nu, true},
                   {"cf", action->cf, false}};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (!isfinite(numbers[i].value) || (numbers[i].positive && numbers[i].value <= 0))
            return QS_FAIL(error, QS_BAD_INPUT, "%s is %g, and not a finite number%s",
                           numbers[i].key, numbers[i].value, numbers[i].positive ? " above 0" : "");
    for (int mu = 0; mu < 4; mu++) {
        const double modulus = cabs(action->boundary[mu]);
        if (!(fabs(modulus - 1) < 1e-6) && !(mu == 3 && modulus == 0))
            return QS_FAIL(error, QS_BAD_INPUT, "the %c boundary phase has modulus %g, not 1%s",
                           "xyzt"[mu], modulus, mu == 3 ? " or 0" : "");
    }
    return QS_OK;
}

qs_status qs_action_check(const qs_action *action, qs_error *error) {
    QS_TRY(check_numbers(action, error));
    QS_TRY(qs_link_smearing_check(&action->links, error));
    if (action->clover != QS_CLOVER_LINEAR && action->clover != QS_CLOVER_EXPONENTIAL)
        return QS_FAIL(error, QS_BAD_INPUT, "clover is neither linear nor exponential");
    if (action->clover == QS_CLOVER_EXPONENTIAL && !qs_action_has_clover(action))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "clover is exponential, but csw is 0, so there is no clover term");
    if (action->plain_clover_links && !qs_action_has_clover(action))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "clover_links is plain, but csw is 0, so there is no clover term");
    if (action->plain_clover_links && action->links.type == QS_LINKS_PLAIN)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "clover_links is plain, but links names no smearing for the hopping term");
    return QS_OK;
}

qs_status qs_action_check_field(const qs_action *action, const int extents[4], bool open_time,
                                qs_error *error) {
    if (!open_time && action->cf != 1)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "cf is %g, but the gauge field's time boundary is periodic, not open",
                       action->cf);
    if (open_time && fabs(cimag(action->boundary[3])) > 1e-12)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "twist gives time a phase, but the gauge field's time boundary is open");
    if (open_time && extents[3] < 4)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "an open field of %d time slices has none for the quark", extents[3]);
    return QS_OK;
}

qs_status qs_quark_check(const qs_action *action, qs_quark quark, qs_error *error) {
    if (!(qs_diagonal(action, quark) > 0 && isfinite(quark.mass)))
        return QS_FAIL(error, QS_BAD_INPUT, "the mass %g is not a finite number above %g",
                       quark.mass, -qs_diagonal(action, (qs_quark){0}));
    if (!isfinite(quark.twisted_mass))
        return QS_FAIL(error, QS_BAD_INPUT, "the twisted mass %g is not a finite number",
                       quark.twisted_mass);
    return QS_OK;
}

/* ---- The public handle ---- */

qs_status qs_action_create(qs_action **action, qs_error *error) {
    if (!action)
        return QS_FAIL(error, QS_BAD_INPUT, "qs_action_create: the result is NULL");
    *action = malloc(sizeof **action);
    if (!*action)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the action");
    **action = qs_action_default();
    return QS_OK;
}

void qs_action_destroy(qs_action *action) {
    free(action);
}

void qs_action_set_clover(qs_action *action, double csw, qs_clover_form form) {
    if (!action)
        return;
    action->csw = csw;
    action->clover = form;
}

void qs_action_set_anisotropy(qs_action *action, double xi0, double nu, double csw_t) {
    if (!action)
        return;
    action->xi0 = xi0;
    action->nu = nu;
    action->csw_t = isnan(csw_t) ? INFINITY : csw_t; /* to be refused, not to follow csw */
}

void qs_action_set_boundary(qs_action *action, const double *phases) {
    for (int mu = 0; action && mu < 4; mu++)
        action->boundary[mu] =
            phases ? CMPLX(phases[2 * mu], phases[2 * mu + 1]) : qs_action_default().boundary[mu];
}

void qs_action_set_cf(qs_action *action, double cf) {
    if (action)
        action->cf = cf;
}

void qs_action_set_links(qs_action *action, qs_link_smearing_type type, const double *weights,
                         int steps, qs_link_projection projection, int flags) {
    if (!action)
        return;
    action->links = (qs_link_smearing){.type = type,
                                       .steps = steps,
                                       .space_only = flags & QS_SMEAR_IN_SPACE,
                                       .projection = projection};
    action->plain_clover_links = flags & QS_PLAIN_CLOVER_LINKS;
    const qs_link_smearing_kind *kind = qs_link_smearing_kind_of((int)type);
    for (int i = 0; kind && i < kind->weight_count; i++)
        action->links.weights[i] = weights              ? weights[i]
                                   : kind->has_defaults ? kind->default_weights[i]
                                                        : NAN;
}
