/* A sweep's messages on standard error: a bar on a terminal, plain lines in a batch log. */
#ifndef QS_CLI_PROGRESS_H
#define QS_CLI_PROGRESS_H

#include "src/sweep/sweep.h"

typedef struct cli_display {
    const qs_settings *settings;
    bool terminal;
    bool bar_shown;
    double start, last_shown; /* seconds */
    double left;              /* seconds, or 0 while unknown */
} cli_display;

/* An observer that writes to the display; the caller adds `stop`. */
qs_observer cli_display_start(cli_display *display, const qs_settings *settings);
/* Takes the bar off the terminal. */
void cli_display_clear(cli_display *display);

enum { CLI_DURATION_BYTES = 32 };

/* Returns `text`. */
const char *cli_duration(double seconds, char text[CLI_DURATION_BYTES]);
/* For a line that names the file already. */
const char *cli_without_file(const char *message, const char *file);

#endif
