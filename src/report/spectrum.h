/* The masses from one kind of source. */
#ifndef QS_REPORT_SPECTRUM_H
#define QS_REPORT_SPECTRUM_H

#include "src/report/ensemble.h"

typedef struct qs_spectrum {
    const qs_ensemble *ensemble;
    const qs_chain *chain;
    int kind;
    qs_plateau (*fits)[QS_CHANNEL_COUNT]; /* [mass] */
} qs_spectrum;

/* `windows` has one for each channel; an empty one is chosen. The ensemble and the chain must
 * outlive the spectrum. Call qs_spectrum_free even if this fails. */
qs_status qs_spectrum_fit(qs_spectrum *spectrum, const qs_ensemble *ensemble, const qs_chain *chain,
                          int kind, const qs_window *windows, qs_error *error);
void qs_spectrum_free(qs_spectrum *spectrum);

#endif
