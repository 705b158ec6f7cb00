#include "src/krylov/processes.h"

#include <math.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "lattice/core/random.h"

enum { LOTS = 64, MOST_ROUNDS = 16, PIECE = 1 << 24 };

/* A number that no other process or thread has. */
static uint64_t own_ticket(void) {
    uint64_t entropy;
    if (getentropy(&entropy, sizeof entropy) != 0)
        entropy = qs_mix_bits((uint64_t)getpid()) ^ (uintptr_t)&entropy;
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    return qs_mix_bits(entropy) ^ (uint64_t)now.tv_nsec;
}

/* Each candidate draws a lot, and those with the rarest lot stay. Returns how many stand. */
static double draw_lots(qs_processes *processes, uint64_t random, double *drawn) {
    double counts[LOTS] = {0}, fewest = INFINITY;
    const int own = (int)(random % LOTS);
    counts[own] = processes->is_root;
    processes->sum(processes->user, counts, LOTS);
    int rarest = -1;
    *drawn = 0;
    for (int lot = 0; lot < LOTS; lot++) {
        *drawn += counts[lot];
        if (counts[lot] > 0 && counts[lot] < fewest) {
            fewest = counts[lot];
            rarest = lot;
        }
    }
    processes->is_root &= own == rarest;
    return fewest;
}

/* A callback that adds in another order on each process shows it on random numbers. */
static bool sums_differ(const qs_processes *processes, uint64_t ticket) {
    double sums[LOTS], roots[LOTS];
    for (uint64_t i = 0; i < LOTS; i++)
        sums[i] = 1 / (1 + (double)(qs_mix_bits(~ticket + i) >> 44));
    processes->sum(processes->user, sums, LOTS);
    memcpy(roots, sums, sizeof roots);
    qs_processes_broadcast(processes, roots, LOTS);
    bool same = true;
    for (int i = 0; i < LOTS; i++)
        same &= sums[i] == roots[i];
    return !qs_processes_all(processes, same);
}

qs_processes qs_processes_join(qs_sum_callback sum, void *user) {
    qs_processes processes = {.sum = sum, .user = user, .is_root = true};
    const uint64_t ticket = sum ? own_ticket() : 0;
    for (uint64_t round = 0; sum && round < MOST_ROUNDS && !processes.has_root; round++) {
        double drawn;
        const double standing = draw_lots(&processes, qs_mix_bits(ticket + round), &drawn);
        if (drawn == 1)
            return processes;
        processes.has_root = standing == 1;
    }
    processes.sums_differ = processes.has_root && sums_differ(&processes, ticket);
    return processes;
}

/* Adding zeros is exact, in any order. */
void qs_processes_broadcast(const qs_processes *processes, double *values, int64_t count) {
    if (!processes->sum || !processes->has_root)
        return;
    if (!processes->is_root)
        memset(values, 0, (size_t)count * sizeof *values);
    for (int64_t done = 0; done < count; done += PIECE)
        processes->sum(processes->user, values + done,
                       count - done < PIECE ? (int)(count - done) : PIECE);
}

void qs_processes_sum(const qs_processes *processes, double *values, int count) {
    if (processes->sum)
        processes->sum(processes->user, values, count);
    if (processes->sums_differ)
        qs_processes_broadcast(processes, values, count);
}

bool qs_processes_all(const qs_processes *processes, bool condition) {
    double failures = !condition;
    if (processes->sum)
        processes->sum(processes->user, &failures, 1);
    return condition && failures == 0;
}
