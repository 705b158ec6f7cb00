#include "src/results/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "lattice/files/atomic_file.h"

enum { CPU_SECONDS = 20, WALL_SECONDS = 600 };

/* The signals by which a damaged file ends a child. SIGPROF is its timer's. */
static const int damage_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGPROF};
enum { DAMAGE_SIGNALS = sizeof damage_signals / sizeof *damage_signals };

/* A request or a reply. On a socket, the bytes of the body follow it. */
typedef struct message {
    qs_child_task *task; /* a forked process has it at the same address */
    qs_error error;
    qs_bytes body;
} message;

static bool send_all(int socket, const void *data, size_t bytes) {
    for (size_t done = 0; done < bytes;) {
        const ssize_t sent = send(socket, (const char *)data + done, bytes - done, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        done += sent > 0 ? (size_t)sent : 0;
    }
    return true;
}

static bool receive_all(int socket, void *data, size_t bytes) {
    for (size_t done = 0; done < bytes;) {
        const ssize_t got = recv(socket, (char *)data + done, bytes - done, 0);
        if (got == 0 || (got < 0 && errno != EINTR))
            return false;
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

static bool send_message(int socket, const message *sent) {
    return send_all(socket, sent, sizeof *sent) &&
           send_all(socket, sent->body.data, sent->body.count);
}

/* A failure leaves it empty. */
static bool receive_message(int socket, message *got) {
    char *data = receive_all(socket, got, sizeof *got) ? calloc(got->body.count + 1, 1) : NULL;
    if (data && receive_all(socket, data, got->body.count)) {
        got->body.data = data;
        return true;
    }
    free(data);
    *got = (message){0};
    return false;
}

/* As fork. Each side gets its end of a socket, and the child prints nothing. */
static pid_t fork_with_socket(int *socket) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return -1;
    const pid_t child = fork();
    *socket = ends[child == 0];
    close(ends[child != 0]);
    if (child < 0)
        close(*socket);
    const int nowhere = child == 0 ? open("/dev/null", O_RDWR) : -1;
    for (int standard = 0; nowhere >= 0 && standard <= STDERR_FILENO; standard++)
        if (standard != *socket)
            dup2(nowhere, standard);
    return child;
}

/* Returns its wait status, or 0 if that is not known. */
static int finish_child(pid_t child, int socket) {
    shutdown(socket, SHUT_RDWR); /* other forks may hold a copy of this end */
    close(socket);
    int state = 0;
    while (waitpid(child, &state, 0) < 0 && errno == EINTR)
        continue;
    return state;
}

void qs_child_note_progress(const qs_child_call *call) {
    if (!call->forked)
        return;
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value = {CPU_SECONDS, 0}}, NULL);
    alarm(WALL_SECONDS);
}

static message perform(const message *request, bool forked) {
    message reply = {0};
    const qs_child_call call = {request->body, open_memstream(&reply.body.data, &reply.body.count),
                                forked};
    qs_child_note_progress(&call);
    bool whole = call.reply != NULL;
    if (whole) {
        reply.error.status = request->task(&call, &reply.error);
        whole = !ferror(call.reply);
        whole &= fclose(call.reply) == 0;
    }
    if (!whole)
        qs_error_set(&reply.error, QS_OUT_OF_MEMORY, "out of memory for what it holds");
    return reply;
}

/* A crash or a timer then ends it, past any handler of the parent and without a core file. */
static void confine_child(void) {
    for (int i = 0; i < DAMAGE_SIGNALS; i++)
        signal(damage_signals[i], SIG_DFL);
    signal(SIGALRM, SIG_DFL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

/* A sanitizer turns a crash into an exit status. Other signals come from outside. */
static void explain_silence(int state, qs_error *error) {
    bool crashed = WIFEXITED(state) && WEXITSTATUS(state) != 0;
    for (int i = 0; i < DAMAGE_SIGNALS; i++)
        crashed |= WIFSIGNALED(state) && WTERMSIG(state) == damage_signals[i];
    if (crashed)
        qs_error_set(error, QS_BAD_INPUT, "it is so damaged that the HDF5 library gave up");
    else if (WIFSIGNALED(state) && WTERMSIG(state) == SIGALRM)
        qs_error_set(error, QS_IO_ERROR, "reading it took over %d s", WALL_SECONDS);
    else
        qs_error_set(error, QS_IO_ERROR, "the process that read it was killed");
}

static message perform_in_child(const message *request) {
    int socket;
    const pid_t child = fork_with_socket(&socket);
    if (child < 0)
        return perform(request, false);
    message reply;
    if (child == 0) {
        confine_child();
        reply = perform(request, true);
        send_message(socket, &reply);
        _exit(0);
    }
    const bool answered = receive_message(socket, &reply);
    const int state = finish_child(child, socket);
    if (!answered)
        explain_silence(state, &reply.error);
    return reply;
}

/* It ends with its parent, which still needs it for the summary after SIGINT or SIGTERM. */
_Noreturn static void serve(int socket) {
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    for (message request; receive_message(socket, &request);) {
        const message reply = perform_in_child(&request);
        send_message(socket, &reply);
        free(reply.body.data);
        free(request.body.data);
    }
    _exit(0);
}

void qs_child_server_start(qs_child_server *server) {
    int socket;
    const pid_t pid = fork_with_socket(&socket);
    if (pid == 0)
        serve(socket);
    *server = pid > 0 ? (qs_child_server){pid, socket} : (qs_child_server){0};
}

void qs_child_server_stop(qs_child_server *server) {
    if (server->pid)
        finish_child(server->pid, server->socket);
    *server = (qs_child_server){0};
}

static message ask_server(const qs_child_server *server, const message *request) {
    message reply = {0};
    if (send_message(server->socket, request) && receive_message(server->socket, &reply))
        return reply;
    /* The rest of this reply must not pass for the next one. */
    shutdown(server->socket, SHUT_RDWR);
    qs_error_set(&reply.error, QS_IO_ERROR, "the process that reads results has gone");
    return reply;
}

qs_status qs_child_run(const qs_child_server *server, qs_child_task *task, qs_bytes request,
                       qs_bytes *reply, qs_error *error) {
    const message asked = {task, .body = request};
    const message answer =
        server && server->pid ? ask_server(server, &asked) : perform_in_child(&asked);
    const qs_status status = answer.error.status;
    *reply = status == QS_OK ? answer.body : (qs_bytes){0};
    if (status == QS_OK)
        return QS_OK;
    free(answer.body.data);
    return QS_FAIL(error, status, "%s", answer.error.message);
}

qs_status qs_child_run_on(const qs_child_server *server, qs_child_task *task, const char *path,
                          qs_bytes *reply, qs_error *error) {
    char copy[QS_PATH_BYTES];
    snprintf(copy, sizeof copy, "%s", path);
    return qs_child_run(server, task, (qs_bytes){copy, strlen(copy) + 1}, reply, error);
}
