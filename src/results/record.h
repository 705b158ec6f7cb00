/* What happened to one configuration, and its entry in the summary. */
#ifndef QS_RESULTS_RECORD_H
#define QS_RESULTS_RECORD_H

#include "lattice/core/timers.h"
#include "lattice/formats/gauge_file.h"
#include "src/measure/source_gauge.h"
#include "src/results/history.h"
#include "src/results/match.h"
#include "src/results/noise.h"
#include "src/results/output.h"
#include "src/results/stamp.h"
#include "src/solver/plan.h"

enum { QS_FINGERPRINT_BYTES = 17 };

/* Over all sources. */
typedef struct qs_mass_record {
    qs_status status;
    double residual, seconds;
    int64_t iterations;
    double slice_residual;        /* the largest |r_t| / |x_t|; NaN if it is not known */
    int unresolved_from;          /* 0: the pion is resolved at every t */
    bool overflowed;              /* its failure is a correlator that is not finite */
    bool renewed[QS_MAX_SOURCES]; /* the earlier result's propagator was wrong, and is not kept */
    qs_history history;
} qs_mass_record;

typedef struct qs_record {
    const char *file, *stem;
    int configuration; /* its index in the run */
    qs_error failure;  /* of the whole configuration, which then has no result */
    char real_path[QS_PATH_BYTES];
    char origin[QS_PATH_BYTES]; /* the place of the gauge file when its result was first made */
    qs_stamp stamp;             /* of the gauge file, from before it was read */
    uint64_t field_hash;
    char fingerprint[QS_FINGERPRINT_BYTES]; /* the hash as text; empty until the field is loaded */
    qs_gauge_info gauge;
    bool fixed, spilled;
    qs_fixing_result fixing;
    double signature[QS_SIGNATURE_LENGTH]; /* of the field once fixed */
    qs_noise_kind noise;
    qs_plan plan; /* all zero until there is one */
    int grid[4];
    double seconds, hops;
    qs_timers timers;
    qs_traffic traffic;
    double peak_memory;
    int64_t propagator_bytes;   /* of all SciDAC files */
    struct cJSON *source_files; /* NULL until there is one */
    struct cJSON *warnings;
    qs_mass_record *masses;
    const struct cJSON *earlier; /* the entry of the result that has grown into this, or NULL */
} qs_record;

/* False if memory is short. Call qs_record_free either way. */
bool qs_record_init(qs_record *record, const qs_output *output, int configuration);
void qs_record_free(qs_record *record);
/* Before any solve: for other settings than the run's. False if memory is short. */
bool qs_record_resize(qs_record *record, const qs_settings *settings);

/* Notes the gauge file's absolute path, and the grid and fingerprint of the field as loaded.
 * Collective. */
void qs_record_field(qs_record *record, const qs_gauge *gauge);
void qs_record_warning(qs_record *record, const char *sentence);

/* For a result that grows: fails if a mass that had converged has now overflowed. A result drops no
 * sink or source, so that mass would stay failed for good. */
qs_status qs_record_check_earlier(const qs_record *record, const struct cJSON *entry,
                                  const qs_axis *masses, qs_error *error);

/* For a result that has grown: adds the costs and the residuals in the earlier `entry`, which must
 * outlast the record. Each mass that had failed must have been solved again. */
void qs_record_add_earlier(qs_record *record, const struct cJSON *entry, const qs_axis *masses);

/* NULL if memory is short. */
struct cJSON *qs_record_json(const qs_record *record, const qs_settings *settings);

#endif
