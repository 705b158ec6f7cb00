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
#include "src/results/stamp.h"

#define PLAN_NAME ".renamings.json"

void qs_staging_init(qs_staging *staging, const char *folder, const char *stem) {
    *staging = (qs_staging){.folder = folder, .stem = stem};
    snprintf(staging->path, sizeof staging->path, "%s/.%s.growing", folder, stem);
}

static qs_status cannot(const char *action, const char *path, qs_error *error) {
    return QS_FAIL(error, QS_IO_ERROR, "%s: cannot %s: %s", path, action, strerror(errno));
}

/* The size is -1 only for a file that is known to be absent. */
static qs_status size_of(const char *folder, const char *name, int64_t *size, qs_error *error) {
    char path[QS_PATH_BYTES];
    struct stat found;
    *size = stat(qs_path_in(folder, name, path), &found) == 0 ? found.st_size : -1;
    return *size >= 0 || qs_means_absent(errno) ? QS_OK : cannot("read", path, error);
}

static qs_status allocated(bool whole, qs_error *error) {
    return whole ? QS_OK
                 : QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the list of renamings");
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

static qs_status plan_file(const qs_staging *staging, const qs_match *match, int source, int mass,
                           bool keep, cJSON *plan, int64_t *bytes, qs_error *error) {
    const qs_axis *sources = &match->axes[QS_SOURCE_AXIS], *masses = &match->axes[QS_MASS_AXIS];
    char name[QS_NAME_BYTES], earlier[QS_NAME_BYTES];
    qs_propagator_name(staging->stem, sources->count, source, mass, name);
    qs_propagator_name(staging->stem, sources->held, sources->origin[source], masses->origin[mass],
                       earlier);
    const bool held = sources->origin[source] != QS_NOT_HELD && masses->origin[mass] != QS_NOT_HELD;
    int64_t earlier_size = -1, staged_size;
    if (held)
        QS_TRY(size_of(staging->folder, earlier, &earlier_size, error));
    QS_TRY(size_of(staging->path, name, &staged_size, error));
    const bool kept = keep && earlier_size >= 0;
    const int64_t size = kept ? earlier_size : staged_size;
    *bytes += size > 0 ? size : 0;
    if (kept && strcmp(earlier, name) == 0)
        return move(staging->path, name, NULL, "", error);
    return allocated(earlier_size < 0 || add_renaming(plan, earlier, kept ? name : ""), error);
}

qs_status qs_staging_plan(const qs_staging *staging, const qs_match *match, bool keep, cJSON **plan,
                          int64_t *bytes, qs_error *error) {
    *plan = cJSON_CreateObject();
    QS_TRY(allocated(qs_entry_set_number(*plan, "format_version", QS_RESULTS_VERSION) &&
                         cJSON_AddArrayToObject(*plan, "renamings"),
                     error));
    *bytes = 0;
    for (int source = 0; source < match->axes[QS_SOURCE_AXIS].count; source++)
        for (int mass = 0; mass < match->axes[QS_MASS_AXIS].count; mass++)
            QS_TRY(plan_file(staging, match, source, mass, keep, *plan, bytes, error));
    return QS_OK;
}

static cJSON *read_plan(const qs_staging *staging, int64_t size) {
    char path[QS_PATH_BYTES];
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
static qs_status withdraw_earlier(const qs_staging *staging, int64_t plan_size, qs_error *error) {
    cJSON *plan = read_plan(staging, plan_size);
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

qs_status qs_staging_settle(const qs_staging *staging, qs_error *error) {
    if (qs_is_absent(staging->path))
        return QS_OK;
    char result[QS_NAME_BYTES];
    qs_result_name(staging->stem, result);
    int64_t plan_size, result_size;
    QS_TRY(size_of(staging->path, PLAN_NAME, &plan_size, error));
    QS_TRY(size_of(staging->path, result, &result_size, error));
    const bool committed = plan_size >= 0;
    if (committed && result_size >= 0) {
        QS_TRY(withdraw_earlier(staging, plan_size, error));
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
             : allocated(false, error);
    free(text);
    return status == QS_OK ? qs_staging_settle(staging, error) : status;
}
