#include "src/sweep/slots.h"

int qs_sink_slot(const qs_settings *settings, int sink, int mass) {
    return qs_sink_at(settings, sink)->steps == 0
               ? qs_forward_slot(mass)
               : (2 + sink - QS_MAIN_SINK) * settings->quark_count + mass;
}

int qs_slot_count(const qs_settings *settings) {
    return (3 + settings->measure.sink_count) * settings->quark_count;
}

int qs_smeared_sink_count(const qs_settings *settings) {
    int count = 0;
    for (int sink = QS_MAIN_SINK; sink < settings->measure.sink_count; sink++)
        count += qs_sink_at(settings, sink)->steps > 0;
    return count;
}

bool qs_three_points_need(const qs_settings *settings, int first, int mass) {
    for (int k = first; k < settings->measure.three_point_count; k++)
        if (settings->measure.three_points[k].spectator == mass ||
            settings->measure.three_points[k].forward == mass)
            return true;
    return false;
}

bool qs_forward_slot_stays(const qs_settings *settings, int mass) {
    const bool has_point_sink = qs_smeared_sink_count(settings) <= settings->measure.sink_count;
    return (has_point_sink && qs_pair_count(settings) > 0) ||
           qs_three_points_need(settings, 0, mass);
}

/* With fewer than all columns at a time, every mass waits for its last ones. */
int qs_slots_at_once(const qs_settings *settings, int width) {
    const int masses = settings->quark_count, smeared = qs_smeared_sink_count(settings);
    const int waiting = width < QS_COLUMNS ? masses : 1;
    int staying = 0, sequential = waiting;
    for (int mass = 0; mass < masses; mass++) {
        staying += qs_forward_slot_stays(settings, mass);
        sequential += qs_three_points_need(settings, 1, mass);
    }
    const int unsmeared = staying + waiting < masses ? staying + waiting : masses;
    const bool copies = smeared > 1 || (smeared == 1 && staying > 0);
    const int forward =
        qs_pair_count(settings) > 0 ? staying + smeared * masses : unsmeared + copies;
    return forward > sequential ? forward : sequential;
}
