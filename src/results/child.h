/* The HDF5 library can crash or loop on a damaged file, so a child process reads such files.
 *
 * A process must not fork once MPI has started, as the network may be using its memory. One that
 * fills the node may also be refused a copy. So `run` first forks a server, which stays small and
 * forks the children in its place. */
#ifndef QS_RESULTS_CHILD_H
#define QS_RESULTS_CHILD_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

#include "quarkshift.h"

/* All zero is none, as after a start that failed. The caller then forks for itself. */
typedef struct qs_child_server {
    pid_t pid;
    int socket;
} qs_child_server;

void qs_child_server_start(qs_child_server *server);
void qs_child_server_stop(qs_child_server *server);

typedef struct qs_bytes {
    char *data;
    size_t count;
} qs_bytes;

typedef struct qs_child_call {
    qs_bytes request;
    FILE *reply;
    bool forked; /* false if no process could be made, so that the task runs unguarded */
} qs_child_call;

/* It may rely on nothing in memory but its request. */
typedef qs_status qs_child_task(const qs_child_call *call, qs_error *error);

/* A task that computes for 20 s without calling this is taken to be in an endless loop. */
void qs_child_note_progress(const qs_child_call *call);

/* Gives the task's status, or QS_BAD_INPUT if it crashed or looped. No failure of the system gives
 * that status. The caller frees the reply's data, which end with an extra zero byte and are NULL
 * after a failure. `server` may be NULL. */
qs_status qs_child_run(const qs_child_server *server, qs_child_task *task, qs_bytes request,
                       qs_bytes *reply, qs_error *error);
/* The same, with a path as the request. */
qs_status qs_child_run_on(const qs_child_server *server, qs_child_task *task, const char *path,
                          qs_bytes *reply, qs_error *error);

#endif
