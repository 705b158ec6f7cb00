#include "src/results/peers.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "lattice/core/timers.h"
#include "src/results/claim.h"
#include "src/results/heartbeat.h"
#include "src/results/lock_file.h"
#include "src/results/stamp.h"

enum { BEATS_TO_CONFIRM = 3 };

/* Its times are by qs_seconds, except for `beat`. */
typedef struct qs_peer {
    qs_owner owner;
    bool lock_seen, ended, counted;
    double beat;        /* the latest, by its own clock */
    double looked;      /* when that was last read */
    double still_since; /* when that was first read */
    double lived;       /* a time at which it certainly lived */
    double suspected;   /* when its timeout was found to have passed, or infinity */
} peer;

void qs_peers_free(qs_peers *peers) {
    free(peers->known);
    peers->known = NULL;
    peers->count = 0;
}

/* NULL if memory is short. */
static peer *find_or_add(qs_peers *peers, const qs_owner *owner) {
    for (int i = 0; i < peers->count; i++)
        if (peers->known[i].owner.id == owner->id)
            return &peers->known[i];
    peer *known = realloc(peers->known, ((size_t)peers->count + 1) * sizeof *known);
    if (!known)
        return NULL;
    peers->known = known;
    known[peers->count] = (peer){*owner, .beat = NAN, .looked = -INFINITY, .lived = -INFINITY};
    return &known[peers->count++];
}

static double timeout_of(const peer *other) {
    return 1e-3 * (double)other->owner.timeout_ms;
}

static qs_life by_lock_or_process(const qs_peers *peers, peer *other) {
    const qs_life lock = qs_lock_file_ask(peers->lock_file, other->owner.id);
    other->lock_seen |= lock == QS_LIFE_GOES_ON;
    if (lock == QS_LIFE_GOES_ON)
        return lock;
    const qs_life process = qs_owner_process_life(&peers->self, &other->owner);
    if (process != QS_LIFE_UNKNOWN)
        return process;
    const uint64_t space = peers->self.lock_space;
    return other->lock_seen || (space && space == other->owner.lock_space) ? lock : QS_LIFE_UNKNOWN;
}

/* The heartbeat was read at some time between `start` and now. */
static bool has_fallen_silent(const qs_peers *peers, peer *other, double beat, double start) {
    const double now = qs_seconds();
    if (beat != other->beat) {
        other->beat = beat;
        other->lived = fmax(other->lived, other->looked);
        other->still_since = now;
        other->suspected = INFINITY;
    }
    other->looked = start;
    /* The second measure serves if its clock is ahead of this one. */
    if (fmax(qs_time_now() - beat, start - other->still_since) <= timeout_of(other))
        return false;
    other->suspected = fmin(other->suspected, now);
    return !peers->self.id ||
           start - other->suspected > BEATS_TO_CONFIRM * qs_heartbeat_period(&other->owner);
}

static void look_at(const qs_peers *peers, peer *other) {
    const double start = qs_seconds();
    const qs_life life = by_lock_or_process(peers, other);
    double beat;
    const int cause = qs_claim_time(peers->folder, other->owner.id, &other->owner, &beat);
    const bool dead = life == QS_LIFE_ENDED || (life == QS_LIFE_UNKNOWN && !cause &&
                                                has_fallen_silent(peers, other, beat, start));
    if (dead && peers->self.id)
        qs_claim_remove(peers->folder, other->owner.id, &other->owner);
    /* A job without that claim holds nothing, but it may be just about to make it. */
    other->ended = dead || cause == ENOENT;
    /* Nothing is taken from a job whose heartbeat cannot be read, and nobody waits for it. */
    if (life == QS_LIFE_GOES_ON || cause)
        other->lived = start;
}

qs_life qs_peer_life(qs_peers *peers, const qs_owner *owner) {
    peer *other = find_or_add(peers, owner);
    if (!other)
        return QS_LIFE_UNKNOWN;
    look_at(peers, other);
    return other->ended ? QS_LIFE_ENDED : isinf(other->lived) ? QS_LIFE_UNKNOWN : QS_LIFE_GOES_ON;
}

qs_roll_call qs_peers_call(qs_peers *peers, double since) {
    qs_roll_call call = {0};
    for (int i = 0; i < peers->count; i++) {
        peer *other = &peers->known[i];
        if (!other->ended && other->lived < since)
            look_at(peers, other);
        call.ended += other->ended && !other->counted;
        other->counted = other->ended;
        if (!other->ended && other->lived < since) {
            call.silent++;
            call.timeout = fmax(call.timeout, timeout_of(other));
        }
    }
    return call;
}
