/* Trying the files that a release wrote, which are frozen in tests/release/VERSION. */
#ifndef TESTS_SUPPORT_RELEASES_H
#define TESTS_SUPPORT_RELEASES_H

#include "tests/support/sweeps.h"

/* Makes a scratch copy of the release's folder the working directory. */
void enter_copy_of_release(const char *version);

/* The original of a file or folder of the copy. */
const char *frozen_path(const char *name);
/* `now` has the same bytes as the original of `name`. */
void assert_same_as_frozen(const char *now, const char *name);
void assert_untouched(const char *name);

/* Each key of `old` is in `now`, with a value of its kind. A list is judged by its first item. */
void assert_keys_kept(const cJSON *old, const cJSON *now, const char *place);

/* The files gauge/FORMAT.BITS, for each format and precision. */
void assert_gauge_files_hold_one_field(const char *version, double plaquette);

/* Runs each line of the copy's commands.txt, and compares the keys of what it prints with those of
 * printed/LINE.json. Returns how many documents it compared. */
int run_frozen_commands(void);

#endif
