/* fcntl locks on single bytes of one empty file in the folder. The system frees them when their
 * process dies, but they may hold only within a node, or be refused. The file stays, as NFS cannot
 * remove one safely under a lock. */
#ifndef QS_RESULTS_LOCK_FILE_H
#define QS_RESULTS_LOCK_FILE_H

#include "src/results/owner.h"

#define QS_LOCK_NAME ".jobs.lock"

/* A descriptor, or -1 if there are no locks to be had, which the other functions accept. Only a
 * job creates the file. */
int qs_lock_file_open(const char *folder, bool for_job);
void qs_lock_file_close(int file);

/* False only if another job is known to hold it. Never waits. */
bool qs_lock_file_take(int file, uint64_t byte);
void qs_lock_file_release(int file, uint64_t byte);
/* Of another job's lock, as far as this node sees: QS_LIFE_ENDED if the byte is free. */
qs_life qs_lock_file_ask(int file, uint64_t byte);

#endif
