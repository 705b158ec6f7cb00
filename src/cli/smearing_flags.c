#include "src/cli/smearing_flags.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WORDS = 16 };

static const char *const names[] = {"links", "rho",        "alpha",     "alphas",
                                    "steps", "directions", "projection"};

static bool is_given(const cli_smearing *flags, int flag) {
    return flags->given >> (unsigned)(flag - CLI_LINKS) & 1U;
}

static int take_word(const cli_call *call, const char *name, const char *(*word_of)(int)) {
    const char *words[MAX_WORDS + 1] = {0};
    for (int i = 0; i < MAX_WORDS && word_of(i); i++)
        words[i] = word_of(i);
    return cli_word(call, name, words);
}

static bool take_alphas(const cli_call *call, double alphas[3]) {
    const char *text = optarg;
    for (int k = 0; k < 3; k++) {
        char *end;
        alphas[k] = strtod(text, &end);
        if (end == text || *end != (k < 2 ? ',' : '\0'))
            return cli_complain(
                call, false, "--alphas takes three numbers such as 0.75,0.6,0.3, not '%s'", optarg);
        text = end + 1;
    }
    return true;
}

bool cli_smearing_take(const cli_call *call, int flag, cli_smearing *flags) {
    static const char *const directions[] = {"all", "space", NULL};
    qs_link_smearing *smearing = &flags->smearing;
    const char *name = names[flag - CLI_LINKS];
    flags->given |= 1U << (unsigned)(flag - CLI_LINKS);
    int64_t value = 0;
    switch (flag) {
    case CLI_LINKS:
        value = take_word(call, name, qs_link_smearing_name);
        smearing->type = value < 0 ? QS_LINKS_PLAIN : (qs_link_smearing_type)value;
        return value >= 0;
    case CLI_PROJECTION:
        value = take_word(call, name, qs_link_projection_name);
        smearing->projection = value < 0 ? QS_PROJECT_MAX_TRACE : (qs_link_projection)value;
        return value >= 0;
    case CLI_DIRECTIONS:
        value = cli_word(call, name, directions);
        smearing->space_only = value == 1;
        return value >= 0;
    case CLI_STEPS:
        if (!cli_integer(call, name, 0, INT_MAX, &value))
            return false;
        smearing->steps = (int)value;
        return true;
    case CLI_ALPHAS:
        return take_alphas(call, smearing->weights);
    default:
        return cli_real(call, name, &smearing->weights[0]);
    }
}

static bool applies(const qs_link_smearing_kind *kind, int flag) {
    if (!kind->weight_key)
        return false;
    if (flag == CLI_RHO || flag == CLI_ALPHA || flag == CLI_ALPHAS)
        return !strcmp(names[flag - CLI_LINKS], kind->weight_key);
    return flag != CLI_PROJECTION || kind->takes_projection;
}

bool cli_smearing_finish(const cli_call *call, cli_smearing *flags) {
    qs_link_smearing *smearing = &flags->smearing;
    const qs_link_smearing_kind *kind = qs_link_smearing_kind_of((int)smearing->type);
    for (int flag = CLI_RHO; flag <= CLI_PROJECTION; flag++)
        if (is_given(flags, flag) && !applies(kind, flag))
            return cli_complain(call, false, "--%s has no meaning with --links %s%s",
                                names[flag - CLI_LINKS], kind->name,
                                is_given(flags, CLI_LINKS) ? "" : ", the default");
    if (!kind->weight_key)
        return true;
    if (!is_given(flags, CLI_RHO) && !is_given(flags, CLI_ALPHA) && !is_given(flags, CLI_ALPHAS)) {
        if (!kind->has_defaults)
            return cli_complain(call, false, "--links %s needs --%s", kind->name, kind->weight_key);
        memcpy(smearing->weights, kind->default_weights, sizeof smearing->weights);
    }
    if (!is_given(flags, CLI_STEPS))
        smearing->steps = 1;
    qs_error error;
    if (qs_link_smearing_check(smearing, &error) != QS_OK)
        return cli_complain(call, false, "%s", error.message);
    return true;
}
