/* The checks before any work. Rank 0 looks at the files, and tells the others what it found. */
#ifndef QS_SWEEP_SURVEY_H
#define QS_SWEEP_SURVEY_H

#include "src/results/summary.h"
#include "src/sweep/budget.h"
#include "src/sweep/observer.h"
#include "src/sweep/time_boundary.h"

typedef struct qs_surveyed_file {
    int extents[4]; /* zero if it cannot be read */
    qs_boundary_guess boundary;
    bool reusable; /* its earlier result is kept if the gauge data are unchanged */
} qs_surveyed_file;

/* All zero is empty. */
typedef struct qs_survey {
    qs_surveyed_file *files;
    int unreadable, reusable; /* how many of them */
    qs_geometry geometry;
    qs_budget budget; /* these two are of the lattice that needs most memory */
} qs_survey;

/* Reads the gauge files' headers, and checks that the sources, the grid of a `group` and the
 * `memory` of a rank suit each lattice, and the settings each time boundary. Collective over the
 * world. */
qs_status qs_survey_gauge_files(qs_survey *survey, const qs_settings *settings,
                                const qs_comm *world, const qs_comm *group, int64_t memory,
                                const qs_observer *observer, qs_error *error);

/* Refuses earlier results that are in the way, unless `force`. The reusable ones enter rank 0's
 * summary, so that it never shows less than the folder holds. Collective over the world. */
qs_status qs_survey_results(qs_survey *survey, const qs_output *output, bool force,
                            const qs_comm *world, qs_summary *summary, qs_error *error);

void qs_survey_free(qs_survey *survey);

#endif
