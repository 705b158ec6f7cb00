/* summary.json. Each entry is kept as one line of text, so a long run holds little memory. */
#ifndef QS_RESULTS_SUMMARY_H
#define QS_RESULTS_SUMMARY_H

#include "src/results/output.h"

/* All zero is empty. */
typedef struct qs_summary {
    const qs_settings *settings;
    const struct cJSON *identity;
    char **entries; /* NULL while pending */
} qs_summary;

qs_status qs_summary_init(qs_summary *summary, const qs_output *output, qs_error *error);
void qs_summary_free(qs_summary *summary);

/* `entry` may be NULL for lack of memory. */
qs_status qs_summary_set(qs_summary *summary, int index, const struct cJSON *entry,
                         qs_error *error);
qs_status qs_summary_write(const qs_summary *summary, bool complete, qs_error *error);
/* A message does not name the file. */
qs_status qs_summary_parse(const char *path, struct cJSON **document, qs_error *error);
/* The summary that the folder holds, or NULL. */
struct cJSON *qs_summary_document(const char *folder);

/* Group g has the configurations g, g + groups, and so on. While the groups work, each leader
 * writes its own entries among those that the file holds; it waits for no other group's solve. */
qs_status qs_summary_update(qs_summary *summary, int group, qs_error *error);
/* At the end the leaders send their entries to rank 0. Collective. */
qs_status qs_summary_gather(qs_summary *summary, const qs_comm *world, qs_error *error);

/* One mass over the configurations that have a result. */
typedef struct qs_mass_total {
    int converged, failed;
    double residual; /* the largest */
    double iterations, seconds;
} qs_mass_total;

/* Fills `totals` and returns the number of configurations that converged. */
int qs_summary_tally(const qs_summary *summary, qs_mass_total *totals);

#endif
