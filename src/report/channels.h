/* What each channel is, and what the run's settings make of it. */
#ifndef QS_REPORT_CHANNELS_H
#define QS_REPORT_CHANNELS_H

#include "src/report/kinds.h"
#include "src/results/correlators.h"
#include "src/statistics/plateau.h"

typedef struct qs_channel_facts {
    const char *name;          /* for options and scripts */
    const char *label, *title; /* for readers, and true of any quarks; the title has a capital */
    qs_shape shape;
    int parity;     /* its sign under a reflection of time, or 0 if it has no such symmetry */
    int net_quarks; /* quarks less antiquarks: how often it feels a boundary's phase */
} qs_channel_facts;

extern const qs_channel_facts qs_channels[QS_CHANNEL_COUNT];

static inline bool qs_channel_is_meson(qs_channel channel) {
    return channel == QS_PION || channel == QS_RHO;
}

/* Why the channel has no meaning for this kind of source and this sink, as a clause; NULL if it
 * has. */
const char *qs_channel_obstacle(const qs_source_kind *kind, const qs_name *sink,
                                qs_channel channel);
/* The same for twisted quarks. */
const char *qs_channel_twist_obstacle(qs_channel channel);

/* The quarks' slices between the source and a wall. Mesons take the longer side; backwards, the
 * nucleon's correlator shows the other parity. */
int qs_channel_room(const qs_source_kind *kind, qs_channel channel);

/* The angle of the quarks' phase at the boundary in this direction: above -pi, and up to pi. */
double qs_boundary_angle(const qs_catalogue *catalogue, int mu);

/* Whether the spatial boundary gives it a momentum, so that it decays with an energy. */
bool qs_channel_moves(const qs_catalogue *catalogue, qs_channel channel);

#endif
