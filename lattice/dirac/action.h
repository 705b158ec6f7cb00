/* The action and a quark: all that fixes the Dirac operator on a gauge field. docs/actions.md has
 * the formulas. With a the diagonal, P the clover term and c = a, or a + cf - 1 beside an open end,
 *     D = c + P + i mu g5 - H/2,     or with c exp(P / a) for c + P. */
#ifndef QS_DIRAC_ACTION_H
#define QS_DIRAC_ACTION_H

#include "lattice/gauge/link_smearing.h"

struct qs_action {
    double csw, csw_t; /* a csw_t of NaN follows csw */
    qs_clover_form clover;
    double xi0, nu;
    double cf;
    double complex boundary[4];
    qs_link_smearing links;
    bool plain_clover_links;
};

typedef struct qs_quark {
    double mass, twisted_mass;
} qs_quark;

/* What D has on a site beside a. */
typedef enum qs_site_term {
    QS_NO_SITE_TERM,
    QS_COMMON_SITE_TERM,  /* one matrix for all quarks */
    QS_TWISTED_SITE_TERM, /* that, if there is one, and a twisted mass */
    QS_QUARK_SITE_TERM    /* a matrix for each quark */
} qs_site_term;

/* Wilson quarks, antiperiodic in time. */
qs_action qs_action_default(void);

/* Messages name the run file's keys. The second check is for when the field is known. */
qs_status qs_action_check(const qs_action *action, qs_error *error);
qs_status qs_action_check_field(const qs_action *action, const int extents[4], bool open_time,
                                qs_error *error);
qs_status qs_quark_check(const qs_action *action, qs_quark quark, qs_error *error);

double qs_action_csw_t(const qs_action *action);
bool qs_action_has_clover(const qs_action *action);
qs_site_term qs_site_term_for(const qs_action *action, int count, const qs_quark *quarks);

/* The weight of a hop in space beside one in time. */
static inline double qs_spatial_weight(const qs_action *action) {
    return action->nu / action->xi0;
}

static inline double qs_diagonal(const qs_action *action, qs_quark quark) {
    return 1 + 3 * qs_spatial_weight(action) + quark.mass;
}

/* Whether D(m') = D(m) + m' - m. */
static inline bool qs_masses_are_shifts(const qs_action *action) {
    return action->clover == QS_CLOVER_LINEAR;
}

static inline bool qs_same_quark(qs_quark a, qs_quark b) {
    return a.mass == b.mass && a.twisted_mass == b.twisted_mass;
}

/* "mass 0.1", or "mass 0.1 with twisted mass 0.01". */
typedef struct qs_quark_name {
    char text[64];
} qs_quark_name;
qs_quark_name qs_name_quark(qs_quark quark);

#endif
