#include "src/results/heartbeat.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

#include "lattice/core/timers.h"
#include "src/results/claim.h"

enum { BEATS_PER_TIMEOUT = 30, STACK_BYTES = 1 << 20 };

struct qs_heartbeat {
    int folder;
    qs_owner owner;
    _Atomic double last; /* by qs_seconds */
    atomic_bool lost;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t wake;
    bool stopping; /* under the mutex */
};

double qs_heartbeat_period(const qs_owner *owner) {
    return 1e-3 * (double)owner->timeout_ms / BEATS_PER_TIMEOUT;
}

static void beat(qs_heartbeat *heartbeat) {
    const double start = qs_seconds();
    if (qs_claim_touch(heartbeat->folder, heartbeat->owner.id, &heartbeat->owner) == ENOENT)
        heartbeat->lost = true;
    heartbeat->last = start;
}

static void *keep_beating(void *argument) {
    qs_heartbeat *heartbeat = argument;
    pthread_mutex_lock(&heartbeat->mutex);
    while (!heartbeat->stopping) {
        const double next = qs_seconds() + qs_heartbeat_period(&heartbeat->owner);
        const struct timespec until = {(time_t)next, (long)(1e9 * (next - floor(next)))};
        if (pthread_cond_timedwait(&heartbeat->wake, &heartbeat->mutex, &until) != 0)
            beat(heartbeat);
    }
    pthread_mutex_unlock(&heartbeat->mutex);
    return NULL;
}

/* Signals are left to the threads that expect them. */
static bool start_thread(qs_heartbeat *heartbeat) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    const bool started =
        pthread_create(&heartbeat->thread, &attributes, keep_beating, heartbeat) == 0;
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

static void destroy(qs_heartbeat *heartbeat) {
    pthread_cond_destroy(&heartbeat->wake);
    pthread_mutex_destroy(&heartbeat->mutex);
    free(heartbeat);
}

qs_heartbeat *qs_heartbeat_start(int folder, const qs_owner *owner) {
    qs_heartbeat *heartbeat = malloc(sizeof *heartbeat);
    if (!heartbeat)
        return NULL;
    *heartbeat = (qs_heartbeat){.folder = folder, .owner = *owner, .last = qs_seconds()};
    pthread_mutex_init(&heartbeat->mutex, NULL);
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC); /* that of qs_seconds */
    pthread_cond_init(&heartbeat->wake, &attributes);
    pthread_condattr_destroy(&attributes);
    if (start_thread(heartbeat))
        return heartbeat;
    destroy(heartbeat);
    return NULL;
}

void qs_heartbeat_stop(qs_heartbeat *heartbeat) {
    if (!heartbeat)
        return;
    pthread_mutex_lock(&heartbeat->mutex);
    heartbeat->stopping = true;
    pthread_cond_signal(&heartbeat->wake);
    pthread_mutex_unlock(&heartbeat->mutex);
    pthread_join(heartbeat->thread, NULL);
    destroy(heartbeat);
}

bool qs_heartbeat_is_lost(qs_heartbeat *heartbeat, bool afresh) {
    if (afresh || qs_seconds() > heartbeat->last + 2 * qs_heartbeat_period(&heartbeat->owner))
        beat(heartbeat);
    return heartbeat->lost;
}
