#include "src/cli/progress.h"

#include <cjson/cJSON.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "lattice/core/timers.h"
#include "src/cli/cli.h"

enum { BAR_CELLS = 20, LOG_SECONDS = 60 };

const char *cli_duration(double seconds, char text[CLI_DURATION_BYTES]) {
    const long whole = (long)(seconds < 1e9 ? seconds : 1e9);
    if (whole < 60)
        snprintf(text, CLI_DURATION_BYTES, "%.*f s", whole < 10 ? 2 : 0, seconds);
    else if (whole < 3600)
        snprintf(text, CLI_DURATION_BYTES, "%ld min %02ld s", whole / 60, whole % 60);
    else
        snprintf(text, CLI_DURATION_BYTES, "%ld h %02ld min", whole / 3600, whole / 60 % 60);
    return text;
}

const char *cli_without_file(const char *message, const char *file) {
    const size_t length = strlen(file);
    const bool named =
        strncmp(message, file, length) == 0 && strncmp(message + length, ": ", 2) == 0;
    return named ? message + length + 2 : message;
}

void cli_display_clear(cli_display *display) {
    if (display->bar_shown)
        fputs("\r\033[K", stderr);
    display->bar_shown = false;
}

static void show_warning(void *user, const char *text) {
    cli_display_clear(user);
    cli_print_line(stderr, "warning: %s", text);
}

static void show_unreadable(void *user, const char *text) {
    cli_display_clear(user);
    cli_print_line(stderr, "damaged: %s", text);
}

static void show_plan(void *user, const char *text) {
    cli_display_clear(user);
    fprintf(stderr, "plan:    now %s\n", text);
}

static void draw_bar(cli_display *display, double share, const char *text) {
    char cells[BAR_CELLS + 1] = "", line[512];
    for (int i = 0; i < BAR_CELLS; i++)
        cells[i] = i < share * BAR_CELLS - 0.5 ? '#' : '-';
    snprintf(line, sizeof line, "[%s] %s", cells, text);
    struct winsize window = {0};
    const bool sized = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    fprintf(stderr, "\r%.*s\033[K", (sized ? window.ws_col : 80) - 1, line);
    display->bar_shown = true;
}

static void show_progress(void *user, const qs_progress *progress) {
    cli_display *display = user;
    const double now = qs_seconds(), share = progress->done / progress->total;
    display->left = share > 0 ? (now - display->start) * (1 - share) / share : 0;
    const double pause = !display->terminal ? LOG_SECONDS : display->bar_shown ? 0.1 : 0;
    if (now - display->last_shown < pause || progress->mass >= display->settings->quark_count)
        return; /* a result that grows may hold masses that the run does not name */
    display->last_shown = now;
    const qs_settings *settings = display->settings;
    char left[CLI_DURATION_BYTES], text[256], twisted[32] = "";
    if (qs_has_twisted_quarks(settings))
        snprintf(twisted, sizeof twisted, ", mu %g", settings->quarks[progress->mass].twisted_mass);
    snprintf(text, sizeof text, "%3.0f%%, %s left; %d/%d, kappa %g%s at %.0e", 100 * share,
             share > 0 ? cli_duration(display->left, left) : "?", progress->configuration + 1,
             settings->gauge.count, settings->kappas[progress->mass], twisted, progress->residual);
    if (display->terminal)
        draw_bar(display, share, text);
    else
        fprintf(stderr, "%s\n", text);
}

static void show_finished(void *user, int configuration, const cJSON *entry) {
    cli_display *display = user;
    const char *file = qs_entry_text(entry, "file"), *message = qs_entry_text(entry, "message");
    const bool resumed = cJSON_HasObjectItem(entry, "resumed");
    char spent[CLI_DURATION_BYTES], left[CLI_DURATION_BYTES], cost[128] = "";
    if (resumed)
        snprintf(cost, sizeof cost, " in an earlier run; skipped");
    else if (qs_entry_has_status(entry, "converged"))
        snprintf(cost, sizeof cost,
                 display->left >= 1 ? " in %s, %.0f hops; %s left" : " in %s, %.0f hops",
                 cli_duration(qs_entry_number(entry, "seconds"), spent),
                 qs_entry_number(entry, "hops"), cli_duration(display->left, left));
    message = cli_without_file(message, file);
    cli_display_clear(display);
    cli_print_line(stderr, "[%d/%d] %s: %s%s%s%s", configuration + 1,
                   display->settings->gauge.count, file, qs_entry_text(entry, "status"), cost,
                   *message ? ": " : "", message);
    display->last_shown = qs_seconds();
    if (resumed && display->left == 0) /* skipping says nothing about the pace of solving */
        display->start = display->last_shown;
}

qs_observer cli_display_start(cli_display *display, const qs_settings *settings) {
    const char *kind = getenv("TERM");
    /* Several groups would draw over one another. */
    const bool terminal = isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0) &&
                          settings->parallel.groups == 1;
    const double now = qs_seconds();
    *display =
        (cli_display){.settings = settings, .terminal = terminal, .start = now, .last_shown = now};
    return (qs_observer){.user = display,
                         .new_plan = show_plan,
                         .unreadable = show_unreadable,
                         .warning = show_warning,
                         .progress = show_progress,
                         .finished = show_finished};
}
