/* Claims, which exclude other nodes without any help from locks. A claim is a folder .claim.<key>
 * with one entry, the name of its owner. It is made under another name and then renamed, which the
 * file server refuses while a folder with an entry stands there. To remove a dead job's claim is to
 * remove that job's entry, so two jobs that do so at once cannot remove a new owner's claim.
 *
 * `folder` is a descriptor of the output folder. The functions return 0 or an errno. */
#ifndef QS_RESULTS_CLAIM_H
#define QS_RESULTS_CLAIM_H

#include "src/results/owner.h"

#define QS_CLAIM_PREFIX ".claim."

/* EEXIST if another has it, or if another's tidying came between. */
int qs_claim_make(int folder, uint64_t key, const qs_owner *owner);
/* ENOENT if nobody has it, and EBADMSG if its entry is not an owner's name. */
int qs_claim_read(int folder, uint64_t key, qs_owner *owner);
/* Leaves another owner's claim alone. With NULL, it removes only an empty one. */
int qs_claim_remove(int folder, uint64_t key, const qs_owner *owner);

/* The time of the entry, in seconds since 1970 by its owner's clock. ENOENT if it has gone. */
int qs_claim_touch(int folder, uint64_t key, const qs_owner *owner);
int qs_claim_time(int folder, uint64_t key, const qs_owner *owner, double *time);

/* False if the file's name is not that of a claim. */
bool qs_claim_key(const char *name, uint64_t *key);

#endif
