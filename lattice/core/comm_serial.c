/* comm.h for a build without MPI: the only communicator is NULL. */
#include "lattice/core/comm.h"

#include <errno.h>
#include <string.h>

#include "lattice/core/launcher.h"
#include "lattice/core/status.h"

#define UNUSED __attribute__((unused))

qs_status qs_comm_create(const void *mpi_comm UNUSED, qs_comm **comm, qs_error *error) {
    if (comm)
        *comm = NULL;
    return QS_FAIL(error, QS_BAD_INPUT, "this quarkshift was built without MPI");
}
void qs_comm_destroy(qs_comm *comm UNUSED) {}

qs_status qs_comm_start(qs_comm **world, qs_error *error) {
    *world = NULL;
    const qs_launcher launcher = qs_launcher_find();
    if (launcher.size > 1 || launcher.rank > 0)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "MPI mismatch: %s started several ranks, but this quarkshift was built "
                       "without MPI; run it alone, rebuild with MPI=1, or give --mpi off to make "
                       "each rank a job of its own",
                       launcher.name);
    return QS_OK;
}
qs_status qs_comm_start_anyway(qs_comm **world, qs_error *error) {
    return qs_comm_create(NULL, world, error);
}
void qs_comm_finish(qs_comm *world UNUSED) {}

int qs_comm_rank(const qs_comm *comm UNUSED) {
    return 0;
}
int qs_comm_size(const qs_comm *comm UNUSED) {
    return 1;
}
int qs_comm_ranks_on_node(const qs_comm *comm UNUSED) {
    return 1;
}

qs_status qs_comm_split(const qs_comm *comm UNUSED, int group UNUSED, qs_comm **part,
                        qs_error *error UNUSED) {
    *part = NULL;
    return QS_OK;
}

qs_status qs_comm_duplicate(const qs_comm *comm UNUSED, qs_comm **copy, qs_error *error UNUSED) {
    *copy = NULL;
    return QS_OK;
}
bool qs_comm_same_origin(const qs_comm *a UNUSED, const qs_comm *b UNUSED) {
    return true;
}
qs_status qs_comm_check_thread(const qs_comm *comm UNUSED, qs_error *error UNUSED) {
    return QS_OK;
}

void qs_comm_exchange(const qs_comm *comm UNUSED, const void *out, int to UNUSED, void *in,
                      int from UNUSED, size_t bytes) {
    memcpy(in, out, bytes);
}

/* One process has nothing to reduce and nobody to send to. */
void qs_comm_sum(const qs_comm *comm UNUSED, double *values UNUSED, int64_t count UNUSED) {}
void qs_comm_max(const qs_comm *comm UNUSED, double *values UNUSED, int64_t count UNUSED) {}
void qs_comm_sum_integers(const qs_comm *comm UNUSED, uint64_t *values UNUSED,
                          int64_t count UNUSED) {}
void qs_comm_xor(const qs_comm *comm UNUSED, uint64_t *values UNUSED, int64_t count UNUSED) {}
void qs_comm_broadcast(const qs_comm *comm UNUSED, void *data UNUSED, size_t bytes UNUSED,
                       int root UNUSED) {}
void qs_comm_send(const qs_comm *comm UNUSED, const void *data UNUSED, size_t bytes UNUSED,
                  int to UNUSED) {}
void qs_comm_receive(const qs_comm *comm UNUSED, void *data UNUSED, size_t bytes UNUSED,
                     int from UNUSED) {}
void qs_comm_begin_transfers(const qs_comm *comm UNUSED, const qs_transfer *transfers UNUSED,
                             int count UNUSED) {}
void qs_comm_progress(const qs_comm *comm UNUSED) {}
void qs_comm_end_transfers(const qs_comm *comm UNUSED) {}
qs_comm_file *qs_comm_file_open(const qs_comm *comm UNUSED, const char *path UNUSED) {
    return NULL;
}
int qs_comm_file_write(qs_comm_file *file UNUSED, const void *data UNUSED, size_t bytes UNUSED,
                       int64_t offset UNUSED) {
    return EBADF;
}
int qs_comm_file_close(qs_comm_file *file UNUSED) {
    return EBADF;
}
qs_traffic qs_comm_traffic(const qs_comm *comm UNUSED) {
    return (qs_traffic){0};
}
