/* Memory limits, read from made-up /proc and /sys folders and from real limits on the process. */
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "lattice/core/memory.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

#define V1 "sys/fs/cgroup/memory/"
#define V2 "sys/fs/cgroup/"

static const struct {
    int64_t room;
    const char *files[12]; /* names and contents */
} machines[] = {
    {1024000, {"proc/self/cgroup", "0::/job\n", V2 "job/memory.max", "max\n"}},
    /* The tightest ancestor counts, and the page cache is free. */
    {3500,
     {"proc/self/cgroup", "0::/job/step\n", V2 "job/step/memory.max", "9000\n", V2 "job/memory.max",
      "5000\n", V2 "job/memory.current", "4990\n", V2 "job/memory.stat",
      "anon_thp 7\nanon 1000\nfile 3990\nshmem 500\n"}},
    {700, {"proc/self/cgroup", "0::/\n", V2 "memory.high", "1000\n", V2 "memory.current", "300\n"}},
    {0, {"proc/self/cgroup", "0::/\n", V2 "memory.max", "10\n", V2 "memory.stat", "anon 20\n"}},
    {4000,
     {"proc/self/cgroup", "5:cpuset:/other\n4:cpu,memory:/job/step\n0::/\n",
      V1 "job/step/memory.limit_in_bytes", "9223372036854771712\n", V1 "job/memory.limit_in_bytes",
      "5000\n", V1 "job/memory.stat", "rss 1\ntotal_cache 3000\ntotal_rss 1000\n",
      V1 "other/memory.limit_in_bytes", "1\n"}},
    /* In a container, the limit is on a group that cannot be seen, */
    {1900,
     {"proc/self/cgroup", "4:memory:/docker/a\n", V1 "memory.stat",
      "hierarchical_memory_limit 2000\ntotal_rss 100\n"}},
    /* or the mount starts below the root. */
    {800,
     {"proc/self/cgroup", "4:memory:/docker/a/job\n", "proc/self/mountinfo",
      "30 25 0:26 /docker/a /groups rw shared:9 - cgroup cgroup rw,memory\n",
      "groups/job/memory.limit_in_bytes", "800\n"}}};

static void plant(const char *root, const char *name, const char *content) {
    for (const char *slash = name; (slash = strchr(slash, '/')); slash++)
        mkdir(text("%s/%.*s", root, (int)(slash - name), name), 0700);
    write_text(text("%s/%s", root, name), content);
}

START_TEST(control_groups_limit_the_room) {
    const char *root = scratch_folder();
    plant(root, "proc/meminfo", "MemTotal: 2000 kB\nMemAvailable: 1000 kB\n");
    for (const char *const *file = machines[_i].files; *file; file += 2)
        plant(root, file[0], file[1]);
    ck_assert_int_eq(qs_memory_shared_room(root), machines[_i].room);
}
END_TEST

START_TEST(ranks_do_not_divide_a_limit_on_the_process) {
    const int resource = _i ? RLIMIT_DATA : RLIMIT_AS;
    const int64_t room = 32 << 20, huge = (int64_t)1 << 60;
    struct rlimit before;
    ck_assert_int_eq(getrlimit(resource, &before), 0);
    ck_assert_int_eq(setrlimit(resource, &(struct rlimit){(rlim_t)huge, before.rlim_max}), 0);
    const int64_t used = huge - qs_memory_own_room();
    setrlimit(resource, &(struct rlimit){(rlim_t)(used + room), before.rlim_max});
    const int64_t share = qs_memory_share(4);
    const bool half = qs_memory_can_map(room / 2), twice = qs_memory_can_map(2 * room);
    setrlimit(resource, &before);
    ck_assert(share > room / 2 && share <= room);
    ck_assert(half && !twice);
    ck_assert_int_lt(qs_memory_share(4), qs_memory_share(1) / 2);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, control_groups_limit_the_room, 0,
                        sizeof machines / sizeof *machines);
    tcase_add_loop_test(tests, ranks_do_not_divide_a_limit_on_the_process, 0, 2);
}
