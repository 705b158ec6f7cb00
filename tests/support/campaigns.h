/* Folders that many jobs fill. What is returned lasts until the test ends. */
#ifndef TESTS_SUPPORT_CAMPAIGNS_H
#define TESTS_SUPPORT_CAMPAIGNS_H

#include "tests/support/sweeps.h"

/* A scratch folder with a run.yaml for one heavy mass on `pattern`. Programs get one thread. */
const char *campaign_folder(const char *pattern);

/* Makes folder/stream/conf.<first> and so on: tiny fields whose seeds start at `seed`. */
void stage(const char *folder, const char *stream, int first, int count, int seed);
void unstage(const char *folder, const char *stream, int first, int count);
void move_file(const char *folder, const char *from, const char *to);

/* `name` may be a pattern. */
int count_files(const char *folder, const char *name);
void wait_for_files(const char *folder, const char *name, int count);

/* How many configurations the run's messages say it solved. */
int count_solved(program_result run);

/* `quarkshift status --json` of folder/out. */
const cJSON *status_of(const char *folder);
/* "done running failed missing" */
const char *counts_of(const cJSON *status);

/* The results in the catalogue of folder/out, such as "a/conf.*: 1 2; b/conf.*: 1". */
const char *listed_results(const char *folder);

#endif
