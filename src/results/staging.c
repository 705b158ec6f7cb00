#include "src/results/staging.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "src/results/entry.h"

#define PLAN_NAME ".renamings.json"

void qs_staging_init(qs_staging *staging, const char *folder, const char *stem) {
    *staging = (qs_staging){.folder = folder, .stem = stem};
    snprintf(staging->path, sizeof staging->path, "%s/.%s.growing", folder, stem);
}

static qs_status cannot(const char *action, const char *path, qs_error *error) {
    return QS_FAIL(error, QS_IO_ERROR, "%s: cannot %s: %s", path, action, strerror(errno));
}

/* -1 if there is no such file. */
static int64_t size_of(const char *folder, const char *name) {
    char path[QS_PATH_BYTES];
    struct stat found;
    return stat(qs_path_in(folder, name, path), &found) == 0 ? found.st_size : -1;
}

/* An empty `new_name` removes the file. One that has gone was moved before a kill. */
static qs_status move(const char *folder, const char *name, const char *new_folder,
                      const char *new_name, qs_error *error) {
    char from[QS_PATH_BYTES], to[QS_PATH_BYTES];
    qs_path_in(folder, name, from);
    const int outcome =
        *new_name ? rename(from, qs_path_in(new_folder, new_name, to)) : unlink(from);
    return outcome == 0 || errno == ENOENT ? QS_OK
                                           : cannot(*new_name ? "move" : "remove", from, error);
}

static bool add_renaming(cJSON *plan, const char *name, const char *new_name) {
    cJSON *item = cJSON_CreateObject();
    return cJSON_AddItemToArray(cJSON_GetObjectItem(plan, "renamings"), item) &&
           qs_entry_set_text(item, "from", name) && qs_entry_set_text(item, "to", new_name);
}

static bool plan_file(const qs_staging *staging, const qs_match *match, int source, int mass,
                      bool keep, cJSON *plan, int64_t *bytes) {
    const qs_axis *sources = &match->axes[QS_SOURCE_AXIS], *masses = &match->axes[QS_MASS_AXIS];
    char name[QS_NAME_BYTES], earlier[QS_NAME_BYTES];
    qs_propagator_name(staging->stem, sources->count, source, mass, name);
    qs_propagator_name(staging->stem, sources->held, sources->origin[source], masses->origin[mass],
                       earlier);
    const bool held = sources->origin[source] != QS_NOT_HELD && masses->origin[mass] != QS_NOT_HELD;
    const int64_t earlier_size = held ? size_of(staging->folder, earlier) : -1;
    const bool kept = keep && earlier_size >= 0;
    const int64_t size = kept ? earlier_size : size_of(staging->path, name);
    *bytes += size > 0 ? size : 0;
    if (kept && strcmp(earlier, name) == 0)
        return move(staging->path, name, NULL, "", NULL) == QS_OK;
    return earlier_size < 0 || add_renaming(plan, earlier, kept ? name : "");
}

cJSON *qs_staging_plan(const qs_staging *staging, const qs_match *match, bool keep,
                       int64_t *bytes) {
    cJSON *plan = cJSON_CreateObject();
    bool whole = qs_entry_set_number(plan, "format_version", QS_RESULTS_VERSION) &&
                 cJSON_AddArrayToObject(plan, "renamings");
    *bytes = 0;
    for (int source = 0; source < match->axes[QS_SOURCE_AXIS].count; source++)
        for (int mass = 0; whole && mass < match->axes[QS_MASS_AXIS].count; mass++)
            whole = plan_file(staging, match, source, mass, keep, plan, bytes);
    if (whole)
        return plan;
    cJSON_Delete(plan);
    return NULL;
}

static cJSON *read_plan(const qs_staging *staging) {
    char path[QS_PATH_BYTES];
    const int64_t size = size_of(staging->path, PLAN_NAME);
    FILE *file = size > 0 ? fopen(qs_path_in(staging->path, PLAN_NAME, path), "rb") : NULL;
    if (!file)
        return NULL;
    char *text = malloc((size_t)size);
    cJSON *plan = text ? cJSON_ParseWithLength(text, fread(text, 1, (size_t)size, file)) : NULL;
    free(text);
    fclose(file);
    return plan;
}

/* The earlier propagators whose names change join the staged ones, under their new names. */
static qs_status withdraw_earlier(const qs_staging *staging, qs_error *error) {
    cJSON *plan = read_plan(staging);
    const cJSON *renamings = qs_entry_list(plan, "renamings"), *item;
    qs_status status =
        renamings && qs_entry_number(plan, "format_version") == QS_RESULTS_VERSION
            ? QS_OK
            : QS_FAIL(error, QS_IO_ERROR, "%s: cannot read its " PLAN_NAME, staging->path);
    cJSON_ArrayForEach(item, renamings) {
        if (status == QS_OK)
            status = move(staging->folder, qs_entry_text(item, "from"), staging->path,
                          qs_entry_text(item, "to"), error);
    }
    cJSON_Delete(plan);
    return status;
}

static int is_staged(const struct dirent *file) {
    return strcmp(file->d_name, ".") != 0 && strcmp(file->d_name, "..") != 0 &&
           strcmp(file->d_name, PLAN_NAME) != 0;
}

/* Moves the staged files to the result's folder, or removes them. */
static qs_status empty_folder(const qs_staging *staging, bool publish, qs_error *error) {
    struct dirent **files;
    const int count = scandir(staging->path, &files, is_staged, NULL);
    if (count < 0)
        return cannot("read", staging->path, error);
    qs_status status = QS_OK;
    for (int i = 0; i < count; i++) {
        const char *name = files[i]->d_name;
        if (status == QS_OK)
            status = move(staging->path, name, staging->folder, publish ? name : "", error);
        free(files[i]);
    }
    free((void *)files);
    return status;
}

/* Only a file that is known to be absent may decide that the staged ones are dropped. */
static qs_status look_for(const qs_staging *staging, const char *name, bool *found,
                          qs_error *error) {
    *found = size_of(staging->path, name) >= 0;
    return *found || errno == ENOENT ? QS_OK : cannot("read", staging->path, error);
}

qs_status qs_staging_settle(const qs_staging *staging, qs_error *error) {
    if (access(staging->path, F_OK) != 0)
        return QS_OK;
    char result[QS_NAME_BYTES];
    qs_result_name(staging->stem, result);
    bool committed, waiting;
    QS_TRY(look_for(staging, PLAN_NAME, &committed, error));
    QS_TRY(look_for(staging, result, &waiting, error));
    if (committed && waiting) {
        QS_TRY(withdraw_earlier(staging, error));
        QS_TRY(move(staging->path, result, staging->folder, result, error));
    }
    QS_TRY(empty_folder(staging, committed, error));
    QS_TRY(move(staging->path, PLAN_NAME, NULL, "", error));
    return rmdir(staging->path) == 0 ? QS_OK : cannot("remove", staging->path, error);
}

qs_status qs_staging_begin(const qs_staging *staging, qs_error *error) {
    return mkdir(staging->path, 0777) == 0 ? QS_OK : cannot("create", staging->path, error);
}

qs_status qs_staging_commit(const qs_staging *staging, const cJSON *plan, qs_error *error) {
    char path[QS_PATH_BYTES], *text = cJSON_PrintUnformatted(plan);
    const qs_status status =
        text ? qs_atomic_save(qs_path_in(staging->path, PLAN_NAME, path), text, strlen(text), error)
             : QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the list of renamings");
    free(text);
    return status == QS_OK ? qs_staging_settle(staging, error) : status;
}
