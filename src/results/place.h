/* Where a gauge file is. One path may hold the files of several streams in turn, so a stream that
 * the run file names is part of the place, as a last folder after two slashes: /stage//b/conf.1. */
#ifndef QS_RESULTS_PLACE_H
#define QS_RESULTS_PLACE_H

#include <stdbool.h>

#include "lattice/files/atomic_file.h"

/* The absolute path, with the links among its folders resolved as far as those exist. The file's
 * own name stays. `stream` may be "". Free it; NULL if memory is short. */
char *qs_place_of(const char *path, const char *stream);

/* Without the stream. Returns `path`. */
const char *qs_place_path(const char *place, char path[QS_PATH_BYTES]);
/* True unless the file is known to be absent. */
bool qs_place_has_file(const char *place);

/* Whether they have the same path, but not the same stream. */
bool qs_places_differ_in_stream(const char *a, const char *b);

/* The stream's name, which has `*length` bytes: none if it is not named. */
const char *qs_place_stream(const char *place, int *length);

#endif
