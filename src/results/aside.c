#include "src/results/aside.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "lattice/files/shared_file.h"
#include "src/results/folder.h"
#include "src/results/h5.h"
#include "src/results/recorded.h"
#include "src/results/scidac_files.h"
#include "src/results/staging.h"

static qs_status cannot(const char *action, const char *path, int cause, qs_error *error) {
    return QS_FAIL(error, QS_IO_ERROR, "%s: cannot %s: %s", path, action, strerror(cause));
}

static const char *result_path(const char *folder, const char *stem, char path[QS_PATH_BYTES]) {
    char name[QS_NAME_BYTES];
    qs_result_name(stem, name);
    return qs_path_in(folder, name, path);
}

static qs_status is_taken(const char *folder, const char *stem, bool *taken, qs_error *error) {
    char path[QS_PATH_BYTES];
    struct stat found;
    *taken = lstat(result_path(folder, stem, path), &found) == 0;
    return *taken || qs_means_absent(errno) ? QS_OK : cannot("read", path, errno, error);
}

static qs_status move_result(const char *folder, const char *stem, const char *new_folder,
                             const char *new_stem, qs_error *error) {
    char from[QS_PATH_BYTES], to[QS_PATH_BYTES];
    QS_TRY(qs_scidac_files_move(folder, stem, new_folder, new_stem, error));
    if (rename(result_path(folder, stem, from), result_path(new_folder, new_stem, to)) == 0)
        return QS_OK;
    return QS_FAIL(error, QS_IO_ERROR, "%s: cannot move it to %s: %s", from, to, strerror(errno));
}

qs_status qs_aside_put(const char *folder, const char *stem, char target[QS_NAME_BYTES],
                       qs_error *error) {
    qs_staging staging;
    qs_staging_init(&staging, folder, stem);
    QS_TRY(qs_staging_settle(&staging, error));
    const size_t length = strlen(target);
    char path[QS_PATH_BYTES];
    bool taken = true;
    for (int number = 1; taken; number++) {
        if (number > 1)
            snprintf(target + length, QS_NAME_BYTES - length, ".%d", number);
        QS_TRY(is_taken(qs_path_in(folder, target, path), stem, &taken, error));
    }
    QS_TRY(qs_folder_make(path, error));
    return move_result(folder, stem, path, stem, error);
}

/* The fingerprint comes from a file, and may be garbled. */
void qs_aside_target(const char *fingerprint, char target[QS_NAME_BYTES]) {
    const bool sound = *fingerprint && !fingerprint[strspn(fingerprint, "0123456789abcdef")];
    snprintf(target, QS_NAME_BYTES, QS_REPLACED_NAME "/%.16s", sound ? fingerprint : "unknown");
}

/* `name` is a path within the results folder. */
typedef qs_status name_reader(qs_inventory *aside, const char *name, qs_error *error);

/* A folder that does not exist has no names. */
static qs_status read_each(qs_inventory *aside, const char *inner, const char *pattern,
                           name_reader *read_one, qs_error *error) {
    char path[QS_PATH_BYTES];
    struct dirent **files;
    const int count = scandir(qs_path_in(aside->folder, inner, path), &files, NULL, alphasort);
    if (count < 0)
        return qs_means_absent(errno) ? QS_OK : cannot("read", path, errno, error);
    qs_status status = QS_OK;
    for (int i = 0; i < count; i++) {
        if (status == QS_OK && fnmatch(pattern, files[i]->d_name, 0) == 0)
            status = read_one(aside, qs_path_in(inner, files[i]->d_name, path), error);
        free(files[i]);
    }
    free((void *)files);
    return status;
}

static qs_status read_result(qs_inventory *aside, const char *name, qs_error *error) {
    char path[QS_PATH_BYTES];
    const qs_stamp stamp = qs_stamp_of(qs_path_in(aside->folder, name, path));
    if (stamp.cause)
        return cannot("read", path, stamp.cause, error);
    cJSON *entry, *settings;
    const qs_status status = qs_recorded_read_one(aside->server, path, &entry, &settings, error);
    if (status == QS_BAD_INPUT || (status != QS_OK && qs_is_absent(path)))
        return QS_OK; /* damaged, or another job has just brought it back */
    if (status != QS_OK) {
        qs_error_prefix(error, "%s cannot be read", path);
        return status;
    }
    qs_item *item = qs_item_of_entry(entry, NULL);
    if (item) {
        item->kind = QS_ITEM_RESULT;
        item->time = qs_stamp_time(&stamp);
        item->settings = qs_inventory_add_settings(aside, settings);
    }
    cJSON_Delete(entry);
    cJSON_Delete(settings);
    if (item && item->settings >= 0 && qs_item_set_key(item, QS_BY_RESULT, name))
        return qs_inventory_put(aside, item, error);
    qs_item_destroy(item);
    return qs_inventory_allocated(false, error);
}

static qs_status read_results(qs_inventory *aside, const char *inner, qs_error *error) {
    return read_each(aside, inner, "*.h5", read_result, error);
}

qs_status qs_aside_read(qs_inventory *aside, const char *fingerprint, qs_error *error) {
    if (!fingerprint)
        return read_each(aside, QS_REPLACED_NAME, "[0-9a-f]*", read_results, error);
    char target[QS_NAME_BYTES];
    qs_aside_target(fingerprint, target);
    return read_results(aside, target, error);
}

/* The request is a path, the origin and the result's name, each with its zero byte. */
static qs_status amend_record(const qs_child_call *call, qs_error *error) {
    const char *path = call->request.data, *origin = path + strlen(path) + 1;
    const hid_t file = qs_h5_open(path, H5F_ACC_RDWR);
    cJSON *entry = qs_h5_read_json(file, "record");
    const bool written = entry && qs_entry_set_text(entry, "gauge_origin", origin) &&
                         qs_entry_set_text(entry, "result", origin + strlen(origin) + 1) &&
                         H5Ldelete(file, "record", H5P_DEFAULT) >= 0 &&
                         qs_h5_write_json(file, "record", entry);
    cJSON_Delete(entry);
    return H5Fclose(file) >= 0 && written
               ? QS_OK
               : QS_FAIL(error, QS_IO_ERROR, "HDF5 cannot write the record of its copy");
}

static qs_status make_amended_copy(const qs_inventory *aside, const qs_atomic_file *copy,
                                   const char *stem, const char *origin, qs_error *error) {
    struct stat found;
    if (stat(copy->path, &found) != 0)
        return cannot("read", copy->path, errno, error);
    QS_TRY(qs_shared_copy(NULL, copy->path, copy, (qs_file_span){0, 0, found.st_size}, error));
    char words[2 * QS_PATH_BYTES + QS_NAME_BYTES], name[QS_NAME_BYTES];
    qs_result_name(stem, name);
    const int bytes = snprintf(words, sizeof words, "%s%c%.*s%c%s", copy->temporary, 0,
                               QS_PATH_BYTES - 1, origin, 0, name);
    qs_bytes reply;
    const qs_status status = qs_child_run(aside->server, amend_record,
                                          (qs_bytes){words, (size_t)bytes + 1}, &reply, error);
    free(reply.data);
    if (status != QS_OK)
        qs_error_prefix(error, "%s", copy->path);
    return status;
}

/* A copy is changed, so that a kill cannot harm the result. */
static qs_status change_origin(const qs_inventory *aside, const char *path, const char *stem,
                               const char *origin, qs_error *error) {
    qs_atomic_file copy;
    QS_TRY(qs_atomic_open(&copy, path, error));
    const qs_status status = make_amended_copy(aside, &copy, stem, origin, error);
    if (status == QS_OK)
        return qs_atomic_commit(&copy, error);
    qs_atomic_discard(&copy);
    return status;
}

qs_status qs_aside_bring_back(const qs_inventory *aside, const qs_item *item, const char *stem,
                              const char *origin, qs_error *error) {
    char path[QS_PATH_BYTES], inner[QS_PATH_BYTES], old_stem[QS_NAME_BYTES];
    qs_path_in(aside->folder, item->keys[QS_BY_RESULT], path);
    snprintf(inner, sizeof inner, "%.*s", (int)(qs_last_part(path) - path) - 1, path);
    qs_result_stem(qs_last_part(path), old_stem);
    bool taken;
    QS_TRY(is_taken(aside->folder, stem, &taken, error));
    if (taken)
        return QS_FAIL(error, QS_IO_ERROR, "%s cannot come back: %s.h5 is in the way", path, stem);
    if (strcmp(origin, item->origin) != 0 || strcmp(stem, old_stem) != 0)
        QS_TRY(change_origin(aside, path, stem, origin, error));
    QS_TRY(move_result(inner, old_stem, aside->folder, stem, error));
    rmdir(inner); /* if it is empty */
    return QS_OK;
}
