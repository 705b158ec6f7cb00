/* Whether the other jobs in a folder live. The first of these that tells anything decides:
 *
 * 1. A job whose lock is held lives.
 * 2. On its own node, the table of processes tells.
 * 3. A free lock shows death, but only if it would be seen here: it has been seen before, or is on
 *    the same file under the same kernel.
 * 4. A job is dead if its heartbeat is older than its timeout, and then stays still for three more
 *    beats. Those are timed by this process, so a wrong clock or a file server's pause kills
 * nobody.
 *
 * Whoever finds a job dead removes the claim on its id. That tells the others, and the job itself
 * if it was only suspended. */
#ifndef QS_RESULTS_PEERS_H
#define QS_RESULTS_PEERS_H

#include "src/results/owner.h"

typedef struct qs_peers {
    int folder, lock_file; /* descriptors, or -1 */
    qs_owner self;         /* without an id it only reads: it removes nothing and cannot wait */
    int count;
    struct qs_peer *known;
} qs_peers;

/* Closes no descriptor. */
void qs_peers_free(qs_peers *peers);

/* QS_LIFE_UNKNOWN until it has shown life, or is found dead. */
qs_life qs_peer_life(qs_peers *peers, const qs_owner *owner);

typedef struct qs_roll_call {
    int ended;      /* since they were last asked about */
    int silent;     /* have shown no life since the given time, and are not yet known to be dead */
    double timeout; /* the longest of those, in seconds */
} qs_roll_call;

/* Looks again at all that were taken to live. `since` is by qs_seconds. */
qs_roll_call qs_peers_call(qs_peers *peers, double since);

#endif
