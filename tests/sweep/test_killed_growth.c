/* A process is killed before each change of a name that growing makes. This program's own rename
 * and unlink stand in for the C library's, so the sweep runs in a child of it. */
#include <fcntl.h>
#include <omp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "src/sweep/sweep.h"
#include "tests/support/grown.h"

#define NAME "conf.0"

static int changes_left; /* 0: no kill */

static void count_change(void) {
    if (changes_left > 0 && --changes_left == 0)
        raise(SIGKILL);
}

int rename(const char *from, const char *to) { /* NOLINT: the library's names are reserved */
    count_change();
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int unlink(const char *path) { /* NOLINT: likewise */
    count_change();
    return unlinkat(AT_FDCWD, path, 0);
}

static bool never(void *user) {
    return user != NULL;
}

static void ignore_text(void *user, const char *sentence) {
    (void)user, (void)sentence;
}

static void ignore_progress(void *user, const qs_progress *progress) {
    (void)user, (void)progress;
}

static void ignore_entry(void *user, int configuration, const cJSON *entry) {
    (void)user, (void)configuration, (void)entry;
}

static qs_status sweep_into(const char *run_file, const char *output) {
    qs_error error;
    qs_settings settings;
    qs_sweep *sweep;
    qs_status status = qs_settings_read(run_file, 1, ARGUMENTS(text("output.directory=%s", output)),
                                        &settings, &error);
    const qs_sweep_request request = {.settings = &settings,
                                      .observer = {.stop = never,
                                                   .new_plan = ignore_text,
                                                   .unreadable = ignore_text,
                                                   .warning = ignore_text,
                                                   .progress = ignore_progress,
                                                   .finished = ignore_entry}};
    if (status == QS_OK)
        status = qs_sweep_create(&request, &sweep, &error);
    return status == QS_OK ? qs_sweep_run(sweep, &error) : status;
}

/* False if it was killed. */
static bool survives(const char *run_file, const char *output, int fatal_change) {
    const pid_t child = fork();
    if (child == 0) {
        changes_left = fatal_change;
        _exit((int)sweep_into(run_file, output));
    }
    int state;
    ck_assert_int_eq(waitpid(child, &state, 0), child);
    ck_assert_msg(state == 0 || (WIFSIGNALED(state) && WTERMSIG(state) == SIGKILL), "state %x",
                  state);
    return state == 0;
}

/* A name may be missing for a while, but never holds another propagator. */
static void assert_names_are_true(const char *output, const char *whole) {
    char *names = text("%s", folder_listing(output, "."));
    for (const char *name; (name = strsep(&names, " "));)
        if (name[0] != '.' && strstr(name, ".lime"))
            assert_same_scidac_file(text("%s/%s", output, name), text("%s/%s", whole, name));
}

static const struct {
    const char *before, *after, *format;
} cases[] = {
    {"action: {masses: [4, 6]}", "action: {masses: [6, 5, 4]}", "scidac"},
    {"action: {masses: 4}", "action: {masses: 4}\nsource: [{type: z2}, {type: point}]", "scidac"},
    {"action: {masses: [4, 6]}", "action: {masses: [6, 5, 4]}", "hdf5"}};

static const char *write_run_file(const char *path, const char *settings, const char *format) {
    write_text(path,
               text("gauge: {files: " NAME "}\noutput: {propagators: %s}\n%s\n", format, settings));
    return path;
}

/* The run that follows is killed too, ever later, so that finishing the exchange is cut as well. */
START_TEST(a_kill_at_any_step_loses_nothing) {
    omp_set_num_threads(1); /* threads do not survive a fork */
    const char *folder = sweep_folder(tiny_lattice, 1), *format = cases[_i].format;
    const char *small = write_run_file(text("%s/a.yaml", folder), cases[_i].before, format);
    const char *large = write_run_file(text("%s/b.yaml", folder), cases[_i].after, format);
    const char *before = text("%s/before", folder), *fresh = text("%s/fresh", folder);
    ck_assert(survives(small, before, 0) && survives(large, fresh, 0));
    int kills = 0, kills_once_grown = 0;
    for (const char *output; !survives(large, output = snapshot(before), kills + 1); kills++) {
        const bool grown =
            cJSON_Compare(cJSON_GetObjectItem(result_json(output, NAME, "record"), "hops"),
                          cJSON_GetObjectItem(result_json(before, NAME, "record"), "hops"),
                          true) == 0;
        kills_once_grown += grown;
        assert_names_are_true(output, grown ? fresh : before);
        survives(large, output, 1 + kills % 5);
        ck_assert(survives(large, output, 0));
        assert_reads_like(output, fresh, NAME);
        assert_bits_kept(before, output, NAME);
    }
    ck_assert(kills_once_grown > 0 && kills_once_grown < kills);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_kill_at_any_step_loses_nothing, 0, sizeof cases / sizeof *cases);
}
