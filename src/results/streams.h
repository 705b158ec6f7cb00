/* Streams and Monte Carlo order, from the gauge files' paths; docs/jobs.md has the rules. */
#ifndef QS_RESULTS_STREAMS_H
#define QS_RESULTS_STREAMS_H

#include <stdbool.h>

#include "quarkshift.h"

typedef struct qs_stream_place {
    const char *origin; /* where the gauge file was when its result was made */
    const char *latest; /* where a run last saw it */
    int index;          /* the caller's own */
    int stream;         /* found, as is the number */
    int64_t number;     /* -1 if the path has none */
    bool order_unknown; /* the path does not show its stream, or its place in it */
} qs_stream_place;

/* All zero is empty. */
typedef struct qs_streams {
    int count;
    char **names; /* distinct: the last folders, and the file name with a star for its number */
} qs_streams;

/* Sorts the places by stream and number. Call qs_streams_free either way. */
qs_status qs_streams_find(qs_stream_place *places, int count, qs_streams *streams, qs_error *error);
void qs_streams_free(qs_streams *streams);

#endif
