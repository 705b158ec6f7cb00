/* Stout, APE, HYP and HEX smearing of a gauge field. docs/actions.md has the formulas. */
#ifndef QS_GAUGE_LINK_SMEARING_H
#define QS_GAUGE_LINK_SMEARING_H

#include "lattice/gauge/gauge.h"

/* All zero: no smearing. */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order of the run file */
typedef struct qs_link_smearing {
    qs_link_smearing_type type;
    double weights[3]; /* rho, alpha, or the alphas */
    int steps;
    bool space_only;
    qs_link_projection projection;
} qs_link_smearing;

/* What a parser needs to know of a type. */
typedef struct qs_link_smearing_kind {
    const char *name;
    const char *weight_key; /* NULL for plain links */
    int weight_count;
    double max_weight; /* the least is 0 */
    bool takes_projection;
    bool has_defaults;
    double default_weights[3];
} qs_link_smearing_kind;

/* Each gives NULL past the last value, so a loop from 0 lists them all. */
const qs_link_smearing_kind *qs_link_smearing_kind_of(int type);
const char *qs_link_smearing_name(int type);
const char *qs_link_projection_name(int projection);

/* False for plain links and for zero steps. */
bool qs_link_smearing_is_active(const qs_link_smearing *smearing);
bool qs_link_smearing_same(const qs_link_smearing *a, const qs_link_smearing *b);

/* The message names the key that is wrong. */
qs_status qs_link_smearing_check(const qs_link_smearing *smearing, qs_error *error);

/* The most that qs_gauge_smear holds on one rank, its result included and its input not. */
int64_t qs_link_smearing_bytes(const qs_link_smearing *smearing, const qs_geometry *geometry);

/* Makes a new field, which is a copy if there is no smearing, with the same bits on any threads and
 * rank grid. The zero links of an open boundary stay zero, and staples through them add nothing.
 * Collective. */
qs_status qs_gauge_smear(const qs_gauge *gauge, const qs_link_smearing *smearing,
                         qs_gauge **smeared, qs_error *error);

#endif
