/* What a results folder holds, for those who read it: the settings, and a record of each
 * configuration. correlators.h reads the numbers. */
#ifndef QS_RESULTS_CATALOGUE_H
#define QS_RESULTS_CATALOGUE_H

#include "src/measure/source.h"
#include "src/results/entry.h"
#include "src/results/noise.h"
#include "src/results/streams.h"

typedef struct qs_listed_mass {
    int row;            /* in the result's datasets; -1 if it lacks this mass */
    const cJSON *entry; /* among the configuration's `masses`, or NULL */
    const char *status; /* "" if the configuration has no result, "absent" if that lacks the mass */
    bool converged;
    int unresolved_from; /* the earliest over the sources; 0 if the pion is resolved at every t */
} qs_listed_mass;

/* One configuration. Text that the summary lacks is "", and a number NaN. */
typedef struct qs_listing {
    const cJSON *entry; /* for all other keys */
    const char *file, *status, *message, *fingerprint;
    const char *result;    /* the HDF5 file's name as the summary gives it; "" if there is none */
    const cJSON *settings; /* of the result, which may hold less than the catalogue lists */
    int stream;            /* an index; autocorrelations end with the stream */
    const char *stream_name;
    int64_t number; /* in Monte Carlo time, from the gauge file's name; -1 if that has none */
    bool has_result;
    bool open_time; /* its gauge field has open time boundaries */
    double plaquette;
    qs_listed_mass *masses; /* [mass] */
    const cJSON *warnings;  /* a list of sentences, or NULL */
    qs_noise_verdict noise;
} qs_listing;

typedef struct qs_catalogue {
    char *folder;
    cJSON *summary;
    int mass_count;
    double *masses, *kappas, *twisted_masses;
    double csw; /* NaN if the summary does not say */
    double xi0, nu;
    int signs[4]; /* the boundary's phases are signs exp(i pi twist) */
    double twist[4];
    qs_smearing sink; /* no steps: a point sink */
    int source_count; /* 0 if the summary describes none */
    qs_source *sources;
    qs_streams streams;
    int stream_count;
    int count;
    qs_listing *configurations; /* by stream, and by number within each */
} qs_catalogue;

/* Call qs_catalogue_free even if this fails. */
qs_status qs_catalogue_read(const char *folder, qs_catalogue *catalogue, qs_error *error);
void qs_catalogue_free(qs_catalogue *catalogue);

/* For any index: a source that is not described is a point at the origin, and one of an unknown
 * type has the type QS_SOURCE_TYPE_COUNT. */
qs_source qs_catalogue_source(const qs_catalogue *catalogue, int index);

/* A key of the run file as it was recorded, or the whole section if `key` is NULL. */
const cJSON *qs_catalogue_setting(const qs_catalogue *catalogue, const char *section,
                                  const char *key);

#endif
