/* Finds the command and runs it. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "lattice/core/comm.h"
#include "src/cli/cli.h"

extern const cli_command cli_run, cli_report, cli_info, cli_convert, cli_generate, cli_solve,
    cli_experiments, cli_bench;

static const cli_command *const commands[] = {&cli_run,         &cli_report,   &cli_info,
                                              &cli_convert,     &cli_generate, &cli_solve,
                                              &cli_experiments, &cli_bench};
enum { COMMAND_COUNT = sizeof commands / sizeof(cli_command *) };

/* Present only when LAPACK comes from OpenBLAS. */
int openblas_get_parallel(void) __attribute__((weak));
void openblas_set_num_threads(int count) __attribute__((weak));

/* Our dense problems are small, and a pool of OpenBLAS threads would fight OpenMP's. */
static void quieten_openblas(void) {
    enum { OWN_THREAD_POOL = 1 };
    if (openblas_get_parallel && openblas_get_parallel() == OWN_THREAD_POOL)
        openblas_set_num_threads(1);
}

static void print_usage(FILE *stream) {
    fputs("usage: quarkshift COMMAND [ARGUMENTS]\n\n"
          "Lattice QCD quark propagators for many masses at once.\n\n",
          stream);
    for (int i = 0; i < COMMAND_COUNT; i++)
        fprintf(stream, "  %-12s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nquarkshift COMMAND --help describes a command; --version prints the version.\n",
          stream);
}

static bool is_help(const char *word) {
    return !strcmp(word, "--help") || !strcmp(word, "-h");
}

static int run_command(const cli_call *call) {
    for (int i = 1; i < call->argc; i++)
        if (is_help(call->argv[i])) {
            if (qs_comm_rank(call->world) == 0)
                fputs(call->command->help, stdout);
            return EXIT_DONE;
        }
    if (call->command->one_rank && qs_comm_size(call->world) > 1)
        return cli_complain(call, EXIT_USAGE, "this command runs on one rank");
    return call->command->run(call);
}

static int dispatch(int argc, char **argv, const qs_comm *world) {
    const char *word = argc > 1 ? argv[1] : "";
    for (int i = 0; i < COMMAND_COUNT; i++)
        if (!strcmp(word, commands[i]->name))
            return run_command(&(cli_call){commands[i], world, argc - 1, argv + 1});
    const bool version = !strcmp(word, "--version"), help = is_help(word) || !strcmp(word, "help");
    if (qs_comm_rank(world) == 0) {
        if (version)
            printf("quarkshift %s\n", qs_version());
        else if (help || !*word)
            print_usage(help ? stdout : stderr);
        else
            cli_print_line(stderr, "quarkshift: unknown command '%s'; see quarkshift --help", word);
    }
    return version || help ? EXIT_DONE : EXIT_USAGE;
}

int main(int argc, char **argv) {
    quieten_openblas();
    qs_comm *world;
    qs_error error;
    if (qs_comm_start(&world, &error) != QS_OK) {
        cli_print_line(stderr, "quarkshift: %s", error.message);
        return EXIT_USAGE;
    }
    int exit_status = dispatch(argc, argv, world);
    if (fflush(stdout) != 0 && exit_status == EXIT_DONE) {
        fprintf(stderr, "quarkshift: cannot write the output: %s\n", strerror(errno));
        exit_status = EXIT_FAILED;
    }
    qs_comm_finish(world);
    return exit_status;
}
