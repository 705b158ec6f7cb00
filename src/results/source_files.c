#include "src/results/source_files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "lattice/core/status.h"
#include "lattice/files/file_crc.h"

enum { STAMP_BYTES = 64 };

static const char list_key[] = "source_files";

/* NULL if the entry lacks it. */
static const cJSON *listed(const cJSON *entry, const char *pattern) {
    return cJSON_GetObjectItemCaseSensitive(cJSON_GetObjectItem(entry, list_key), pattern);
}

/* The size and the time of the last change. False if stat fails. */
static bool read_stamp(const char *path, char stamp[STAMP_BYTES]) {
    struct stat facts;
    if (stat(path, &facts) != 0)
        return false;
    snprintf(stamp, STAMP_BYTES, "%lld %lld.%09ld", (long long)facts.st_size,
             (long long)facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec);
    return true;
}

qs_status qs_source_files_add(qs_record *record, const qs_source *source, const cJSON *earlier,
                              const qs_comm *comm, qs_error *error) {
    if (cJSON_GetObjectItemCaseSensitive(record->source_files, source->pattern))
        return QS_OK;
    char path[QS_PATH_BYTES], full[QS_PATH_BYTES], stamp[STAMP_BYTES] = "", sum[QS_CRC_TEXT];
    read_stamp(qs_source_path(source, path), stamp);
    QS_TRY(qs_file_crc(path, comm, sum, error));
    const cJSON *before = listed(earlier, source->pattern);
    if (before && strcmp(qs_entry_text(before, "crc32"), sum) != 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "source file %s has changed, so the result that was made from it cannot "
                       "grow; put the file back, or remove the result",
                       path);
    if (!record->source_files)
        record->source_files = cJSON_CreateObject();
    cJSON *item = cJSON_AddObjectToObject(record->source_files, source->pattern);
    const bool whole = qs_entry_set_text(item, "file", realpath(path, full) ? full : path) &&
                       qs_entry_set_text(item, "crc32", sum) &&
                       qs_entry_set_text(item, "stamp", stamp);
    return qs_comm_allocated(comm, whole, "the record", error);
}

static bool add_the_rest(cJSON *entry, const cJSON *files) {
    for (const cJSON *item = cJSON_IsObject(files) ? files->child : NULL; item; item = item->next) {
        cJSON *list = cJSON_GetObjectItem(entry, list_key);
        if (listed(entry, item->string))
            continue;
        cJSON *copy = cJSON_Duplicate(item, true);
        if (!cJSON_AddItemToObject(list ? list : cJSON_AddObjectToObject(entry, list_key),
                                   item->string, copy)) {
            cJSON_Delete(copy);
            return false;
        }
    }
    return true;
}

bool qs_source_files_note(cJSON *entry, const qs_record *record) {
    return add_the_rest(entry, record->source_files) &&
           add_the_rest(entry, cJSON_GetObjectItem(record->earlier, list_key));
}

static qs_status compare_file(const char *path, const cJSON *before, bool *changed,
                              qs_error *error) {
    char stamp[STAMP_BYTES], sum[QS_CRC_TEXT];
    if (read_stamp(path, stamp) ? strcmp(stamp, qs_entry_text(before, "stamp")) == 0
                                : qs_means_absent(errno))
        return QS_OK;
    QS_TRY(qs_file_crc(path, NULL, sum, error));
    *changed = strcmp(sum, qs_entry_text(before, "crc32")) != 0;
    return QS_OK;
}

qs_status qs_source_files_compare(const cJSON *entry, const qs_settings *settings,
                                  const char *gauge_file, bool *changed, qs_error *error) {
    *changed = false;
    for (int i = 0; !*changed && i < settings->source_count; i++) {
        qs_source source = settings->sources[i];
        source.gauge_file = gauge_file;
        const cJSON *before = source.pattern ? listed(entry, source.pattern) : NULL;
        char path[QS_PATH_BYTES];
        if (before)
            QS_TRY(compare_file(qs_source_path(&source, path), before, changed, error));
    }
    return QS_OK;
}

bool qs_source_files_changed(const cJSON *entry, const qs_settings *settings,
                             const char *gauge_file) {
    bool changed;
    return qs_source_files_compare(entry, settings, gauge_file, &changed, NULL) != QS_OK || changed;
}
