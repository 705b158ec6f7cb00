#include "src/sweep/worklist.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "src/results/match.h"
#include "src/results/source_files.h"
#include "src/results/staging.h"

static int by_text(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* A name may have gone if the folder knows of it. A pattern that matches no file any more stands
 * for one of the results that it once gave. */
static qs_status account_for(qs_worklist *list, int file, qs_error *error) {
    const char *path = list->output->settings->gauge.files[file];
    struct stat about;
    if (qs_inventory_find(&list->inventory, QS_BY_PLACE, list->places[file], NULL) ||
        lstat(path, &about) == 0 || !qs_means_absent(errno))
        return QS_OK;
    for (int i = 0; i < list->inventory.count; i++) {
        const qs_item *item = list->inventory.items[i];
        if (item->kind != QS_ITEM_RESULT ||
            fnmatch(list->places[file], item->keys[QS_BY_PLACE], FNM_PATHNAME) != 0)
            continue;
        free(list->places[file]);
        list->places[file] = strdup(item->keys[QS_BY_PLACE]);
        return qs_inventory_allocated(list->places[file] != NULL, error);
    }
    return QS_FAIL(error, QS_BAD_INPUT, "gauge.files: no file matches %.500s, and no result", path);
}

qs_status qs_worklist_init(qs_worklist *list, qs_output *output, bool force, qs_error *error) {
    const size_t count = (size_t)output->settings->gauge.count;
    *list = (qs_worklist){output, force, .places = calloc(count, sizeof(char *)),
                          .sorted_places = calloc(count, sizeof(char *))};
    QS_TRY(qs_inventory_allocated(list->places && list->sorted_places, error));
    list->count = (int)count;
    QS_TRY(qs_inventory_init(&list->inventory, output->folder, output->server, error));
    QS_TRY(qs_inventory_init(&list->replaced, output->folder, output->server, error));
    qs_locks locks;
    qs_locks_watch(&locks, output->folder);
    const qs_status status = qs_take_stock(&list->inventory, &locks, NULL, error);
    qs_locks_close(&locks);
    QS_TRY(status);
    for (int i = 0; i < list->count; i++) {
        list->places[i] =
            qs_place_of(output->settings->gauge.files[i], output->settings->gauge.stream);
        QS_TRY(qs_inventory_allocated(list->places[i] != NULL, error));
        QS_TRY(account_for(list, i, error));
    }
    memcpy(list->sorted_places, list->places, count * sizeof(char *));
    qsort(list->sorted_places, count, sizeof(char *), by_text);
    return QS_OK;
}

void qs_worklist_free(qs_worklist *list) {
    for (int i = 0; i < list->count; i++)
        free(list->places[i]);
    free(list->places);
    free(list->sorted_places);
    qs_inventory_free(&list->inventory);
    qs_inventory_free(&list->replaced);
    *list = (qs_worklist){0};
}

bool qs_worklist_has_place(const qs_worklist *list, const char *place) {
    return bsearch(&place, list->sorted_places, (size_t)list->count, sizeof(char *), by_text);
}

qs_item *qs_worklist_item(const qs_worklist *list, int file) {
    qs_item *note = qs_inventory_note_at(&list->inventory, list->places[file]);
    qs_item *result = qs_inventory_result_at(&list->inventory, list->places[file]);
    if (note && (note->kind == QS_ITEM_FAILED || note->kind == QS_ITEM_DUPLICATE))
        return note;
    return result && result->kind == QS_ITEM_RESULT ? result : note;
}

static const qs_earlier *judge_entry(qs_worklist *list, const qs_item *result, cJSON *entry) {
    cJSON *settings = qs_inventory_settings_of(&list->inventory, result);
    const bool plain = result->converged && qs_noise_judge(settings, entry) != QS_NOISE_BIASED;
    const bool force = list->force && result->inherited; /* or a failure would never be final */
    const int key = plain ? 1 + 2 * result->settings + force : 0;
    qs_earlier *verdict = &list->verdict;
    if (!key || list->verdict_key != key) {
        *verdict = (qs_earlier){.entry = entry, .settings = settings};
        verdict->kind = qs_earlier_judge(list->output->identity, force, verdict);
        verdict->entry = verdict->settings = NULL;
        list->verdict_key = key;
    }
    qs_path_in(list->output->folder, result->keys[QS_BY_RESULT], verdict->path);
    return verdict;
}

const qs_earlier *qs_worklist_judge(qs_worklist *list, const qs_item *result) {
    cJSON *entry = cJSON_Parse(result->entry);
    const qs_earlier *verdict = judge_entry(list, result, entry);
    cJSON_Delete(entry);
    return verdict;
}

/* A kill may have cut short the exchange of its SciDAC files, as the result grew. */
static bool is_half_grown(const qs_worklist *list, int file) {
    if (list->output->settings->output.propagators != QS_PROPAGATORS_SCIDAC)
        return false;
    qs_staging staging;
    qs_staging_init(&staging, list->output->folder, list->output->names.stems[file]);
    return !qs_is_absent(staging.path);
}

static bool ignores_mismatch(const cJSON *section) {
    return cJSON_IsTrue(cJSON_GetObjectItem(section, "ignore_mismatch"));
}

/* Whether files were let through that this run might refuse. */
static bool was_less_strict(const cJSON *settings, const qs_settings *run) {
    bool then = false, now = true;
    const cJSON *source;
    cJSON_ArrayForEach(source, qs_entry_list(settings, "source")) {
        then |= ignores_mismatch(source);
    }
    for (int i = 0; i < run->source_count; i++)
        now &= run->sources[i].type != QS_SOURCE_FILE || run->sources[i].ignore_mismatch;
    return (then && !now) || (ignores_mismatch(cJSON_GetObjectItem(settings, "gauge")) &&
                              !run->gauge.ignore_mismatch);
}

/* Whether reading the unchanged gauge file could still tell something against the result. */
static bool is_in_doubt(const qs_worklist *list, int file, const cJSON *settings,
                        const cJSON *entry) {
    const qs_settings *run = list->output->settings;
    return qs_noise_judge(settings, entry) != QS_NOISE_SOUND || was_less_strict(settings, run) ||
           is_half_grown(list, file) || qs_source_files_changed(entry, run, run->gauge.files[file]);
}

static bool serves(qs_worklist *list, int file, const qs_item *result, bool gone) {
    const cJSON *settings = qs_inventory_settings_of(&list->inventory, result);
    cJSON *entry = cJSON_Parse(result->entry);
    char stem[QS_NAME_BYTES];
    const bool done = judge_entry(list, result, entry)->kind == QS_EARLIER_REUSABLE &&
                      qs_names_set(&list->output->names, file,
                                   qs_result_stem(result->keys[QS_BY_RESULT], stem)) &&
                      (gone || !is_in_doubt(list, file, settings, entry));
    cJSON_Delete(entry);
    return done;
}

/* A twin that the run does not list would never grow, so its copy takes it over. */
static bool has_listed_twin(const qs_worklist *list, const qs_item *copy) {
    for (const qs_item *twin = NULL;
         (twin = qs_inventory_find(&list->inventory, QS_BY_FIELD, copy->keys[QS_BY_FIELD], twin));)
        if (twin->kind == QS_ITEM_RESULT && qs_worklist_has_place(list, twin->keys[QS_BY_PLACE]))
            return true;
    return false;
}

bool qs_worklist_is_done(qs_worklist *list, int file, const qs_stamp *stamp) {
    const qs_item *item = qs_worklist_item(list, file);
    const bool gone = !stamp->text[0];
    if (gone && item && item->kind == QS_ITEM_FAILED)
        item = qs_inventory_result_at(&list->inventory, list->places[file]);
    if (!item || stamp->cause || !(gone || qs_stamps_match(stamp, &item->gauge_stamp)))
        return false;
    if (item->kind == QS_ITEM_DUPLICATE)
        return gone || has_listed_twin(list, item);
    return item->kind == QS_ITEM_RESULT && serves(list, file, item, gone);
}

qs_status qs_worklist_look_again(qs_worklist *list, int file, qs_error *error) {
    /* NFS forgets what it has cached of a folder when that is opened. */
    const int folder = open(list->output->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0)
        close(folder);
    qs_item *item = qs_inventory_result_at(&list->inventory, list->places[file]);
    if (item)
        QS_TRY(qs_take_stock_of(&list->inventory, item->keys[QS_BY_RESULT], &item, error));
    char stem[QS_NAME_BYTES], name[QS_NAME_BYTES];
    for (int folders = 0; qs_stem_of(list->places[file], folders, stem); folders++) {
        qs_result_name(stem, name);
        QS_TRY(qs_take_stock_of(&list->inventory, name, &item, error));
    }
    return QS_OK;
}
