/* The job that owns a claim: all that another job needs in order to tell whether it still lives.
 * It is stored as a file name, which appears whole or not at all. */
#ifndef QS_RESULTS_OWNER_H
#define QS_RESULTS_OWNER_H

#include <stdbool.h>
#include <stdint.h>

enum { QS_OWNER_BYTES = 128 };

typedef struct qs_owner {
    uint64_t id;
    /* Hashes, and 0 if unknown. Two jobs with equal `lock_space` lock one file under one kernel,
     * and with equal `process_space` they mean the same by a process id. */
    uint64_t lock_space, process_space;
    uint64_t process, start; /* the id, and the time of its start in clock ticks since booting */
    uint64_t timeout_ms;     /* after so long without a heartbeat, it may be taken for dead */
} qs_owner;

typedef enum qs_life { QS_LIFE_UNKNOWN, QS_LIFE_ENDED, QS_LIFE_GOES_ON } qs_life;

/* This process, without `id` and `timeout_ms`. `lock_file` is a descriptor, or -1 if it takes no
 * locks. */
qs_owner qs_owner_of_process(int lock_file);
/* What the table of processes tells `self` about `other`. */
qs_life qs_owner_process_life(const qs_owner *self, const qs_owner *other);

/* Returns `name`. */
const char *qs_owner_name(const qs_owner *owner, char name[QS_OWNER_BYTES]);
/* False unless it is a name that qs_owner_name gives. */
bool qs_owner_parse(const char *name, qs_owner *owner);

#endif
