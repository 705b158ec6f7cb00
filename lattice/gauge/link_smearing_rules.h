/* What tells one link smearing from another. */
#ifndef QS_GAUGE_LINK_SMEARING_RULES_H
#define QS_GAUGE_LINK_SMEARING_RULES_H

#include "lattice/gauge/link_smearing.h"
#include "lattice/gauge/su3_lanes.h"

/* Makes the new link from the old one and a sum of `count` staples; false if there is none. */
typedef bool qs_link_rule(qs_su3_lanes *link, const qs_su3_lanes *staples, int count, double weight,
                          qs_link_projection projection);

/* A type with three weights applies its rule at each level of the hypercubic nesting. */
qs_link_rule *qs_link_rule_of(qs_link_smearing_type type);

#endif
