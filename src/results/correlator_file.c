#include "src/results/correlator_file.h"

#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/results/child.h"
#include "src/results/correlator_datasets.h"

static size_t value_bytes(const qs_correlator_file *all, const qs_correlator_block *block) {
    return sizeof(double) * (size_t)block->lines * (size_t)block->momenta * (size_t)all->lattice[3];
}

static void put_text(const char *text, FILE *reply) {
    fputs(text ? text : "", reply);
    fputc(0, reply);
}

static void put_file(const qs_correlator_file *all, FILE *reply) {
    fwrite(all, sizeof *all, 1, reply);
    put_text(all->settings, reply);
    put_text(all->record, reply);
    if (all->pair_count)
        fwrite(all->pairs, sizeof *all->pairs, (size_t)all->pair_count, reply);
    fwrite(all->blocks, sizeof *all->blocks, (size_t)all->block_count, reply);
    for (int i = 0; i < all->block_count; i++)
        fwrite(all->blocks[i].values, 1, value_bytes(all, &all->blocks[i]), reply);
}

static qs_status read_in_child(const qs_child_call *call, qs_error *error) {
    qs_correlator_file all = {0};
    const qs_status status = qs_correlator_datasets_read(call->request.data, &all, error);
    if (status == QS_OK)
        put_file(&all, call->reply);
    qs_correlator_file_free(&all);
    return status;
}

/* A copy of the reply's next bytes, or NULL if memory is short. */
static void *take(const char **reply, size_t bytes) {
    void *copy = malloc(bytes + 1);
    if (copy)
        memcpy(copy, *reply, bytes);
    *reply += bytes;
    return copy;
}

/* In the order of put_file. Each of the child's pointers is replaced, even if memory is short. */
static bool take_file(const char *reply, qs_correlator_file *all) {
    memcpy(all, reply, sizeof *all);
    reply += sizeof *all;
    all->settings = take(&reply, strlen(reply) + 1);
    all->record = take(&reply, strlen(reply) + 1);
    all->pairs = take(&reply, (size_t)all->pair_count * sizeof *all->pairs);
    all->blocks = take(&reply, (size_t)all->block_count * sizeof *all->blocks);
    if (!all->blocks)
        all->block_count = 0;
    bool whole = all->settings && all->record && all->pairs && all->blocks;
    for (int i = 0; i < all->block_count; i++) {
        all->blocks[i].values = take(&reply, value_bytes(all, &all->blocks[i]));
        whole = whole && all->blocks[i].values;
    }
    return whole;
}

qs_status qs_correlator_file_read(const char *path, qs_correlator_file *file, qs_error *error) {
    *file = (qs_correlator_file){0};
    qs_bytes reply;
    QS_TRY(qs_child_run_on(NULL, read_in_child, path, &reply, error));
    const bool whole = take_file(reply.data, file);
    free(reply.data);
    return whole ? QS_OK : QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for its correlators");
}

void qs_correlator_file_free(qs_correlator_file *file) {
    for (int i = 0; i < file->block_count; i++)
        free(file->blocks[i].values);
    free(file->blocks);
    free(file->pairs);
    free(file->settings);
    free(file->record);
    *file = (qs_correlator_file){0};
}
