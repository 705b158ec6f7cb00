/* What the commands share: their table entry, exit statuses and the reading of arguments. */
#ifndef QS_CLI_CLI_H
#define QS_CLI_CLI_H

#include <getopt.h>
#include <stdbool.h>
#include <stdio.h>

#include "quarkshift.h"

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

typedef struct cli_call {
    const struct cli_command *command;
    const qs_comm *world; /* every rank runs the command; only rank 0 prints */
    int argc;
    char **argv; /* argv[0] is the command's name; operands start at optind */
    const struct qs_child_server *server; /* for `run`, to read results; see results/child.h */
} cli_call;

typedef struct cli_command {
    const char *name;
    const char *summary;
    const char *help; /* starts with "usage: quarkshift <name> ..." */
    bool one_rank;    /* refused under a launcher with more ranks */
    int (*run)(const cli_call *call);
} cli_command;

/* The next long option's `val`, -1 after the last, or '?' once the fault has been printed. */
int cli_next_option(const cli_call *call, const struct option *options);

/* Prints one line and its end. Names in it stay text, whatever bytes they hold. */
void cli_print_line(FILE *stream, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Prints "quarkshift <command>: <text>" to standard error on rank 0 and returns `exit_status`. */
int cli_complain(const cli_call *call, int exit_status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Read optarg as the value of the option `name`, or print why not. */
bool cli_integer(const cli_call *call, const char *name, int64_t low, int64_t high, int64_t *value);
bool cli_real(const cli_call *call, const char *name, double *value);
bool cli_extents(const cli_call *call, const char *name, int extents[4]);
/* The index of optarg among the NULL-ended `words`, or -1. */
int cli_word(const cli_call *call, const char *name, const char *const *words);

/* Prints the document on rank 0 and frees it. Returns an exit status. */
struct cJSON;
int cli_print_json(const cli_call *call, struct cJSON *document);

#endif
