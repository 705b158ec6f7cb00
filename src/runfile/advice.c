#include "src/runfile/advice.h"

#include <stdio.h>

enum { SENTENCE_BYTES = 320 };

/* A step multiplies a wave by 1 - alpha lambda, where lambda runs from 0 to 12. */
static bool oscillates(const qs_smearing *smearing, const char *what, char *sentence) {
    if (smearing->steps == 0 || 12 * smearing->alpha <= 2)
        return false;
    snprintf(sentence, SENTENCE_BYTES,
             "the smearing of %s has alpha = %g; above 1/6 it oscillates and amplifies the "
             "shortest waves, so take a smaller alpha and more steps",
             what, smearing->alpha);
    return true;
}

static bool doubt_smearing(const qs_settings *settings, char *sentence) {
    for (int i = 0; i < settings->source_count; i++)
        if (settings->sources[i].type == QS_SOURCE_SMEARED &&
            oscillates(&settings->sources[i].smearing, "a source", sentence))
            return true;
    for (int k = QS_MAIN_SINK; k < settings->measure.sink_count; k++)
        if (oscillates(qs_sink_at(settings, k), "a sink", sentence))
            return true;
    for (int k = 0; k < settings->measure.three_point_count; k++)
        if (oscillates(&settings->measure.three_points[k].sink, "a three-point function's sink",
                       sentence))
            return true;
    return false;
}

/* The quark and the antiquark come from the same source, so its phases cancel. A wall is the same
 * under translations only if the quarks are periodic in space. */
static bool makes_mesons_only_at_rest(const qs_settings *settings, qs_source_type type) {
    const double complex *phases = settings->action.boundary;
    const bool periodic = phases[0] == 1 && phases[1] == 1 && phases[2] == 1;
    return type == QS_SOURCE_Z2 ||
           (periodic && (type == QS_SOURCE_WALL || type == QS_SOURCE_MOMENTUM));
}

static bool doubt_momenta(const qs_settings *settings, char *sentence) {
    for (int i = 0; settings->measure.max_momentum_squared > 0 && i < settings->source_count; i++)
        if (makes_mesons_only_at_rest(settings, settings->sources[i].type)) {
            snprintf(sentence, SENTENCE_BYTES,
                     "a %s source makes mesons only at rest, so their two-point functions at the "
                     "other momenta of measure.max_momentum_squared average to zero; moving mesons "
                     "need a point, smeared or gaussian source",
                     qs_source_type_name(settings->sources[i].type));
            return true;
        }
    return false;
}

void qs_settings_advise(const qs_settings *settings, void (*tell)(void *user, const char *sentence),
                        void *user) {
    char sentence[SENTENCE_BYTES];
    if (doubt_smearing(settings, sentence))
        tell(user, sentence);
    if (doubt_momenta(settings, sentence))
        tell(user, sentence);
}
