#include "src/report/arguments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lattice/core/geometry.h"

/* Whether the text starts with "NAME="; if so it moves past that. */
static bool skip_name(const char **text, const char *name) {
    const size_t length = strlen(name);
    const bool found = !strncasecmp(*text, name, length) && (*text)[length] == '=';
    *text += found ? length + 1 : 0;
    return found;
}

/* QS_CHANNEL_COUNT if the text names none. */
static qs_channel skip_channel(const char **text) {
    qs_channel channel = QS_PION;
    while (channel < QS_CHANNEL_COUNT && !skip_name(text, qs_channels[channel].name))
        channel++;
    return channel;
}

bool qs_parse_window(const char *text, qs_analysis_options *options, qs_window *common) {
    const qs_channel channel = skip_channel(&text);
    qs_window *window = channel < QS_CHANNEL_COUNT    ? &options->windows[channel]
                        : skip_name(&text, "current") ? &options->current_window
                                                      : common;
    char *end;
    const long first = strtol(text, &end, 10), last = *end == ':' ? strtol(end + 1, &end, 10) : 0;
    if (*end || first < 1 || last <= first || last > QS_MAX_EXTENT)
        return false;
    *window = (qs_window){(int)first, (int)last};
    return true;
}

static bool take_number(const char **text, double *value) {
    char *end;
    const bool fresh = isnan(*value);
    *value = strtod(*text, &end);
    const bool found = end != *text && isfinite(*value);
    *text = end;
    return found && fresh;
}

bool qs_parse_target(const char *text, qs_target *target) {
    const qs_channel channel = skip_channel(&text);
    *target = (qs_target){channel < QS_CHANNEL_COUNT ? channel : QS_PION, NAN, NAN, NAN, NAN};
    bool sound = channel != QS_PCAC && take_number(&text, &target->mass) && target->mass > 0;
    while (sound && *text == ',' && channel != QS_NUCLEON) {
        text++;
        double *value = skip_name(&text, "kappa")  ? &target->kappa
                        : skip_name(&text, "mass") ? &target->bare_mass
                        : skip_name(&text, "mu")   ? &target->twisted_mass
                                                   : NULL;
        sound = value && take_number(&text, value);
    }
    return sound && !*text;
}
