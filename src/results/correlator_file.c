#include "src/results/correlator_file.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "src/results/child.h"
#include "src/results/correlator_datasets.h"

enum { CPU_SECONDS = 20, WALL_SECONDS = 600 };

/* What the child sends first. If all went well the rest follows, in the order of `serve`. */
typedef struct reply {
    qs_error error;
    size_t settings_bytes, record_bytes;
} reply;

static size_t value_bytes(const qs_correlator_file *all, const qs_correlator_block *block) {
    return sizeof(double) * (size_t)block->lines * (size_t)block->momenta * (size_t)all->lattice[3];
}

/* ---- In the child ---- */

static void confine_child(void) {
    qs_child_die_quietly(SIGALRM);
    setrlimit(RLIMIT_CPU, &(struct rlimit){CPU_SECONDS, CPU_SECONDS});
    alarm(WALL_SECONDS);
}

static bool send_all(int descriptor, const void *data, size_t bytes) {
    for (size_t done = 0; done < bytes;) {
        const ssize_t sent = write(descriptor, (const char *)data + done, bytes - done);
        if (sent < 0 && errno != EINTR)
            return false;
        done += sent > 0 ? (size_t)sent : 0;
    }
    return true;
}

_Noreturn static void serve(int descriptor, const char *path, qs_correlator_file *all) {
    confine_child();
    reply head = {0};
    head.error.status = qs_correlator_datasets_read(path, all, &head.error);
    head.settings_bytes = all->settings ? strlen(all->settings) : 0;
    head.record_bytes = all->record ? strlen(all->record) : 0;
    bool sent = send_all(descriptor, &head, sizeof head) && head.error.status == QS_OK &&
                send_all(descriptor, all, sizeof *all) &&
                send_all(descriptor, all->settings, head.settings_bytes) &&
                send_all(descriptor, all->record, head.record_bytes) &&
                send_all(descriptor, all->pairs, (size_t)all->pair_count * sizeof *all->pairs);
    for (int i = 0; sent && i < all->block_count; i++)
        sent = send_all(descriptor, &all->blocks[i], sizeof *all->blocks) &&
               send_all(descriptor, all->blocks[i].values, value_bytes(all, &all->blocks[i]));
    _exit(0);
}

/* ---- In the parent ---- */

static qs_status receive_all(int descriptor, void *data, size_t bytes, qs_error *error) {
    if (!data)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for its correlators");
    for (size_t done = 0; done < bytes;) {
        const ssize_t got = read(descriptor, (char *)data + done, bytes - done);
        if (got == 0 || (got < 0 && errno != EINTR))
            return QS_FAIL(error, QS_BAD_INPUT, "it is so damaged that the HDF5 library gave up");
        done += got > 0 ? (size_t)got : 0;
    }
    return QS_OK;
}

static qs_status receive_block(int descriptor, qs_correlator_file *all, qs_error *error) {
    qs_correlator_block block;
    QS_TRY(receive_all(descriptor, &block, sizeof block, error));
    block.values = malloc(value_bytes(all, &block));
    all->blocks[all->block_count++] = block;
    return receive_all(descriptor, block.values, value_bytes(all, &block), error);
}

static qs_status receive(int descriptor, qs_correlator_file *all, qs_error *error) {
    reply head;
    QS_TRY(receive_all(descriptor, &head, sizeof head, error));
    if (head.error.status != QS_OK)
        return QS_FAIL(error, head.error.status, "%s", head.error.message);
    qs_correlator_file sent;
    QS_TRY(receive_all(descriptor, &sent, sizeof sent, error));
    *all = sent;
    all->block_count = 0;
    all->settings = calloc(head.settings_bytes + 1, 1);
    all->record = calloc(head.record_bytes + 1, 1);
    all->pairs = calloc((size_t)all->pair_count + 1, sizeof *all->pairs);
    if (!(all->blocks = calloc((size_t)sent.block_count, sizeof *all->blocks)))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for its correlators");
    QS_TRY(receive_all(descriptor, all->settings, head.settings_bytes, error));
    QS_TRY(receive_all(descriptor, all->record, head.record_bytes, error));
    QS_TRY(
        receive_all(descriptor, all->pairs, (size_t)all->pair_count * sizeof *all->pairs, error));
    while (all->block_count < sent.block_count)
        QS_TRY(receive_block(descriptor, all, error));
    return QS_OK;
}

qs_status qs_correlator_file_read(const char *path, qs_correlator_file *file, qs_error *error) {
    *file = (qs_correlator_file){0};
    struct stat facts;
    if (stat(path, &facts) != 0 || access(path, R_OK) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s", strerror(errno));
    if (!S_ISREG(facts.st_mode))
        return QS_FAIL(error, QS_BAD_INPUT, "it is not a file");
    int ends[2];
    if (pipe(ends) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "cannot open a pipe to read it: %s", strerror(errno));
    const pid_t child = fork();
    const int cause = errno;
    if (child == 0) {
        close(ends[0]);
        serve(ends[1], path, file);
    }
    close(ends[1]);
    const qs_status status =
        child > 0 ? receive(ends[0], file, error)
                  : QS_FAIL(error, QS_OUT_OF_MEMORY, "cannot start a process to read it: %s",
                            strerror(cause));
    close(ends[0]);
    qs_child_reap(child);
    return status;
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
