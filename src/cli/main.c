/* Finds the command and runs it. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "lattice/core/comm.h"
#include "lattice/core/launcher.h"
#include "src/cli/cli.h"
#include "src/process/process.h"
#include "src/results/child.h"

extern const cli_command cli_run, cli_status, cli_report, cli_info, cli_convert, cli_generate,
    cli_solve, cli_experiments, cli_bench;

static const cli_command *const commands[] = {&cli_run,   &cli_status,      &cli_report,
                                              &cli_info,  &cli_convert,     &cli_generate,
                                              &cli_solve, &cli_experiments, &cli_bench};
enum { COMMAND_COUNT = sizeof commands / sizeof(cli_command *) };

typedef enum mpi_choice { START_AUTO, START_ALWAYS, START_NEVER, NO_CHOICE } mpi_choice;

static void print_usage(FILE *stream) {
    fputs("usage: quarkshift COMMAND [ARGUMENTS] [--mpi auto|on|off]\n\n"
          "Lattice QCD quark propagators for many masses at once.\n\n",
          stream);
    for (int i = 0; i < COMMAND_COUNT; i++)
        fprintf(stream, "  %-12s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nquarkshift COMMAND --help describes a command; --version prints the version.\n"
          "--mpi on starts MPI under any launcher, and --mpi off makes each process work alone.\n",
          stream);
}

static bool is_help(const char *word) {
    return !strcmp(word, "--help") || !strcmp(word, "-h");
}

static bool asks_for_help(int argc, char **argv) {
    for (int i = 1; i < argc; i++)
        if (is_help(argv[i]))
            return true;
    return false;
}

static int fail_to_start(const qs_error *error) {
    const bool memory = error->status == QS_OUT_OF_MEMORY;
    cli_print_line(stderr, "quarkshift: %s%s", memory ? "out_of_memory: " : "", error->message);
    return memory ? EXIT_FAILED : EXIT_USAGE;
}

static int flush_output(int exit_status) {
    if (fflush(stdout) == 0 || exit_status != EXIT_DONE)
        return exit_status;
    fprintf(stderr, "quarkshift: cannot write the output: %s\n", strerror(errno));
    return EXIT_FAILED;
}

/* A launcher lets each rank start MPI only once, so a lone rank does without. */
static qs_status start_mpi(mpi_choice mpi, qs_comm **world, qs_error *error) {
    if (mpi == START_ALWAYS)
        return qs_comm_start_anyway(world, error);
    return mpi == START_AUTO && qs_launcher_find().size != 1 ? qs_comm_start(world, error) : QS_OK;
}

static int run_command(cli_call call, mpi_choice mpi) {
    qs_comm *world = NULL;
    qs_error error;
    if (start_mpi(mpi, &world, &error) != QS_OK)
        return fail_to_start(&error);
    call.world = world;
    int exit_status;
    if (call.command->one_rank && qs_comm_size(world) > 1)
        exit_status = cli_complain(&call, EXIT_USAGE, "this command runs on one rank");
    else if (qs_comm_agree(world, process_start_threads(&error), &error) != QS_OK)
        exit_status = qs_comm_rank(world) == 0 ? fail_to_start(&error) : EXIT_FAILED;
    else
        exit_status = call.command->run(&call);
    exit_status = flush_output(exit_status);
    qs_comm_finish(world);
    return exit_status;
}

/* The server must be forked before MPI and the threads start. */
static int run_with_server(cli_call call, mpi_choice mpi) {
    qs_child_server server = {0};
    if (call.command == &cli_run)
        qs_child_server_start(&server);
    call.server = &server;
    const int exit_status = run_command(call, mpi);
    qs_child_server_stop(&server);
    return exit_status;
}

/* What needs no work, and so no MPI. `command` may be NULL. */
static int answer(const cli_command *command, const char *word) {
    if (command)
        fputs(command->help, stdout);
    else if (!strcmp(word, "--version"))
        printf("quarkshift %s\n", qs_version());
    else if (is_help(word) || !strcmp(word, "help"))
        print_usage(stdout);
    else {
        if (*word)
            cli_print_line(stderr, "quarkshift: unknown command '%s'; see quarkshift --help", word);
        else
            print_usage(stderr);
        return EXIT_USAGE;
    }
    return EXIT_DONE;
}

typedef struct invocation {
    int argc;
    char **argv;
    int exit_status;
} invocation;

/* Takes --mpi out of the arguments, since MPI starts before a command reads its own. Returns its
 * last value. */
static const char *take_mpi_option(invocation *now) {
    const char *value = "auto";
    int kept = 1;
    bool options_end = false;
    for (int i = 1; i < now->argc; i++) {
        char *word = now->argv[i];
        options_end |= !strcmp(word, "--");
        if (!options_end && !strcmp(word, "--mpi"))
            value = i + 1 < now->argc ? now->argv[++i] : "";
        else if (!options_end && !strncmp(word, "--mpi=", strlen("--mpi=")))
            value = word + strlen("--mpi=");
        else
            now->argv[kept++] = word;
    }
    now->argc = kept;
    now->argv[kept] = NULL;
    return value;
}

/* NO_CHOICE if it is none. */
static mpi_choice mpi_choice_of(const char *value) {
    static const char *const words[] = {"auto", "on", "off"};
    int choice = 0;
    while (choice < NO_CHOICE && strcasecmp(value, words[choice]) != 0)
        choice++;
    return (mpi_choice)choice;
}

static int refuse_mpi_choice(const char *value) {
    cli_print_line(stderr, "quarkshift: --mpi takes one of auto, on, off, not '%s'", value);
    return EXIT_USAGE;
}

static void dispatch(void *argument) {
    invocation *now = argument;
    const char *mpi_value = take_mpi_option(now);
    const mpi_choice mpi = mpi_choice_of(mpi_value);
    const char *word = now->argc > 1 ? now->argv[1] : "";
    cli_call call = {.argc = now->argc - 1, .argv = now->argv + 1};
    for (int i = 0; i < COMMAND_COUNT; i++)
        if (!strcmp(word, commands[i]->name))
            call.command = commands[i];
    /* Only the first rank answers: another that failed would get it killed before it speaks. */
    const bool speaks = mpi == START_NEVER || qs_launcher_find().rank == 0;
    if (mpi == NO_CHOICE)
        now->exit_status = speaks ? refuse_mpi_choice(mpi_value) : EXIT_DONE;
    else if (call.command && !asks_for_help(call.argc, call.argv))
        now->exit_status = run_with_server(call, mpi);
    else if (speaks)
        now->exit_status = flush_output(answer(call.command, word));
}

int main(int argc, char **argv) {
    invocation now = {argc, argv, EXIT_DONE};
    qs_error error;
    if (process_run(dispatch, &now, &error) != QS_OK)
        return fail_to_start(&error);
    return now.exit_status;
}
