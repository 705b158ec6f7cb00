/* Judging a result that has grown, with no knowledge of which index went where. The arguments are
 * paths of output folders, and `name` is a gauge file's. */
#ifndef TESTS_SUPPORT_GROWN_H
#define TESTS_SUPPORT_GROWN_H

#include "tests/support/sweeps.h"

/* A new scratch folder with the folder's plain files. */
const char *snapshot(const char *folder);

/* The dataset /record or /settings. */
const cJSON *result_json(const char *folder, const char *name, const char *dataset);

/* The same objects, shapes, settings and SciDAC files, with numbers that agree as two solves do. */
void assert_reads_like(const char *found, const char *expected, const char *name);

/* Each row of numbers and each SciDAC file of `before` is somewhere in `after`, bit for bit. A row
 * of unequal mesons may be mirrored and conjugated, and one of NaN may be gone. */
void assert_bits_kept(const char *before, const char *after, const char *name);

/* Of two files, which are to hold one propagator. */
void assert_same_scidac_file(const char *found, const char *expected);

#endif
