/* Memory for fields, and how much of it there is. */
#ifndef QS_CORE_MEMORY_H
#define QS_CORE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* count * size zeroed bytes, aligned to a cache line; NULL if they cannot be had. Large blocks are
 * untouched huge pages, so they land beside the thread that first writes them. */
void *qs_allocate(int64_t count, size_t size);
void qs_release(void *block);

/* Bytes that this process can still take, where `ranks_on_node` of them share the machine's memory
 * and the control group's. Limits on the process (ulimit -v and -d) are its own. */
int64_t qs_memory_share(int ranks_on_node);
static inline int64_t qs_memory_available(void) {
    return qs_memory_share(1);
}

/* The two parts of that. `root` is put before /proc and /sys, and is "" outside tests. */
int64_t qs_memory_shared_room(const char *root);
int64_t qs_memory_own_room(void);

bool qs_memory_is_limited(void); /* by ulimit -v or -d */
/* Whether a library that cannot report a failure would get a mapping of this size now. */
bool qs_memory_can_map(size_t bytes);

#endif
