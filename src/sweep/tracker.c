#include "src/sweep/tracker.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool speaks(const qs_tracker *tracker) {
    return qs_comm_rank(tracker->group) == 0;
}

bool qs_tracker_stopped(const qs_tracker *tracker) {
    const bool lost = tracker->locks && qs_locks_are_lost(tracker->locks, false);
    return qs_comm_any(tracker->group, lost || tracker->observer->stop(tracker->observer->user));
}

bool qs_tracker_has_lost_work(const qs_tracker *tracker) {
    return qs_comm_any(tracker->group, tracker->locks && qs_locks_are_lost(tracker->locks, true));
}

void qs_tracker_advance(qs_tracker *tracker, double share) {
    qs_progress *progress = &tracker->progress;
    /* An earlier result may turn out to be of other data. */
    progress->total = fmax(progress->total, tracker->solved + 1);
    progress->done = fmax(progress->done, tracker->solved + share);
    if (speaks(tracker))
        tracker->observer->progress(tracker->observer->user, progress);
}

void qs_tracker_announce_plan(qs_tracker *tracker, const qs_plan *plan) {
    char before[256], now[256];
    tracker->announced.keep = plan->keep; /* it follows the masses, of which growing solves some */
    qs_plan_describe(&tracker->announced, before, sizeof before);
    qs_plan_describe(plan, now, sizeof now);
    if (speaks(tracker) && strcmp(before, now) != 0)
        tracker->observer->new_plan(tracker->observer->user, now);
    tracker->announced = *plan;
}

void qs_tracker_warn(const qs_tracker *tracker, qs_record *record, const char *format, ...) {
    if (!speaks(tracker))
        return;
    char sentence[sizeof record->failure.message], line[QS_PATH_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    qs_record_warning(record, sentence);
    snprintf(line, sizeof line, "%s: %s", record->file, sentence);
    tracker->observer->warning(tracker->observer->user, line);
}
