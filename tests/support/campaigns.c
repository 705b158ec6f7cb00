#include "tests/support/campaigns.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/results/catalogue.h"

const char *campaign_folder(const char *pattern) {
    const char *folder = scratch_folder();
    setenv("OMP_NUM_THREADS", "1", 1);
    write_text(text("%s/run.yaml", folder),
               text("gauge:\n  files: %s\naction: {masses: 3}\n", pattern));
    return folder;
}

void stage(const char *folder, const char *stream, int first, int count, int seed) {
    mkdir(text("%s/%s", folder, stream), 0700);
    for (int i = 0; i < count; i++)
        write_gauge(text("%s/%s/conf.%d", folder, stream, first + i), tiny_lattice, WEAK_FIELD,
                    (uint64_t)seed + (uint64_t)i);
}

void unstage(const char *folder, const char *stream, int first, int count) {
    for (int i = 0; i < count; i++)
        ck_assert_int_eq(unlink(text("%s/%s/conf.%d", folder, stream, first + i)), 0);
}

void move_file(const char *folder, const char *from, const char *to) {
    ck_assert_int_eq(rename(text("%s/%s", folder, from), text("%s/%s", folder, to)), 0);
}

int count_files(const char *folder, const char *name) {
    char pattern[QS_PATH_BYTES];
    glob_t found = {0};
    glob(qs_path_in(folder, name, pattern), 0, NULL, &found);
    const int count = (int)found.gl_pathc;
    globfree(&found);
    return count;
}

void wait_for_files(const char *folder, const char *name, int count) {
    while (count_files(folder, name) < count)
        usleep(500);
}

int count_solved(program_result run) {
    return count_occurrences(run.err, " hops");
}

const cJSON *status_of(const char *folder) {
    const program_result status = RUN_PROGRAM("status", text("%s/out", folder), "--json");
    assert_exit(status, 0);
    return lasting_json(status.out);
}

const char *counts_of(const cJSON *status) {
    return text("%g %g %g %g", qs_entry_number(status, "done"), qs_entry_number(status, "running"),
                qs_entry_number(status, "failed"), qs_entry_number(status, "missing"));
}

const char *listed_results(const char *folder) {
    qs_error error;
    qs_catalogue catalogue;
    ASSERT_OK(qs_catalogue_read(text("%s/out", folder), &catalogue, &error));
    const char *all = "";
    for (int i = 0, stream = -1; i < catalogue.count; i++) {
        const qs_listing *listing = &catalogue.configurations[i];
        if (!listing->has_result)
            continue;
        if (listing->stream != stream)
            all = text("%s%s%s:", all, *all ? "; " : "", listing->stream_name);
        stream = listing->stream;
        all = text("%s %lld", all, (long long)listing->number);
    }
    qs_catalogue_free(&catalogue);
    return all;
}
