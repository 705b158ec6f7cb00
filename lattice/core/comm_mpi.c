/* comm.h over MPI. */
#include "lattice/core/comm.h"

#include <errno.h>
#include <math.h>
#include <mpi.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/launcher.h"
#include "lattice/core/memory.h"
#include "lattice/core/status.h"

enum { PIECE_BYTES = 1 << 30, MAX_TRANSFERS = 8, BLOCKING_TAG = MAX_TRANSFERS };
/* MPI_Init aborts or hangs where it cannot load its plug-ins and map its shared memory. */
enum { START_BYTES = 160 << 20 };

/* What changes under a const communicator. */
typedef struct activity {
    MPI_Request requests[2 * MAX_TRANSFERS];
    MPI_Status statuses[2 * MAX_TRANSFERS];
    int request_count;
    _Atomic int64_t bytes, messages, reductions;
} activity;

struct qs_comm {
    MPI_Comm mpi; /* MPI_COMM_NULL in a duplicate for one rank, which never calls MPI */
    int rank, size, ranks_on_node;
    activity *own;    /* points to `storage` */
    activity *origin; /* counts the traffic */
    activity storage;
};

/* Takes over `mpi`, which has the ranks that `like` describes. */
static qs_status wrap(MPI_Comm mpi, const qs_comm *like, qs_comm **comm, qs_error *error) {
    qs_comm *made = calloc(1, sizeof *made);
    int failed = !made;
    if (mpi != MPI_COMM_NULL)
        MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, mpi);
    if (failed || !made) {
        free(made);
        if (mpi != MPI_COMM_NULL)
            MPI_Comm_free(&mpi);
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a communicator");
    }
    made->mpi = mpi;
    made->rank = like->rank;
    made->size = like->size;
    made->ranks_on_node = like->ranks_on_node;
    made->own = &made->storage;
    made->origin = like->origin ? like->origin : made->own;
    *comm = made;
    return QS_OK;
}

static qs_status check_thread(qs_error *error) {
    int level, is_main;
    MPI_Query_thread(&level);
    MPI_Is_thread_main(&is_main);
    if (is_main || level >= MPI_THREAD_SERIALIZED)
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT,
                   "at MPI's thread level, only the thread that started MPI may communicate; "
                   "ask MPI_Init_thread for MPI_THREAD_MULTIPLE");
}

qs_status qs_comm_check_thread(const qs_comm *comm, qs_error *error) {
    return qs_comm_size(comm) > 1 ? check_thread(error) : QS_OK;
}

qs_status qs_comm_create(const void *mpi_comm, qs_comm **comm, qs_error *error) {
    if (!mpi_comm || !comm)
        return QS_FAIL(error, QS_BAD_INPUT, "qs_comm_create: an argument is NULL");
    *comm = NULL;
    int started, finished;
    MPI_Initialized(&started);
    MPI_Finalized(&finished);
    if (!started || finished)
        return QS_FAIL(error, QS_BAD_INPUT, "qs_comm_create: call MPI_Init_thread first");
    QS_TRY(check_thread(error));
    MPI_Comm copy, node;
    qs_comm like = {0};
    MPI_Comm_dup(*(const MPI_Comm *)mpi_comm, &copy);
    MPI_Comm_rank(copy, &like.rank);
    MPI_Comm_size(copy, &like.size);
    MPI_Comm_split_type(copy, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &like.ranks_on_node);
    MPI_Comm_free(&node);
    return wrap(copy, &like, comm, error);
}

qs_status qs_comm_duplicate(const qs_comm *comm, qs_comm **copy, qs_error *error) {
    *copy = NULL;
    if (!comm)
        return QS_OK;
    QS_TRY(qs_comm_check_thread(comm, error));
    MPI_Comm mpi = MPI_COMM_NULL;
    if (comm->size > 1)
        MPI_Comm_dup(comm->mpi, &mpi);
    return wrap(mpi, comm, copy, error);
}

bool qs_comm_same_origin(const qs_comm *a, const qs_comm *b) {
    return a && b ? a->origin == b->origin : a == b;
}

void qs_comm_destroy(qs_comm *comm) {
    if (!comm)
        return;
    int finished;
    MPI_Finalized(&finished);
    if (comm->mpi != MPI_COMM_NULL && !finished)
        MPI_Comm_free(&comm->mpi);
    free(comm);
}

/* An MPI that does not understand its launcher makes each process a world of its own. */
static qs_status refuse_foreign(qs_launcher launcher, qs_error *error) {
    char library[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(library, &length);
    library[strcspn(library, ",\n")] = '\0';
    for (char *tab; (tab = strchr(library, '\t'));)
        *tab = ' ';
    return QS_FAIL(
        error, QS_BAD_INPUT,
        "MPI mismatch: %s started several ranks, but the MPI of this build (%.80s) sees "
        "each alone; use the launcher of that MPI (for srun, see srun --mpi=list), rebuild with "
        "the launcher's, or give --mpi off to make each rank a job of its own",
        launcher.name, library);
}

qs_status qs_comm_start(qs_comm **world, qs_error *error) {
    *world = NULL;
    return qs_launcher_find().name ? qs_comm_start_anyway(world, error) : QS_OK;
}

qs_status qs_comm_start_anyway(qs_comm **world, qs_error *error) {
    *world = NULL;
    const qs_launcher launcher = qs_launcher_find();
    int started, provided, size;
    MPI_Initialized(&started);
    if (!started && !qs_memory_can_map(START_BYTES))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory to start MPI; see ulimit -v and -d");
    if (!started) {
        /* Of Open MPI's two MPI-IOs, prefer ROMIO. The other makes files and semaphores of its own
         * at each opening, which can fail and which a killed run leaves behind. */
        setenv("OMPI_MCA_io_ompio_priority", "1", 0);
        MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    }
    MPI_Comm everyone = MPI_COMM_WORLD;
    MPI_Comm_size(everyone, &size);
    if (size > 1 || (launcher.size <= 1 && launcher.rank == 0))
        return qs_comm_create(&everyone, world, error);
    const qs_status status = refuse_foreign(launcher, error);
    MPI_Finalize();
    return status;
}

void qs_comm_finish(qs_comm *world) {
    if (!world)
        return;
    qs_comm_destroy(world);
    MPI_Finalize();
}

int qs_comm_rank(const qs_comm *comm) {
    return comm ? comm->rank : 0;
}
int qs_comm_size(const qs_comm *comm) {
    return comm ? comm->size : 1;
}
int qs_comm_ranks_on_node(const qs_comm *comm) {
    return comm ? comm->ranks_on_node : 1;
}

qs_status qs_comm_split(const qs_comm *comm, int group, qs_comm **part, qs_error *error) {
    *part = NULL;
    if (qs_comm_size(comm) == 1)
        return qs_comm_duplicate(comm, part, error);
    MPI_Comm mpi;
    MPI_Comm_split(comm->mpi, group, comm->rank, &mpi);
    qs_comm like = {.ranks_on_node = comm->ranks_on_node}; /* other groups share the memory too */
    MPI_Comm_rank(mpi, &like.rank);
    MPI_Comm_size(mpi, &like.size);
    return wrap(mpi, &like, part, error);
}

static int piece(size_t left) {
    return left < PIECE_BYTES ? (int)left : PIECE_BYTES;
}

/* Every reduced type is eight bytes wide. */
static void reduce(const qs_comm *comm, void *values, int64_t count, MPI_Datatype type, MPI_Op op) {
    if (qs_comm_size(comm) == 1)
        return;
    const size_t bytes = 8 * (size_t)count;
    for (size_t done = 0; done < bytes; done += PIECE_BYTES)
        MPI_Allreduce(MPI_IN_PLACE, (char *)values + done, piece(bytes - done) / 8, type, op,
                      comm->mpi);
    comm->origin->reductions++;
}

void qs_comm_sum(const qs_comm *comm, double *values, int64_t count) {
    reduce(comm, values, count, MPI_DOUBLE, MPI_SUM);
}
void qs_comm_max(const qs_comm *comm, double *values, int64_t count) {
    /* MPI_MAX keeps or drops a NaN by the order of its operands, which differs between ranks. */
    for (int64_t i = 0; qs_comm_size(comm) > 1 && i < count; i++)
        if (isnan(values[i]))
            values[i] = INFINITY;
    reduce(comm, values, count, MPI_DOUBLE, MPI_MAX);
}
void qs_comm_sum_integers(const qs_comm *comm, uint64_t *values, int64_t count) {
    reduce(comm, values, count, MPI_UINT64_T, MPI_SUM);
}
void qs_comm_xor(const qs_comm *comm, uint64_t *values, int64_t count) {
    reduce(comm, values, count, MPI_UINT64_T, MPI_BXOR);
}

void qs_comm_broadcast(const qs_comm *comm, void *data, size_t bytes, int root) {
    for (size_t done = 0; qs_comm_size(comm) > 1 && done < bytes; done += PIECE_BYTES)
        MPI_Bcast((char *)data + done, piece(bytes - done), MPI_BYTE, root, comm->mpi);
}

void qs_comm_send(const qs_comm *comm, const void *data, size_t bytes, int to) {
    for (size_t done = 0; done < bytes; done += PIECE_BYTES)
        MPI_Send((const char *)data + done, piece(bytes - done), MPI_BYTE, to, BLOCKING_TAG,
                 comm->mpi);
}

void qs_comm_receive(const qs_comm *comm, void *data, size_t bytes, int from) {
    for (size_t done = 0; done < bytes; done += PIECE_BYTES)
        MPI_Recv((char *)data + done, piece(bytes - done), MPI_BYTE, from, BLOCKING_TAG, comm->mpi,
                 MPI_STATUS_IGNORE);
}

void qs_comm_exchange(const qs_comm *comm, const void *out, int to, void *in, int from,
                      size_t bytes) {
    if (qs_comm_size(comm) == 1) {
        memcpy(in, out, bytes);
        return;
    }
    for (size_t done = 0; done < bytes; done += PIECE_BYTES)
        MPI_Sendrecv((const char *)out + done, piece(bytes - done), MPI_BYTE, to, BLOCKING_TAG,
                     (char *)in + done, piece(bytes - done), MPI_BYTE, from, BLOCKING_TAG,
                     comm->mpi, MPI_STATUS_IGNORE);
}

/* MPI counts in int, so a long message is one item of a type made of pieces. */
typedef struct message {
    MPI_Datatype type;
    int count;
} message;

static message describe(size_t bytes) {
    if (bytes <= PIECE_BYTES)
        return (message){MPI_BYTE, (int)bytes};
    const size_t rest = bytes % PIECE_BYTES;
    const int counts[] = {(int)(bytes / PIECE_BYTES), (int)rest};
    const MPI_Aint offsets[] = {0, (MPI_Aint)(bytes - rest)};
    MPI_Datatype parts[] = {MPI_DATATYPE_NULL, MPI_BYTE}, whole;
    MPI_Type_contiguous(PIECE_BYTES, MPI_BYTE, &parts[0]);
    MPI_Type_create_struct(2, counts, offsets, parts, &whole);
    MPI_Type_commit(&whole);
    MPI_Type_free(&parts[0]);
    return (message){whole, 1};
}

/* MPI keeps a type for as long as a request needs it. */
static void forget(message described) {
    if (described.type != MPI_BYTE)
        MPI_Type_free(&described.type);
}

void qs_comm_begin_transfers(const qs_comm *comm, const qs_transfer *transfers, int count) {
    for (int i = 0; i < count; i++) {
        const qs_transfer *t = &transfers[i];
        const message in = describe(t->in_bytes), out = describe(t->out_bytes);
        MPI_Request *pair = comm->own->requests + 2 * i;
        MPI_Irecv(t->in, in.count, in.type, t->from, i, comm->mpi, &pair[0]);
        MPI_Isend(t->out, out.count, out.type, t->to, i, comm->mpi, &pair[1]);
        forget(in);
        forget(out);
        comm->own->request_count += 2;
        comm->origin->bytes += (int64_t)t->out_bytes;
        comm->origin->messages++;
    }
}

void qs_comm_progress(const qs_comm *comm) {
    if (!comm || comm->own->request_count == 0)
        return;
    int done;
    MPI_Testall(comm->own->request_count, comm->own->requests, &done, comm->own->statuses);
    if (done)
        comm->own->request_count = 0;
}

void qs_comm_end_transfers(const qs_comm *comm) {
    if (!comm || comm->own->request_count == 0)
        return;
    MPI_Waitall(comm->own->request_count, comm->own->requests, comm->own->statuses);
    comm->own->request_count = 0;
}

struct qs_comm_file {
    MPI_File mpi;
};

qs_comm_file *qs_comm_file_open(const qs_comm *comm, const char *path) {
    /* MPI takes what stands before a colon for the name of a file system. */
    if (qs_comm_size(comm) == 1 || strchr(path, ':'))
        return NULL;
    qs_comm_file *file = malloc(sizeof *file);
    if (!qs_comm_any(comm, !file) && file) {
        const int code = MPI_File_open(comm->mpi, path, MPI_MODE_WRONLY, MPI_INFO_NULL, &file->mpi);
        if (!qs_comm_any(comm, code != MPI_SUCCESS))
            return file;
    }
    free(file);
    return NULL;
}

/* MPI's own codes seldom tell more than that a call failed. */
static int system_cause(void) {
    return errno ? errno : EIO;
}

/* Not collective: such a write's count tells nothing of the ranks that wrote on its behalf. */
int qs_comm_file_write(qs_comm_file *file, const void *data, size_t bytes, int64_t offset) {
    for (size_t done = 0; done < bytes;) {
        MPI_Status status;
        int written = 0;
        errno = 0;
        if (MPI_File_write_at(file->mpi, offset + (int64_t)done, (const char *)data + done,
                              piece(bytes - done), MPI_BYTE, &status) == MPI_SUCCESS)
            MPI_Get_count(&status, MPI_BYTE, &written);
        if (written <= 0)
            return system_cause();
        done += (size_t)written;
    }
    return 0;
}

int qs_comm_file_close(qs_comm_file *file) {
    errno = 0;
    int cause = MPI_File_sync(file->mpi) == MPI_SUCCESS ? 0 : system_cause();
    if (MPI_File_close(&file->mpi) != MPI_SUCCESS && !cause)
        cause = system_cause();
    free(file);
    return cause;
}

qs_traffic qs_comm_traffic(const qs_comm *comm) {
    if (!comm)
        return (qs_traffic){0};
    return (qs_traffic){comm->origin->bytes, comm->origin->messages, comm->origin->reductions};
}
