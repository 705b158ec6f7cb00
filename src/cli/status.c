/* quarkshift status: how far the jobs in a results folder have come. */
#include <math.h>
#include <string.h>

#include "src/cli/cli.h"
#include "src/cli/progress.h"
#include "src/results/census.h"
#include "src/results/names.h"
#include "src/results/stated_order.h"

enum { MOST_LINES = 10 }; /* of configurations in one state */

static void print_configurations(const cJSON *census, const char *state) {
    const cJSON *row;
    int count = 0;
    cJSON_ArrayForEach(row, qs_entry_list(census, "configurations")) {
        if (strcmp(qs_entry_text(row, "state"), state) != 0 || ++count > MOST_LINES)
            continue;
        const char *file = qs_entry_text(row, "file");
        const char *message = cli_without_file(qs_entry_text(row, "message"), file);
        char time[CLI_DURATION_BYTES];
        if (strcmp(state, "running") == 0)
            cli_print_line(stdout, "  %s, for %s", file,
                           cli_duration(qs_entry_number(row, "seconds"), time));
        else
            cli_print_line(stdout, "  %s%s%s", file, *message ? ": " : "", message);
    }
    if (count > MOST_LINES)
        printf("  and %d more\n", count - MOST_LINES);
}

static void print_streams(const cJSON *streams) {
    const cJSON *stream;
    printf("streams: %d\n", cJSON_GetArraySize(streams));
    cJSON_ArrayForEach(stream, streams) {
        cli_print_line(stdout, "  %s: %.0f of %.0f done", qs_entry_text(stream, "name"),
                       qs_entry_number(stream, "done"), qs_entry_number(stream, "total"));
    }
}

static void print_times(const cJSON *census) {
    const double each = qs_entry_number(census, "seconds_each");
    const double left = qs_entry_number(census, "seconds_left");
    const int jobs = (int)qs_entry_number(census, "jobs");
    char time[CLI_DURATION_BYTES];
    printf("spent:   %s", cli_duration(qs_entry_number(census, "seconds_spent"), time));
    if (!isnan(each))
        printf(", %s a configuration", cli_duration(each, time));
    if (isnan(left) || left == 0) {
        printf("\nleft:    %s\n", isnan(left) ? "not known before the first result" : "nothing");
        return;
    }
    printf("\nleft:    about %s of work", cli_duration(left, time));
    if (jobs)
        printf(", or %s for the %d job%s at it\n",
               cli_duration(qs_entry_number(census, "seconds_to_end"), time), jobs,
               jobs == 1 ? "" : "s");
    else
        puts(", and no job is at it");
}

static void print_census(const cJSON *census) {
    static const char *const states[] = {"running", "failed", "missing"};
    printf("done:    %.0f of %.0f\n", qs_entry_number(census, "done"),
           qs_entry_number(census, "total"));
    for (size_t i = 0; i < sizeof states / sizeof *states; i++) {
        printf("%s:%*s%.0f\n", states[i], 8 - (int)strlen(states[i]), "",
               qs_entry_number(census, states[i]));
        print_configurations(census, states[i]);
    }
    if (qs_entry_number(census, "replaced") > 0)
        printf("aside:   %.0f in " QS_REPLACED_NAME "/, whose gauge files now hold other data\n",
               qs_entry_number(census, "replaced"));
    if (cJSON_GetArraySize(qs_entry_list(census, "streams")) > 1)
        print_streams(qs_entry_list(census, "streams"));
    if (qs_entry_number(census, "order_unknown") > 0)
        printf("order:   unknown for %.0f; to state it, " QS_ORDER_ADVICE "\n",
               qs_entry_number(census, "order_unknown"));
    print_times(census);
}

static int run(const cli_call *call) {
    static const struct option options[] = {{"json", no_argument, NULL, 'j'}, {0}};
    bool json = false;
    for (int option; (option = cli_next_option(call, options)) != -1; json = true)
        if (option == '?')
            return EXIT_USAGE;
    if (optind != call->argc - 1)
        return cli_complain(call, EXIT_USAGE, "give one folder; see quarkshift status --help");
    cJSON *census;
    qs_error error;
    if (qs_census_take(call->argv[optind], &census, &error) != QS_OK)
        return cli_complain(call, EXIT_USAGE, "%s", error.message);
    if (json)
        return cli_print_json(call, census);
    print_census(census);
    cJSON_Delete(census);
    return EXIT_DONE;
}

const cli_command cli_status = {
    .name = "status",
    .summary = "show what is done, running, failed and missing in a results folder",
    .help = "usage: quarkshift status FOLDER [--json]\n\n"
            "Counts the configurations in the output folder of a run, and gives the time spent\n"
            "and left. It writes nothing, and works while jobs run.\n\n"
            "  --json  print one JSON document, which lists every configuration\n\n"
            "Exit status: 0 the folder was read, whatever its state; 2 bad usage, or no results.\n",
    .one_rank = true,
    .run = run};
