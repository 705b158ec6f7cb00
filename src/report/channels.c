#include "src/report/channels.h"

#include <math.h>
#include <stdio.h>

const qs_channel_facts qs_channels[QS_CHANNEL_COUNT] = {
    [QS_PION] = {"pion", "Pion", QS_SHAPE_COSH, 1, 0},
    [QS_RHO] = {"rho", "Rho", QS_SHAPE_COSH, 1, 0},
    [QS_NUCLEON] = {"nucleon", "Nucleon", QS_SHAPE_EXPONENTIAL, 0, 3},
    [QS_PCAC] = {"pcac", "PCAC quark mass", QS_SHAPE_CONSTANT, -1, 0}};

const char *qs_channel_obstacle(const qs_catalogue *catalogue, const qs_source_kind *kind,
                                qs_channel channel) {
    const qs_source facts = qs_catalogue_source(catalogue, kind->first);
    if (qs_channels[channel].net_quarks && facts.type == QS_SOURCE_Z2)
        return "z2 noise cancels only between a quark and an antiquark";
    if (qs_channels[channel].net_quarks &&
        (facts.momentum[0] || facts.momentum[1] || facts.momentum[2]))
        return "three quarks of one momentum are not at rest";
    if (channel == QS_PCAC && catalogue->sink.steps > 0)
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

bool qs_channel_applies(const qs_catalogue *catalogue, const qs_source_kind *kind, int mass,
                        qs_channel channel) {
    return !qs_channel_obstacle(catalogue, kind, channel) &&
           (catalogue->twisted_masses[mass] == 0 || !qs_channel_twist_obstacle(channel));
}

int qs_channel_room(const qs_source_kind *kind, qs_channel channel) {
    return qs_channels[channel].parity ? kind->room : kind->ahead;
}

bool qs_channel_moves(const qs_catalogue *catalogue, qs_channel channel) {
    for (int mu = 0; qs_channels[channel].net_quarks && mu < 3; mu++)
        if (fmod((catalogue->signs[mu] < 0) + catalogue->twist[mu], 2) != 0)
            return true;
    return false;
}

qs_channel_label qs_channel_label_of(const qs_catalogue *catalogue, qs_channel channel) {
    qs_channel_label label;
    snprintf(label.text, sizeof label.text, "%s%s", qs_channels[channel].name,
             qs_channel_moves(catalogue, channel) ? " energy" : "");
    return label;
}
