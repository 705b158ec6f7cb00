/* What the machine, the control groups and the limits on the process leave. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "lattice/core/memory.h"

enum { TEXT_BYTES = 1024 };

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static FILE *open_in(const char *folder, const char *name) {
    char path[2 * TEXT_BYTES];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path ? fopen(path, "r")
                                                                                 : NULL;
}

/* The number after `key` at the start of a line of the file, or `absent`. */
static int64_t read_number(const char *folder, const char *name, const char *key, int64_t absent) {
    FILE *file = open_in(folder, name);
    if (!file)
        return absent;
    int64_t number = -1;
    char line[256];
    while (number < 0 && fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        char *end;
        const long long value = strtoll(line + strlen(key), &end, 10);
        if (end != line + strlen(key))
            number = value;
    }
    fclose(file);
    return number < 0 ? absent : number;
}

/* The two versions of control groups. A group gives up its page cache on demand, so only its
 * anonymous and shared memory count as used. */
typedef struct hierarchy {
    const char *controller; /* in /proc/self/cgroup and among the mount's options */
    const char *file_system, *usual_mount;
    const char *limit_files[2], *usage_file;
    const char *anonymous_key, *shared_key; /* in memory.stat */
} hierarchy;

static const hierarchy hierarchies[] = {{"",
                                         "cgroup2",
                                         "/sys/fs/cgroup",
                                         {"memory.max", "memory.high"},
                                         "memory.current",
                                         "anon ",
                                         "shmem "},
                                        {"memory",
                                         "cgroup",
                                         "/sys/fs/cgroup/memory",
                                         {"memory.limit_in_bytes", "memory.memsw.limit_in_bytes"},
                                         "memory.usage_in_bytes",
                                         "total_rss ",
                                         "total_shmem "}};

static int64_t room_in_group(const hierarchy *h, const char *folder) {
    /* Version 1 also tells of ancestors that a container cannot see. */
    int64_t limit = read_number(folder, "memory.stat", "hierarchical_memory_limit ", INT64_MAX);
    for (int i = 0; i < 2; i++)
        limit = least(limit, read_number(folder, h->limit_files[i], "", INT64_MAX));
    const int64_t anonymous = read_number(folder, "memory.stat", h->anonymous_key, -1);
    if (anonymous < 0)
        return limit - read_number(folder, h->usage_file, "", 0);
    return limit - anonymous - read_number(folder, "memory.stat", h->shared_key, 0);
}

/* Batch systems set the limit on some ancestor of the process's group. */
static int64_t room_in_ancestors(const hierarchy *h, const char *root, const char *mount,
                                 const char *group) {
    char folder[TEXT_BYTES];
    if (snprintf(folder, sizeof folder, "%s%s%s", root, mount, group) >= (int)sizeof folder)
        return INT64_MAX;
    const char *below_mount = folder + strlen(root) + strlen(mount);
    int64_t room = room_in_group(h, folder);
    for (char *slash; (slash = strrchr(below_mount, '/'));) {
        *slash = '\0';
        room = least(room, room_in_group(h, folder));
    }
    return room;
}

static bool in_list(const char *list, const char *word) {
    for (;; list++) {
        const size_t length = strcspn(list, ",");
        if (length == strlen(word) && strncmp(list, word, length) == 0)
            return true;
        list += length;
        if (!*list)
            return false;
    }
}

/* Lines are "number:controllers:group". */
static void find_group(const hierarchy *h, const char *root, char group[TEXT_BYTES]) {
    FILE *file = open_in(root, "proc/self/cgroup");
    if (!file)
        return;
    for (char line[TEXT_BYTES]; fgets(line, sizeof line, file);) {
        char *controllers = strchr(line, ':');
        char *path = controllers ? strchr(++controllers, ':') : NULL;
        if (!path)
            continue;
        *path++ = '\0';
        if (in_list(controllers, h->controller))
            snprintf(group, TEXT_BYTES, "%.*s", (int)strcspn(path, "\n"), path);
    }
    fclose(file);
}

/* A line of mountinfo is "id parent device top mount ... - type source options". The mount shows
 * the groups under `top`, which in a container is not the root. */
static int64_t room_under_mount(const hierarchy *h, const char *root, const char *line,
                                const char *group) {
    char top[512], mount[512], type[16], options[256];
    const char *second_half = strstr(line, " - ");
    if (!second_half || sscanf(line, "%*s %*s %*s %511s %511s", top, mount) != 2 ||
        sscanf(second_half, " - %15s %*s %255s", type, options) != 2 ||
        strcmp(type, h->file_system) != 0 || (*h->controller && !in_list(options, h->controller)))
        return INT64_MAX;
    const size_t hidden = strcmp(top, "/") == 0 ? 0 : strlen(top);
    if (strncmp(group, top, hidden) != 0 || (group[hidden] && group[hidden] != '/'))
        return INT64_MAX;
    return room_in_ancestors(h, root, mount, group + hidden);
}

static int64_t room_in_hierarchy(const hierarchy *h, const char *root) {
    char group[TEXT_BYTES] = "";
    find_group(h, root, group);
    int64_t room = room_in_ancestors(h, root, h->usual_mount, group);
    FILE *mounts = open_in(root, "proc/self/mountinfo");
    if (!mounts)
        return room;
    for (char line[2 * TEXT_BYTES]; fgets(line, sizeof line, mounts);)
        room = least(room, room_under_mount(h, root, line, group));
    fclose(mounts);
    return room;
}

int64_t qs_memory_shared_room(const char *root) {
    const int64_t installed = (int64_t)sysconf(_SC_PHYS_PAGES) * (sysconf(_SC_PAGESIZE) / 1024);
    int64_t room = 1024 * read_number(root, "proc/meminfo", "MemAvailable:", installed);
    for (size_t i = 0; i < sizeof hierarchies / sizeof *hierarchies; i++)
        room = least(room, room_in_hierarchy(&hierarchies[i], root));
    return room > 0 ? room : 0;
}

static int64_t limit_on(int resource) {
    struct rlimit limit;
    const bool set = getrlimit(resource, &limit) == 0 && limit.rlim_cur < (rlim_t)INT64_MAX;
    return set ? (int64_t)limit.rlim_cur : INT64_MAX;
}

bool qs_memory_is_limited(void) {
    return least(limit_on(RLIMIT_AS), limit_on(RLIMIT_DATA)) < INT64_MAX;
}

int64_t qs_memory_own_room(void) {
    const int64_t mapped = 1024 * read_number("/proc/self", "status", "VmSize:", 0);
    const int64_t data = 1024 * read_number("/proc/self", "status", "VmData:", 0);
    const int64_t room = least(limit_on(RLIMIT_AS) - mapped, limit_on(RLIMIT_DATA) - data);
    return room > 0 ? room : 0;
}

int64_t qs_memory_share(int ranks_on_node) {
    return least(qs_memory_shared_room("") / ranks_on_node, qs_memory_own_room());
}

bool qs_memory_can_map(size_t bytes) {
    void *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return start != MAP_FAILED && munmap(start, bytes) == 0;
}
