/* Release 0.1.0 gave all configurations the same z2 noise, which does not average out in a fixed
 * gauge. Later records say under the key `noise` which noise they had. */
#ifndef QS_RESULTS_NOISE_H
#define QS_RESULTS_NOISE_H

#include <cjson/cJSON.h>
#include <stdbool.h>

typedef enum qs_noise_kind { QS_NO_NOISE, QS_SHARED_NOISE, QS_OWN_NOISE } qs_noise_kind;

/* Sets the key, if there is noise. False if memory is short. */
bool qs_noise_note(cJSON *entry, qs_noise_kind kind);

typedef enum qs_noise_verdict {
    QS_NOISE_SOUND,     /* or there is no z2 source */
    QS_NOISE_UNCHECKED, /* biased if the gauge file held a fixed field; the record cannot tell */
    QS_NOISE_BIASED
} qs_noise_verdict;

/* Of the z2 sources of the result with this entry, which was made with these settings. */
qs_noise_verdict qs_noise_judge(const cJSON *settings, const cJSON *entry);

/* A sentence for the user, or NULL if the noise is sound. */
const char *qs_noise_caveat(qs_noise_verdict verdict);

#endif
