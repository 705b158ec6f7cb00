#include "src/results/source_files.h"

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

/* The size and the time of the last change. False if there is no such file. */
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

bool qs_source_files_changed(const cJSON *entry, const qs_settings *settings,
                             const char *gauge_file) {
    for (int i = 0; i < settings->source_count; i++) {
        qs_source source = settings->sources[i];
        source.gauge_file = gauge_file;
        const cJSON *before = source.pattern ? listed(entry, source.pattern) : NULL;
        char path[QS_PATH_BYTES], stamp[STAMP_BYTES], sum[QS_CRC_TEXT];
        if (before && read_stamp(qs_source_path(&source, path), stamp) &&
            strcmp(stamp, qs_entry_text(before, "stamp")) != 0 &&
            qs_file_crc(path, NULL, sum, NULL) == QS_OK &&
            strcmp(sum, qs_entry_text(before, "crc32")) != 0)
            return true;
    }
    return false;
}
