#include "src/report/channels.h"

#include <math.h>

const qs_channel_facts qs_channels[QS_CHANNEL_COUNT] = {
    [QS_PION] = {"pion", "pseudoscalar", "Pseudoscalar", QS_SHAPE_COSH, 1, 0},
    [QS_RHO] = {"rho", "vector", "Vector", QS_SHAPE_COSH, 1, 0},
    [QS_NUCLEON] = {"nucleon", "nucleon", "Nucleon", QS_SHAPE_EXPONENTIAL, 0, 3},
    [QS_PCAC] = {"pcac", "PCAC mass", "PCAC quark mass", QS_SHAPE_CONSTANT, -1, 0}};

const char *qs_channel_obstacle(const qs_source_kind *kind, const qs_name *sink,
                                qs_channel channel) {
    if (qs_channels[channel].net_quarks && kind->type == QS_SOURCE_Z2)
        return "z2 noise cancels only between a quark and an antiquark";
    if (qs_channels[channel].net_quarks && kind->moving)
        return "three quarks of one momentum are not at rest";
    if (channel == QS_PCAC && !qs_is_point(sink))
        return "the PCAC relation needs a local sink";
    if (kind->room && !qs_channels[channel].parity && kind->ahead < 3)
        return "it runs only forwards in time, where the source has a wall before it";
    return NULL;
}

const char *qs_channel_twist_obstacle(qs_channel channel) {
    if (channel == QS_RHO)
        return "the twist turns the charged vector current into the axial one";
    return channel == QS_NUCLEON ? "it needs the propagators of both signs of mu" : NULL;
}

int qs_channel_room(const qs_source_kind *kind, qs_channel channel) {
    return qs_channels[channel].parity ? kind->room : kind->ahead;
}

double qs_boundary_angle(const qs_catalogue *catalogue, int mu) {
    const double half_turns = remainder((catalogue->signs[mu] < 0) + catalogue->twist[mu], 2);
    return M_PI * (half_turns == -1 ? 1 : half_turns);
}

bool qs_channel_moves(const qs_catalogue *catalogue, qs_channel channel) {
    for (int mu = 0; qs_channels[channel].net_quarks && mu < 3; mu++)
        if (qs_boundary_angle(catalogue, mu) != 0)
            return true;
    return false;
}
