#include "src/cli/cli.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "lattice/core/comm.h"
#include "lattice/core/escape.h"

enum { LONGEST_LINE = 8192 };

__attribute__((format(printf, 2, 0))) static void print_line(FILE *stream, const char *format,
                                                             va_list arguments) {
    char line[LONGEST_LINE];
    vsnprintf(line, sizeof line, format, arguments);
    qs_write_escaped(stream, line);
    fputc('\n', stream);
}

void cli_print_line(FILE *stream, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line(stream, format, arguments);
    va_end(arguments);
}

int cli_complain(const cli_call *call, int exit_status, const char *format, ...) {
    if (qs_comm_rank(call->world) != 0)
        return exit_status;
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "quarkshift %s: ", call->command->name);
    print_line(stderr, format, arguments);
    va_end(arguments);
    return exit_status;
}

int cli_next_option(const cli_call *call, const struct option *options) {
    opterr = 0;
    const int option = getopt_long(call->argc, call->argv, ":", options, NULL);
    if (option == ':')
        return cli_complain(call, '?', "%s needs a value", call->argv[optind - 1]);
    if (option == '?')
        return cli_complain(call, '?', "unknown option %s; see quarkshift %s --help",
                            call->argv[optind - 1], call->command->name);
    return option;
}

bool cli_integer(const cli_call *call, const char *name, int64_t low, int64_t high,
                 int64_t *value) {
    char *end;
    errno = 0;
    *value = strtoll(optarg, &end, 10);
    if (end != optarg && !*end && !errno && *value >= low && *value <= high)
        return true;
    return cli_complain(call, false, "--%s takes a whole number from %lld to %lld, not '%s'", name,
                        (long long)low, (long long)high, optarg);
}

bool cli_real(const cli_call *call, const char *name, double *value) {
    char *end;
    *value = strtod(optarg, &end);
    if (end != optarg && !*end && isfinite(*value))
        return true;
    return cli_complain(call, false, "--%s takes a number, not '%s'%s", name, optarg,
                        *end == ',' ? "; write a decimal point, not a decimal comma" : "");
}

bool cli_extents(const cli_call *call, const char *name, int extents[4]) {
    const char *text = optarg;
    for (int mu = 0; mu < 4; mu++) {
        char *end;
        const long value = strtol(text, &end, 10);
        const bool well_ended = mu < 3 ? *end == 'x' || *end == 'X' : !*end;
        if (value < 1 || value > INT_MAX || !well_ended)
            return cli_complain(call, false, "--%s takes four numbers such as 8x8x8x16, not '%s'",
                                name, optarg);
        extents[mu] = (int)value;
        text = end + 1;
    }
    return true;
}

int cli_word(const cli_call *call, const char *name, const char *const *words) {
    char known[256] = "";
    size_t used = 0;
    for (int i = 0; words[i]; i++) {
        if (strcasecmp(optarg, words[i]) == 0)
            return i;
        if (used < sizeof known)
            used +=
                (size_t)snprintf(known + used, sizeof known - used, i ? ", %s" : "%s", words[i]);
    }
    return cli_complain(call, -1, "--%s takes one of %s, not '%s'", name, known, optarg);
}

int cli_print_json(const cli_call *call, cJSON *document) {
    char *text = qs_escape_json(cJSON_Print(document));
    cJSON_Delete(document);
    if (!text)
        return cli_complain(call, EXIT_FAILED, "out of memory for the JSON output");
    if (qs_comm_rank(call->world) == 0)
        puts(text);
    free(text);
    return EXIT_DONE;
}
