#include "src/results/noise.h"

#include <string.h>

#include "src/results/entry.h"

bool qs_noise_note(cJSON *entry, qs_noise_kind kind) {
    return kind == QS_NO_NOISE ||
           qs_entry_set_text(entry, "noise", kind == QS_OWN_NOISE ? "own" : "shared");
}

static bool has_noise(const cJSON *settings) {
    const cJSON *source;
    cJSON_ArrayForEach(source, qs_entry_list(settings, "source")) {
        if (strcmp(qs_entry_text(source, "type"), "z2") == 0)
            return true;
    }
    return false;
}

qs_noise_verdict qs_noise_judge(const cJSON *settings, const cJSON *entry) {
    if (!has_noise(settings) || !cJSON_HasObjectItem(entry, "result") ||
        cJSON_HasObjectItem(entry, "noise"))
        return QS_NOISE_SOUND;
    return cJSON_HasObjectItem(entry, "gauge_fixing") ? QS_NOISE_BIASED : QS_NOISE_UNCHECKED;
}

const char *qs_noise_caveat(qs_noise_verdict verdict) {
    static const char *const sentences[] = {
        [QS_NOISE_SOUND] = NULL,
        [QS_NOISE_UNCHECKED] = "quarkshift 0.1.0 used the same z2 noise on every configuration, "
                               "which biases the average if the gauge files are gauge fixed; "
                               "repeat the run command to have that checked",
        [QS_NOISE_BIASED] = "quarkshift 0.1.0 used the same z2 noise on every configuration, which "
                            "biases the average in a fixed gauge; repeat the run with --force"};
    return sentences[verdict];
}
