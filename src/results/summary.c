#include "src/results/summary.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "lattice/core/escape.h"
#include "lattice/core/status.h"
#include "src/results/names.h"

#define RESUMED ",\"resumed\":true}"

enum { BUFFER_BYTES = 1 << 16 };
#define MAX_BYTES ((int64_t)4 << 30)

static double checksum_of(const char *line) {
    return (double)crc32(0, (const Bytef *)line, (uInt)strlen(line));
}

/* ---- Writing ---- */

typedef struct writer {
    qs_atomic_file file;
    int64_t offset;
    size_t used;
    char buffer[BUFFER_BYTES];
} writer;

static qs_status flush(writer *out, qs_error *error) {
    QS_TRY(qs_atomic_write(&out->file, out->buffer, out->used, out->offset, error));
    out->offset += (int64_t)out->used;
    out->used = 0;
    return QS_OK;
}

static qs_status append_bytes(writer *out, const char *text, size_t bytes, qs_error *error) {
    for (size_t done = 0; done < bytes;) {
        if (out->used == BUFFER_BYTES)
            QS_TRY(flush(out, error));
        const size_t room = BUFFER_BYTES - out->used;
        const size_t piece = bytes - done < room ? bytes - done : room;
        memcpy(out->buffer + out->used, text + done, piece);
        out->used += piece;
        done += piece;
    }
    return QS_OK;
}

static qs_status append(writer *out, const char *text, qs_error *error) {
    return append_bytes(out, text, strlen(text), error);
}

static qs_status append_json(writer *out, const cJSON *item, qs_error *error) {
    char *text = qs_escape_json(cJSON_PrintUnformatted(item));
    const qs_status status = text ? append(out, text, error) : qs_inventory_allocated(false, error);
    free(text);
    return status;
}

static qs_status append_entry(writer *out, const qs_item *item, qs_error *error) {
    if (item->kind != QS_ITEM_RESULT || !item->inherited)
        return append(out, item->entry, error);
    QS_TRY(append_bytes(out, item->entry, strlen(item->entry) - 1, error));
    return append(out, RESUMED, error);
}

static qs_status append_index(writer *out, const qs_item *item, qs_error *error) {
    cJSON *index = qs_item_index(item);
    const bool whole = index && qs_entry_set_number(index, "crc32", checksum_of(item->entry));
    const qs_status status = append_json(out, whole ? index : NULL, error);
    cJSON_Delete(index);
    return status;
}

static qs_status append_list(writer *out, qs_item *const *items, int count, bool index,
                             qs_error *error) {
    QS_TRY(append(out, index ? ",\n\"index\": [" : ",\n\"configurations\": [", error));
    for (int i = 0; i < count; i++) {
        QS_TRY(append(out, i ? ",\n" : "\n", error));
        QS_TRY(index ? append_index(out, items[i], error) : append_entry(out, items[i], error));
    }
    return append(out, "\n]", error);
}

static qs_status append_all(writer *out, const qs_inventory *inventory, const cJSON *settings,
                            qs_item *const *items, int count, bool complete, qs_error *error) {
    char head[256];
    snprintf(head, sizeof head,
             "{\n\"format\": \"quarkshift summary\",\n\"format_version\": %d,\n"
             "\"program_version\": \"%s\",\n\"complete\": %s,\n\"settings\": ",
             QS_RESULTS_VERSION, qs_version(), complete ? "true" : "false");
    QS_TRY(append(out, head, error));
    QS_TRY(append_json(out, settings, error));
    QS_TRY(append_list(out, items, count, false, error));
    QS_TRY(append(out, ",\n\"result_settings\": ", error));
    QS_TRY(append_json(out, inventory->settings, error));
    QS_TRY(append_list(out, items, count, true, error));
    QS_TRY(append(out, "\n}\n", error));
    return flush(out, error);
}

qs_status qs_summary_write(const qs_inventory *inventory, const cJSON *settings,
                           qs_item *const *items, int count, bool complete, qs_error *error) {
    char path[QS_PATH_BYTES];
    writer out = {.offset = 0};
    QS_TRY(qs_atomic_open(&out.file, qs_path_in(inventory->folder, QS_SUMMARY_NAME, path), error));
    const qs_status status = append_all(&out, inventory, settings, items, count, complete, error);
    if (status == QS_OK)
        return qs_atomic_commit(&out.file, error);
    qs_atomic_discard(&out.file);
    return status;
}

/* ---- Reading ---- */

typedef struct reader {
    const char *text, *at, *end;
    qs_summary *summary;
    int capacity;
} reader;

static qs_status invalid(const reader *in, qs_error *error) {
    return QS_FAIL(error, QS_BAD_INPUT, "not valid JSON at byte %td", in->at - in->text);
}

static bool accept_sign(reader *in, char sign) {
    in->at += strspn(in->at, " \t\r\n");
    const bool found = *in->at == sign;
    in->at += found;
    in->at += strspn(in->at, " \t\r\n");
    return found;
}

static cJSON *next_value(reader *in) {
    return cJSON_ParseWithLengthOpts(in->at, (size_t)(in->end - in->at), &in->at, false);
}

/* The text as it stands, which saves printing it; NULL unless it is laid out as we write it. */
static char *line_between(const char *start, const char *end, const cJSON *entry) {
    size_t bytes = (size_t)(end - start);
    if (!cJSON_IsObject(entry) || memchr(start, '\n', bytes))
        return NULL;
    if (cJSON_HasObjectItem(entry, "resumed")) {
        if (bytes < sizeof RESUMED || memcmp(end - strlen(RESUMED), RESUMED, strlen(RESUMED)) != 0)
            return NULL;
        bytes -= strlen(RESUMED) - 1;
    }
    char *line = strndup(start, bytes);
    if (line)
        line[bytes - 1] = '}';
    return qs_escape_json(line);
}

static qs_status read_entry(reader *in, qs_error *error) {
    qs_summary *summary = in->summary;
    if (summary->count == in->capacity) {
        in->capacity = 2 * in->capacity + 64;
        qs_item **items = realloc(summary->items, (size_t)in->capacity * sizeof(qs_item *));
        if (!items)
            return qs_inventory_allocated(false, error);
        summary->items = items;
    }
    const char *start = in->at;
    cJSON *entry = next_value(in);
    if (!entry)
        return invalid(in, error);
    qs_item *item = qs_item_of_entry(entry, line_between(start, in->at, entry));
    cJSON_Delete(entry);
    if (item)
        summary->items[summary->count++] = item;
    return qs_inventory_allocated(item != NULL, error);
}

static qs_status read_member(reader *in, const char *key, qs_error *error) {
    if (!key || !accept_sign(in, ':'))
        return invalid(in, error);
    if (strcmp(key, "configurations") != 0 || !accept_sign(in, '[')) {
        cJSON *value = next_value(in);
        return value ? qs_inventory_allocated(qs_entry_set(in->summary->head, key, value), error)
                     : invalid(in, error);
    }
    if (accept_sign(in, ']'))
        return QS_OK;
    do
        QS_TRY(read_entry(in, error));
    while (accept_sign(in, ','));
    return accept_sign(in, ']') ? QS_OK : invalid(in, error);
}

static qs_status read_document(reader *in, qs_error *error) {
    if (!accept_sign(in, '{'))
        return QS_FAIL(error, QS_BAD_INPUT, "not valid JSON of a summary: it is no object");
    if (accept_sign(in, '}'))
        return QS_OK;
    do {
        cJSON *key = next_value(in);
        const qs_status status = read_member(in, cJSON_GetStringValue(key), error);
        cJSON_Delete(key);
        QS_TRY(status);
    } while (accept_sign(in, ','));
    return accept_sign(in, '}') ? QS_OK : invalid(in, error);
}

static qs_status apply_index(qs_summary *summary, qs_error *error) {
    const cJSON *index = cJSON_GetArrayItem(qs_entry_list(summary->head, "index"), 0);
    for (int i = 0; index && i < summary->count; i++, index = index->next)
        if (qs_entry_number(index, "crc32") == checksum_of(summary->items[i]->entry))
            QS_TRY(qs_inventory_allocated(qs_item_take_index(summary->items[i], index), error));
    return QS_OK;
}

static qs_status system_error(int cause, qs_error *error) {
    return QS_FAIL(error, QS_IO_ERROR, "%s", strerror(cause));
}

/* Not mapped: on NFS another node may replace the file meanwhile, which must be an error. */
static qs_status read_open_file(int descriptor, qs_summary *summary, qs_error *error) {
    struct stat facts;
    if (fstat(descriptor, &facts) != 0)
        return system_error(errno, error);
    if (!S_ISREG(facts.st_mode) || facts.st_size > MAX_BYTES)
        return QS_FAIL(error, QS_BAD_INPUT, "not a file of at most 4 GiB");
    const size_t bytes = (size_t)facts.st_size;
    char *text = malloc(bytes + 1);
    if (!text)
        return qs_inventory_allocated(false, error);
    size_t done = 0;
    ssize_t got = 0;
    while (done < bytes && (got = read(descriptor, text + done, bytes - done)) > 0)
        done += (size_t)got;
    text[done] = '\0';
    reader in = {text, text, text + done + 1, summary, 0};
    const qs_status status = got < 0 ? system_error(errno, error) : read_document(&in, error);
    free(text);
    return status == QS_OK ? apply_index(summary, error) : status;
}

qs_status qs_summary_read(const char *path, qs_summary *summary, qs_error *error) {
    *summary = (qs_summary){.head = cJSON_CreateObject()};
    QS_TRY(qs_inventory_allocated(summary->head != NULL, error));
    const int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0 && !qs_means_absent(errno))
        return system_error(errno, error);
    if (descriptor < 0)
        return QS_FAIL(error, QS_BAD_INPUT, "%s; give the output folder of a run", strerror(errno));
    const qs_status status = read_open_file(descriptor, summary, error);
    close(descriptor);
    return status;
}

void qs_summary_free(qs_summary *summary) {
    for (int i = 0; i < summary->count; i++)
        qs_item_destroy(summary->items[i]);
    free(summary->items);
    cJSON_Delete(summary->head);
    *summary = (qs_summary){0};
}
