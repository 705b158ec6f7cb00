#include "src/results/owner.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/random.h"
#include "src/results/names.h"

#define FORMAT_VERSION "v1"

enum { LINE_BYTES = 1024, FIELDS_FROM_STATE_TO_START = 19 };

static bool read_line(const char *path, char line[LINE_BYTES]) {
    FILE *file = fopen(path, "re");
    const bool found = file && fgets(line, LINE_BYTES, file);
    if (file)
        fclose(file);
    return found;
}

typedef struct process_facts {
    uint64_t id, start;
    char state;
} process_facts;

/* The line is "id (name) state ...", and the name may hold spaces and brackets. */
static bool read_process(const char *path, process_facts *facts) {
    char line[LINE_BYTES];
    const char *field = read_line(path, line) ? strrchr(line, ')') : NULL;
    if (!field || field[1] != ' ')
        return false;
    field += 2;
    *facts = (process_facts){.id = strtoull(line, NULL, 10), .state = *field};
    for (int i = 0; field && i < FIELDS_FROM_STATE_TO_START; i++)
        field = strchr(field + 1, ' ');
    facts->start = field ? strtoull(field, NULL, 10) : 0;
    return field != NULL;
}

static uint64_t with_file(uint64_t hash, const struct stat *file) {
    return qs_mix_bits(qs_mix_bits(hash + (uint64_t)file->st_dev) + (uint64_t)file->st_ino);
}

qs_owner qs_owner_of_process(int lock_file) {
    qs_owner self = {.process = (uint64_t)getpid()};
    char boot[LINE_BYTES], host[256] = "";
    if (!read_line("/proc/sys/kernel/random/boot_id", boot))
        return self;
    struct stat file;
    if (lock_file >= 0 && fstat(lock_file, &file) == 0)
        self.lock_space = with_file(qs_name_hash(boot), &file);
    /* In a container, /proc may show the ids that processes have outside it. */
    process_facts facts;
    gethostname(host, sizeof host - 1);
    if (read_process("/proc/self/stat", &facts) && facts.id == self.process &&
        stat("/proc/self/ns/pid", &file) == 0) {
        self.process_space = with_file(qs_name_hash(boot) + qs_name_hash(host), &file);
        self.start = facts.start;
    }
    return self;
}

qs_life qs_owner_process_life(const qs_owner *self, const qs_owner *other) {
    if (!self->process_space || self->process_space != other->process_space)
        return QS_LIFE_UNKNOWN;
    if (kill((pid_t)other->process, 0) != 0 && errno == ESRCH)
        return QS_LIFE_ENDED;
    char path[64];
    process_facts facts;
    snprintf(path, sizeof path, "/proc/%" PRIu64 "/stat", other->process);
    if (!read_process(path, &facts))
        return QS_LIFE_UNKNOWN;
    /* Ids are used again, and a zombie keeps its id until its parent asks. */
    return facts.start == other->start && facts.state != 'Z' ? QS_LIFE_GOES_ON : QS_LIFE_ENDED;
}

const char *qs_owner_name(const qs_owner *owner, char name[QS_OWNER_BYTES]) {
    snprintf(name, QS_OWNER_BYTES,
             FORMAT_VERSION ".%" PRIx64 ".%" PRIx64 ".%" PRIx64 ".%" PRIx64 ".%" PRIx64 ".%" PRIx64,
             owner->id, owner->lock_space, owner->process_space, owner->process, owner->start,
             owner->timeout_ms);
    return name;
}

bool qs_owner_parse(const char *name, qs_owner *owner) {
    *owner = (qs_owner){0};
    uint64_t *const fields[] = {&owner->id,      &owner->lock_space, &owner->process_space,
                                &owner->process, &owner->start,      &owner->timeout_ms};
    const char *rest = name + strcspn(name, ".");
    for (size_t i = 0; i < sizeof fields / sizeof *fields && *rest == '.'; i++) {
        char *end;
        *fields[i] = strtoull(rest + 1, &end, 16);
        rest = end;
    }
    char again[QS_OWNER_BYTES];
    return strcmp(qs_owner_name(owner, again), name) == 0 && owner->id > 0 &&
           owner->id < INT64_MAX && owner->process > 0 && owner->process <= INT_MAX &&
           owner->timeout_ms > 0;
}
