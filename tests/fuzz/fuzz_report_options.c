/* Reads the input as the argument of report's --target, and of its --window. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "src/report/arguments.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool is_sound(const qs_target *target) {
    const bool has_partner =
        !isnan(target->kappa) || !isnan(target->bare_mass) || !isnan(target->twisted_mass);
    return target->mass > 0 && isfinite(target->mass) && !isinf(target->kappa) &&
           !isinf(target->bare_mass) && !isinf(target->twisted_mass) &&
           (target->channel == QS_PION || target->channel == QS_RHO ||
            (target->channel == QS_NUCLEON && !has_partner));
}

static bool is_set(qs_window window) {
    return window.first >= 1 && window.first < window.last && window.last <= QS_MAX_EXTENT;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size);
    qs_target target;
    if (!text || (qs_parse_target(text, &target) && !is_sound(&target)))
        abort();
    qs_analysis_options options = {0};
    qs_window common = {0};
    const bool parsed = qs_parse_window(text, &options, &common);
    int set = is_set(common) + is_set(options.current_window);
    for (int channel = 0; channel < QS_CHANNEL_COUNT; channel++)
        set += is_set(options.windows[channel]);
    if (set != parsed)
        abort();
    free(text);
    return 0;
}
