/* What a results folder holds, for those who read it: the settings, and a record of each
 * configuration. correlators.h reads the numbers. */
#ifndef QS_RESULTS_CATALOGUE_H
#define QS_RESULTS_CATALOGUE_H

#include "src/results/entry.h"
#include "src/results/noise.h"
#include "src/results/streams.h"

/* One configuration. Text that the summary lacks is "", and a number NaN. */
typedef struct qs_listing {
    const cJSON *entry; /* for all other keys */
    const char *file, *status, *message, *fingerprint;
    const char *result;    /* the HDF5 file's name as the summary gives it; "" if there is none */
    const cJSON *settings; /* of the result, which may hold less than the catalogue lists */
    int stream;            /* an index; autocorrelations end with the stream */
    const char *stream_name;
    int64_t number;     /* in Monte Carlo time, from the gauge file's path; -1 if that has none */
    bool order_unknown; /* the stream and the number are guesses */
    bool has_result;
    bool open_time; /* its gauge field has open time boundaries */
    double plaquette;
    const cJSON *warnings; /* a list of sentences, or NULL */
    qs_noise_verdict noise;
} qs_listing;

typedef struct qs_catalogue {
    char *folder;
    cJSON *summary; /* `configurations`, and as `settings` the union of all results' */
    int mass_count;
    double *masses, *kappas, *twisted_masses;
    double csw; /* NaN if the summary does not say */
    double xi0, nu;
    int signs[4]; /* the boundary's phases are signs exp(i pi twist) */
    double twist[4];
    qs_streams streams;
    int stream_count;
    int count;
    qs_listing *configurations; /* by stream, and by number within each */
} qs_catalogue;

/* Call qs_catalogue_free even if this fails. */
qs_status qs_catalogue_read(const char *folder, qs_catalogue *catalogue, qs_error *error);
void qs_catalogue_free(qs_catalogue *catalogue);

/* A key of the run file as it was recorded, or the whole section if `key` is NULL. */
const cJSON *qs_catalogue_setting(const qs_catalogue *catalogue, const char *section,
                                  const char *key);

#endif
