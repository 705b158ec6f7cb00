/* A quenched ensemble: the heatbath chain, and its files conf.0000, conf.0001, ... */
#ifndef QS_GENERATE_GENERATE_H
#define QS_GENERATE_GENERATE_H

#include <stdbool.h>

#include "quarkshift.h"

typedef struct qs_generate_request {
    int extents[4]; /* may be zeros with a `start` */
    double beta;
    int64_t count, first, seed, thermalise, spacing;
    int precision;
    const char *out;   /* the folder */
    const char *start; /* a gauge file, or NULL for unit links */
    bool force;        /* replace files that exist */

    /* Called on rank 0. */
    void (*doubted)(const char *path, const char *note); /* of the `start` field */
    void (*thermalising)(int64_t done, int64_t all, double plaquette);
    void (*written)(const char *path, double plaquette);
} qs_generate_request;

/* `began` tells a failure of the work from a fault of the request. Collective. */
qs_status qs_generate(const qs_generate_request *r, const qs_comm *world, bool *began,
                      qs_error *error);

#endif
