/* Reads the input as the name of a claim, and as that of its owner. */
#include <stdlib.h>
#include <string.h>

#include "src/results/claim.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *name = strndup((const char *)data, size), again[QS_OWNER_BYTES];
    uint64_t key;
    qs_owner owner;
    if (!name || (qs_claim_key(name, &key) && strlen(name) != strlen(QS_CLAIM_PREFIX) + 16))
        abort();
    /* The process id is passed to kill, where 0 and negative ones mean whole groups. */
    if (qs_owner_parse(name, &owner) &&
        (strcmp(qs_owner_name(&owner, again), name) != 0 || (int)owner.process <= 0))
        abort();
    free(name);
    return 0;
}
