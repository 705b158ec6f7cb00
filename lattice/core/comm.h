/* Ranks: all that passes between processes goes through here. A NULL qs_comm is one process.
 * A communicator serves one thread at a time, which in a parallel region is the master. */
#ifndef QS_CORE_COMM_H
#define QS_CORE_COMM_H

#include <stdbool.h>

#include "quarkshift.h"

/* For programs: starts MPI if a launcher such as mpirun started this process, else gives NULL.
 * Fails if that is the launcher of another MPI. */
qs_status qs_comm_start(qs_comm **world, qs_error *error);
/* The same, but it starts MPI whatever the environment says. */
qs_status qs_comm_start_anyway(qs_comm **world, qs_error *error);
void qs_comm_finish(qs_comm *world);

int qs_comm_rank(const qs_comm *comm);
int qs_comm_size(const qs_comm *comm);
/* How many of the ranks share this one's memory. */
int qs_comm_ranks_on_node(const qs_comm *comm);
/* The ranks that give the same `group` form a new communicator. */
qs_status qs_comm_split(const qs_comm *comm, int group, qs_comm **part, qs_error *error);

/* The same ranks, with messages that cannot meet those of `comm`. Each public handle works on a
 * duplicate of its own, so that handles can work at once. Collective. Free it by qs_comm_destroy.
 */
qs_status qs_comm_duplicate(const qs_comm *comm, qs_comm **copy, qs_error *error);
/* Are both duplicates of one communicator, or that one itself? */
bool qs_comm_same_origin(const qs_comm *a, const qs_comm *b);
/* Fails if MPI's thread level does not let this thread communicate. Public calls start with it. */
qs_status qs_comm_check_thread(const qs_comm *comm, qs_error *error);

/* Reductions work in place and leave the same bits on every rank, as MPI_Allreduce must. Between
 * ranks, the maximum takes a NaN for infinity. */
void qs_comm_sum(const qs_comm *comm, double *values, int64_t count);
void qs_comm_max(const qs_comm *comm, double *values, int64_t count);
void qs_comm_sum_integers(const qs_comm *comm, uint64_t *values, int64_t count);
void qs_comm_xor(const qs_comm *comm, uint64_t *values, int64_t count);
bool qs_comm_any(const qs_comm *comm, bool flag);
void qs_comm_broadcast(const qs_comm *comm, void *data, size_t bytes, int root);

/* The lowest failing rank's status and message become everyone's. Call it after any step that can
 * fail on one rank alone, before the next collective step. */
qs_status qs_comm_first_failure(const qs_comm *comm, qs_status status, qs_error *error);
static inline qs_status qs_comm_agree(const qs_comm *comm, qs_status status, qs_error *error) {
    const qs_status first = qs_comm_first_failure(comm, status, error);
    return first != QS_OK ? first : status;
}

/* qs_comm_agree on whether every rank got its memory; `what` names it in the message. */
qs_status qs_comm_memory_failure(const qs_comm *comm, bool allocated, const char *what,
                                 qs_error *error);
static inline qs_status qs_comm_allocated(const qs_comm *comm, bool allocated, const char *what,
                                          qs_error *error) {
    return qs_comm_memory_failure(comm, allocated, what, error) == QS_OK && allocated
               ? QS_OK
               : QS_OUT_OF_MEMORY;
}

/* Blocking messages of any size, between different ranks. */
void qs_comm_send(const qs_comm *comm, const void *data, size_t bytes, int to);
void qs_comm_receive(const qs_comm *comm, void *data, size_t bytes, int from);
/* Both at once; a rank may name itself. */
void qs_comm_exchange(const qs_comm *comm, const void *out, int to, void *in, int from,
                      size_t bytes);

/* Up to eight exchanges of any size that run while the caller computes. */
typedef struct qs_transfer {
    const void *out;
    void *in;
    size_t out_bytes, in_bytes;
    int to, from;
} qs_transfer;
void qs_comm_begin_transfers(const qs_comm *comm, const qs_transfer *transfers, int count);
/* Many MPIs move a large message only inside their calls, so call this now and then meanwhile. */
void qs_comm_progress(const qs_comm *comm);
void qs_comm_end_transfers(const qs_comm *comm);

/* An existing file that several ranks write at once, through MPI-IO. Opening and closing are
 * collective. Opening gives NULL on all ranks if there is only one, or if MPI cannot do it. */
typedef struct qs_comm_file qs_comm_file;
qs_comm_file *qs_comm_file_open(const qs_comm *comm, const char *path);
/* These two return 0 or this rank's errno. Closing flushes to the disk. */
int qs_comm_file_write(qs_comm_file *file, const void *data, size_t bytes, int64_t offset);
int qs_comm_file_close(qs_comm_file *file);

/* What this rank has sent so far, on all communicators of the same origin. */
typedef struct qs_traffic {
    int64_t bytes, messages, reductions;
} qs_traffic;
qs_traffic qs_comm_traffic(const qs_comm *comm);

#endif
