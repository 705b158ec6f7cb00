/* The checks before any work. Rank 0 looks at the files, and tells the others what it found. */
#ifndef QS_SWEEP_SURVEY_H
#define QS_SWEEP_SURVEY_H

#include "src/sweep/budget.h"
#include "src/sweep/observer.h"
#include "src/sweep/time_boundary.h"
#include "src/sweep/worklist.h"

typedef struct qs_surveyed_file {
    int extents[4]; /* zero if it cannot be read */
    qs_boundary_guess boundary;
    bool reusable; /* its earlier result is kept if the gauge data are unchanged */
    bool done;     /* and they are, so the file is not even opened */
} qs_surveyed_file;

enum { QS_MOST_GAPS = 4 };

/* Results that lack the same. */
typedef struct qs_gap {
    int count;
    char missing[sizeof((qs_earlier *)NULL)->missing];
} qs_gap;

/* All zero is empty. */
typedef struct qs_survey {
    const qs_child_server *server; /* on the first rank of each group */
    qs_surveyed_file *files;
    int unreadable, reusable, done; /* how many of them */
    int sourceless;                 /* those that lack a sound source file of their own */
    qs_geometry geometry;
    qs_budget budget;          /* these two are of the lattice that needs most memory */
    int growing;               /* results; from here on only on rank 0 */
    qs_gap gaps[QS_MOST_GAPS]; /* of the first of them */
    qs_error refusal;          /* names the first result that is in the way */
} qs_survey;

/* Finds what is done, from rank 0's list. Collective over the world. */
qs_status qs_survey_results(qs_survey *survey, const qs_settings *settings, qs_worklist *list,
                            const qs_comm *world, qs_error *error);

/* Then reads the other gauge files' headers, and checks that the sources, the grid of a `group` and
 * the `memory` of a rank suit each lattice, and the settings each time boundary. Last it refuses
 * results that are in the way, unless the list forces. Collective over the world. */
qs_status qs_survey_gauge_files(qs_survey *survey, const qs_settings *settings,
                                const qs_comm *world, const qs_comm *group, int64_t memory,
                                const qs_observer *observer, qs_error *error);

/* Reads the headers of the source files that belong to unfinished configurations, and tells of the
 * faulty ones. A run leaves that to each configuration's turn. Collective over the world. */
void qs_survey_source_files(qs_survey *survey, const qs_settings *settings, const qs_comm *world,
                            const qs_observer *observer);

void qs_survey_free(qs_survey *survey);

#endif
