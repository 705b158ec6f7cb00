/* The masses and energies from one kind of source and one sink, or from all of them together. */
#ifndef QS_REPORT_SPECTRUM_H
#define QS_REPORT_SPECTRUM_H

#include "src/report/ensemble.h"

enum { QS_JOINT = -1 };

typedef struct qs_spectrum {
    const qs_ensemble *ensemble;
    const qs_chain *chain;
    int kind, sink; /* or both QS_JOINT */
    /* [shell][flavour], so it starts with the hadrons of one mass at rest */
    qs_plateau (*fits)[QS_CHANNEL_COUNT];
} qs_spectrum;

/* These two fill in `fits`. The ensemble and the chain must outlive the spectrum. Call
 * qs_spectrum_free even if they fail. `windows` has one for each channel; an empty one is chosen.
 */
qs_status qs_spectrum_fit(qs_spectrum *spectrum, const qs_window *windows, qs_error *error);
qs_status qs_spectrum_join(qs_spectrum *joint, int count, const qs_spectrum *const *parts,
                           qs_error *error);
void qs_spectrum_free(qs_spectrum *spectrum);

const qs_plateau *qs_spectrum_at(const qs_spectrum *spectrum, int flavour, qs_channel channel,
                                 int shell);
/* The correlators behind that fit, or those of QS_UNFOLDED_PION. Not for the joint spectrum. */
qs_rows qs_spectrum_rows(const qs_spectrum *spectrum, int flavour, int channel, int shell);

/* Whether the channel has a meaning for these quarks, source and sink. */
bool qs_spectrum_applies(const qs_spectrum *spectrum, int flavour, qs_channel channel);

#endif
