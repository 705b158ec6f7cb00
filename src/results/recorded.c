#include "src/results/recorded.h"

#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/results/h5.h"
#include "src/results/identity.h"
#include "src/results/names.h"

enum { BATCH = 64 }; /* files for one child */

static qs_status print_pair(hid_t file, void *reply, qs_error *error) {
    if (qs_h5_read_integer_attribute(file, "format_version") != QS_RESULTS_VERSION)
        return QS_FAIL(error, QS_BAD_INPUT, "it has no known format version");
    cJSON *entry = qs_h5_read_json(file, "record"), *settings = qs_h5_read_json(file, "settings");
    char *first = cJSON_PrintUnformatted(entry), *second = cJSON_PrintUnformatted(settings);
    const bool whole = first && second && cJSON_IsObject(entry) && qs_identity_is_sound(settings);
    if (whole)
        fprintf(reply, "%s\n%s\n", first, second);
    free(first);
    free(second);
    cJSON_Delete(entry);
    cJSON_Delete(settings);
    return whole ? QS_OK : QS_FAIL(error, QS_BAD_INPUT, "its record or its settings are garbled");
}

/* The request is a row of paths, each with its zero byte. The reply has two lines for each. */
static qs_status print_pairs(const qs_child_call *call, qs_error *error) {
    const char *end = call->request.data + call->request.count;
    for (const char *path = call->request.data; path < end; path += strlen(path) + 1) {
        qs_child_note_progress(call);
        QS_TRY(qs_h5_read(path, print_pair, call->reply, error));
    }
    return QS_OK;
}

/* Moves `*lines` past the two. They are valid JSON, so only memory can be short. */
static qs_status parse_pair(const char **lines, cJSON **entry, cJSON **settings, qs_error *error) {
    const char *second = strchr(*lines, '\n') + 1, *next = strchr(second, '\n') + 1;
    *entry = cJSON_ParseWithLength(*lines, (size_t)(second - *lines));
    *settings = *entry ? cJSON_ParseWithLength(second, (size_t)(next - second)) : NULL;
    *lines = next;
    if (*settings)
        return QS_OK;
    cJSON_Delete(*entry);
    *entry = NULL;
    return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a result's record");
}

qs_status qs_recorded_read_one(const qs_child_server *server, const char *path, cJSON **entry,
                               cJSON **settings, qs_error *error) {
    *entry = *settings = NULL;
    qs_bytes reply;
    QS_TRY(qs_child_run_on(server, print_pairs, path, &reply, error));
    const char *lines = reply.data;
    const qs_status status = parse_pair(&lines, entry, settings, error);
    free(reply.data);
    return status;
}

typedef struct reading {
    const char *folder;
    const qs_child_server *server;
    qs_recorded_taker *take;
    void *user;
} reading;

/* The lines of all these files, or NULL if any of them fails. */
static char *read_together(const reading *now, char *const *names, int count) {
    qs_bytes paths = {malloc((size_t)count * QS_PATH_BYTES), 0}, reply = {0};
    for (int i = 0; paths.data && i < count; i++)
        paths.count += strlen(qs_path_in(now->folder, names[i], paths.data + paths.count)) + 1;
    if (paths.data)
        qs_child_run(now->server, print_pairs, paths, &reply, NULL);
    free(paths.data);
    return reply.data;
}

/* One damaged file can make the child crash at another. So after a failure each is read alone. */
static qs_status read_batch(const reading *now, char *const *names, int count, qs_error *error) {
    char *together = count > 1 ? read_together(now, names, count) : NULL, path[QS_PATH_BYTES];
    const char *lines = together;
    qs_status status = QS_OK;
    for (int i = 0; status == QS_OK && i < count; i++) {
        cJSON *entry, *settings;
        if (together)
            parse_pair(&lines, &entry, &settings, NULL);
        else
            qs_recorded_read_one(now->server, qs_path_in(now->folder, names[i], path), &entry,
                                 &settings, NULL);
        status = now->take(now->user, names[i], entry, settings, error);
        cJSON_Delete(entry);
        cJSON_Delete(settings);
    }
    free(together);
    return status;
}

qs_status qs_recorded_read(const char *folder, char *const *names, int count,
                           const qs_child_server *server, qs_recorded_taker *take, void *user,
                           qs_error *error) {
    const reading now = {folder, server, take, user};
    for (int first = 0; first < count; first += BATCH)
        QS_TRY(
            read_batch(&now, names + first, count - first < BATCH ? count - first : BATCH, error));
    return QS_OK;
}
