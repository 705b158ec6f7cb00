/* Which digits in the gauge files' paths count Monte Carlo time. docs/jobs.md has the rules. */
#ifndef QS_RESULTS_NUMBERING_H
#define QS_RESULTS_NUMBERING_H

#include "src/results/streams.h"

/* Sets each place's `number` and `order_unknown`. patterns[i] becomes the origin of places[i] with
 * a star for the number, and # for digits that only tell which job made the file. Free the patterns
 * either way; false if memory is short. */
bool qs_number_places(qs_stream_place *places, int count, char **patterns);

#endif
