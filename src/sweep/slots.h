/* The propagators that one source's measurements hold, each in a slot of the store of columns. */
#ifndef QS_SWEEP_SLOTS_H
#define QS_SWEEP_SLOTS_H

#include "src/runfile/settings.h"

static inline int qs_forward_slot(int mass) {
    return mass;
}

static inline int qs_sequential_slot(const qs_settings *settings, int mass) {
    return settings->quark_count + mass;
}

/* The forward propagator as a sink has it; a point sink shares the forward slot. */
int qs_sink_slot(const qs_settings *settings, int sink, int mass);
int qs_slot_count(const qs_settings *settings);

/* Counting measure.sink. */
int qs_smeared_sink_count(const qs_settings *settings);

/* Whether a three-point function from `first` on has the mass as spectator or forward quark. */
bool qs_three_points_need(const qs_settings *settings, int first, int mass);
/* Whether the forward propagator is needed after its own sinks. */
bool qs_forward_slot_stays(const qs_settings *settings, int mass);

/* The most slots in use at once, if the solver takes `width` columns at a time. */
int qs_slots_at_once(const qs_settings *settings, int width);

#endif
