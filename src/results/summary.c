#include "src/results/summary.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/escape.h"
#include "lattice/core/status.h"
#include "src/results/lock.h"

enum { MAX_BYTES = 1 << 30 };

static qs_status allocated(bool flag, qs_error *error) {
    return qs_comm_allocated(NULL, flag, "the summary", error);
}

qs_status qs_summary_init(qs_summary *summary, const qs_output *output, qs_error *error) {
    const qs_settings *settings = output->settings;
    *summary = (qs_summary){settings, output->identity,
                            calloc((size_t)settings->gauge.count, sizeof(char *))};
    return allocated(summary->entries != NULL, error);
}

void qs_summary_free(qs_summary *summary) {
    for (int i = 0; summary->entries && i < summary->settings->gauge.count; i++)
        free(summary->entries[i]);
    free(summary->entries);
    *summary = (qs_summary){0};
}

qs_status qs_summary_set(qs_summary *summary, int index, const cJSON *entry, qs_error *error) {
    free(summary->entries[index]);
    summary->entries[index] = qs_escape_json(cJSON_PrintUnformatted(entry));
    return allocated(summary->entries[index] != NULL, error);
}

typedef struct writer {
    qs_atomic_file file;
    int64_t offset;
} writer;

static qs_status append(writer *out, const char *text, qs_error *error) {
    const size_t bytes = strlen(text);
    out->offset += (int64_t)bytes;
    return qs_atomic_write(&out->file, text, bytes, out->offset - (int64_t)bytes, error);
}

static qs_status append_json(writer *out, const cJSON *item, qs_error *error) {
    char *text = qs_escape_json(cJSON_PrintUnformatted(item));
    const qs_status status = text ? append(out, text, error) : allocated(false, error);
    free(text);
    return status;
}

static qs_status append_entry(writer *out, const qs_summary *summary, int index, qs_error *error) {
    QS_TRY(append(out, index ? ",\n" : "\n", error));
    if (summary->entries[index])
        return append(out, summary->entries[index], error);
    cJSON *pending = qs_entry_create(summary->settings->gauge.files[index], "pending");
    const qs_status status = append_json(out, pending, error);
    cJSON_Delete(pending);
    return status;
}

static qs_status append_all(writer *out, const qs_summary *summary, bool complete,
                            qs_error *error) {
    char head[256];
    snprintf(head, sizeof head,
             "{\n\"format\": \"quarkshift summary\",\n\"format_version\": %d,\n"
             "\"program_version\": \"%s\",\n\"complete\": %s,\n\"settings\": ",
             QS_RESULTS_VERSION, qs_version(), complete ? "true" : "false");
    QS_TRY(append(out, head, error));
    QS_TRY(append_json(out, summary->identity, error));
    QS_TRY(append(out, ",\n\"configurations\": [", error));
    for (int i = 0; i < summary->settings->gauge.count; i++)
        QS_TRY(append_entry(out, summary, i, error));
    return append(out, "\n]\n}\n", error);
}

qs_status qs_summary_write(const qs_summary *summary, bool complete, qs_error *error) {
    char path[QS_PATH_BYTES];
    qs_path_in(summary->settings->output.directory, QS_SUMMARY_NAME, path);
    writer out = {.offset = 0};
    QS_TRY(qs_atomic_open(&out.file, path, error));
    const qs_status status = append_all(&out, summary, complete, error);
    if (status == QS_OK)
        return qs_atomic_commit(&out.file, error);
    qs_atomic_discard(&out.file);
    return status;
}

static qs_status parse_open_file(int descriptor, cJSON **document, qs_error *error) {
    struct stat facts;
    if (fstat(descriptor, &facts) != 0 || !S_ISREG(facts.st_mode) || facts.st_size > MAX_BYTES)
        return QS_FAIL(error, QS_BAD_INPUT, "not a file of at most 1 GiB");
    const size_t bytes = (size_t)facts.st_size;
    if (!bytes)
        return QS_FAIL(error, QS_BAD_INPUT, "not valid JSON: it is empty");
    char *text = mmap(NULL, bytes, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (text == MAP_FAILED)
        return QS_FAIL(error, QS_IO_ERROR, "%s", strerror(errno));
    const char *end = text;
    *document = cJSON_ParseWithLengthOpts(text, bytes, &end, false);
    const ptrdiff_t place = end - text;
    munmap(text, bytes);
    return *document ? QS_OK : QS_FAIL(error, QS_BAD_INPUT, "not valid JSON at byte %td", place);
}

qs_status qs_summary_parse(const char *path, cJSON **document, qs_error *error) {
    *document = NULL;
    const int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return QS_FAIL(error, QS_BAD_INPUT, "%s; give the output folder of a run", strerror(errno));
    const qs_status status = parse_open_file(descriptor, document, error);
    close(descriptor);
    return status;
}

cJSON *qs_summary_document(const char *folder) {
    char path[QS_PATH_BYTES];
    cJSON *document;
    qs_summary_parse(qs_path_in(folder, QS_SUMMARY_NAME, path), &document, NULL);
    return document;
}

static qs_status adopt_other_groups(qs_summary *summary, int group, qs_error *error) {
    const qs_settings *settings = summary->settings;
    cJSON *document = qs_summary_document(settings->output.directory);
    const cJSON *entry = cJSON_GetArrayItem(cJSON_GetObjectItem(document, "configurations"), 0);
    qs_status status = QS_OK;
    for (int i = 0; entry && status == QS_OK && i < settings->gauge.count; i++, entry = entry->next)
        if (i % settings->parallel.groups != group || !summary->entries[i])
            status = qs_summary_set(summary, i, entry, error);
    cJSON_Delete(document);
    return status;
}

qs_status qs_summary_update(qs_summary *summary, int group, qs_error *error) {
    const qs_settings *settings = summary->settings;
    if (settings->parallel.groups == 1)
        return qs_summary_write(summary, false, error);
    qs_lock turn;
    QS_TRY(qs_lock_take(&turn, settings->output.directory, QS_LOCK_SUMMARY, error));
    qs_status status = adopt_other_groups(summary, group, error);
    if (status == QS_OK)
        status = qs_summary_write(summary, false, error);
    qs_lock_release(&turn);
    return status;
}

static qs_status fetch_entry(qs_summary *summary, const qs_comm *world, int index, int leader,
                             qs_error *error) {
    const int rank = qs_comm_rank(world);
    uint64_t bytes =
        rank == leader && summary->entries[index] ? strlen(summary->entries[index]) + 1 : 0;
    qs_comm_broadcast(world, &bytes, sizeof bytes, leader);
    if (bytes == 0)
        return QS_OK;
    if (rank == 0) {
        free(summary->entries[index]);
        summary->entries[index] = calloc(bytes, 1);
    }
    QS_TRY(qs_comm_allocated(world, rank != 0 || summary->entries[index], "the summary", error));
    if (rank == leader)
        qs_comm_send(world, summary->entries[index], bytes, 0);
    if (rank == 0)
        qs_comm_receive(world, summary->entries[index], bytes, leader);
    return QS_OK;
}

qs_status qs_summary_gather(qs_summary *summary, const qs_comm *world, qs_error *error) {
    const int groups = summary->settings->parallel.groups;
    for (int i = 0; i < summary->settings->gauge.count; i++)
        if (i % groups != 0)
            QS_TRY(
                fetch_entry(summary, world, i, i % groups * (qs_comm_size(world) / groups), error));
    return QS_OK;
}

static void add_to_total(qs_mass_total *total, const cJSON *mass) {
    const bool converged = qs_entry_has_status(mass, "converged");
    const double residual = qs_entry_number(mass, "residual");
    total->converged += converged;
    total->failed += !converged;
    if (isnan(residual) || residual > total->residual)
        total->residual = residual;
    total->iterations += qs_entry_number(mass, "iterations");
    total->seconds += qs_entry_number(mass, "seconds");
}

int qs_summary_tally(const qs_summary *summary, qs_mass_total *totals) {
    const qs_settings *settings = summary->settings;
    memset(totals, 0, (size_t)settings->quark_count * sizeof *totals);
    int converged = 0;
    for (int i = 0; i < settings->gauge.count; i++) {
        cJSON *entry = cJSON_Parse(summary->entries[i]);
        converged += qs_entry_has_status(entry, "converged");
        const cJSON *mass = cJSON_GetArrayItem(cJSON_GetObjectItem(entry, "masses"), 0);
        for (int m = 0; mass && m < settings->quark_count; m++, mass = mass->next)
            add_to_total(&totals[m], mass);
        cJSON_Delete(entry);
    }
    return converged;
}
