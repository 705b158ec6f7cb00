/* What a run file asks for; docs/run-file.md describes the keys. Nothing here communicates. */
#ifndef QS_RUNFILE_SETTINGS_H
#define QS_RUNFILE_SETTINGS_H

#include "lattice/dirac/action.h"
#include "lattice/gauge/fixing.h"
#include "src/krylov/options.h"
#include "src/measure/source.h"
#include "src/measure/three_point.h"

enum { QS_MAX_SOURCES = 1024, QS_MAX_DRAW = 10000, QS_MAX_GAUGE_FILES = 100000 };
enum { QS_MAX_SINKS = 64, QS_MAX_THREE_POINTS = 256 };

typedef enum qs_propagator_format {
    QS_PROPAGATORS_NONE,
    QS_PROPAGATORS_HDF5,
    QS_PROPAGATORS_SCIDAC
} qs_propagator_format;

enum { QS_STREAM_BYTES = 33 };

/* Paths have the run file's folder in front, so they open from the working directory. */
typedef struct qs_settings {
    struct {
        int count;
        char **files; /* in the order of the run; none comes twice, and some may have gone */
        char stream[QS_STREAM_BYTES]; /* empty if not given */
        int lattice[4];               /* all zero if not given */
        bool ignore_mismatch;
        qs_gauge_condition fix;
        double fix_tolerance;
        int fix_max_iterations;
    } gauge;
    qs_action action; /* its boundary phases are signs exp(i pi twist) */
    int signs[4];     /* the key `boundary` */
    double twist[4];
    int quark_count;
    qs_quark *quarks;
    double *kappas;     /* [quark], with the digits that were given */
    int source_count;   /* at least 1 */
    qs_source *sources; /* one for each draw of a `count`; see qs_source_on_field */
    qs_options solver;
    struct {
        int max_momentum_squared;
        bool unequal_masses;
        qs_smearing sink; /* no steps: a point sink */
        int sink_count, three_point_count;
        qs_smearing *sinks; /* the further ones */
        qs_three_point *three_points;
    } measure;
    struct {
        int grid[4]; /* of one group; all zero if not given */
        int groups;
    } parallel;
    struct {
        char *directory;
        qs_propagator_format propagators;
        int precision; /* of propagators: 64 for `double`, 32 for `single` */
    } output;
    /* Where the keys stand that only a gauge field can refute, as messages start. */
    struct {
        char *cf, *twist;
        char **sources;     /* [source], with the name of its entry */
        char **separations; /* [three-point function], with the key's name */
    } places;
} qs_settings;

/* The value of `gauge.fix` for a qs_gauge_condition, or NULL after the last. */
const char *qs_fix_word(int index);

/* The pairs of unequal masses that are contracted. */
static inline int qs_pair_count(const qs_settings *settings) {
    const int masses = settings->quark_count;
    return settings->measure.unequal_masses ? masses * (masses - 1) / 2 : 0;
}

/* The index of the pair of the masses first < second. */
static inline int qs_pair_row(int masses, int first, int second) {
    return first * (2 * masses - first - 1) / 2 + second - first - 1;
}

/* measure.sink; the further sinks count from 0. */
enum { QS_MAIN_SINK = -1 };

static inline const qs_smearing *qs_sink_at(const qs_settings *settings, int sink) {
    return sink == QS_MAIN_SINK ? &settings->measure.sink : &settings->measure.sinks[sink];
}

/* The forward solve and the sequential ones. */
static inline int qs_solves_per_source(const qs_settings *settings) {
    return 1 + settings->measure.three_point_count;
}

static inline bool qs_has_twisted_quarks(const qs_settings *settings) {
    bool found = false;
    for (int i = 0; i < settings->quark_count; i++)
        found |= settings->quarks[i].twisted_mass != 0;
    return found;
}

static inline bool qs_has_file_source(const qs_settings *settings) {
    bool found = false;
    for (int i = 0; i < settings->source_count; i++)
        found |= settings->sources[i].type == QS_SOURCE_FILE;
    return found;
}

/* Refuses what has no meaning on a field of these extents and this time boundary. */
qs_status qs_settings_check_field(const qs_settings *settings, const int extents[4], bool open_time,
                                  qs_error *error);

/* Reads the run file, then applies the overrides, each "section.key=value". It checks all that
 * can be checked without opening a gauge file or knowing the ranks. A message starts with the file
 * and the line, or with the override. A failure leaves nothing to free. */
qs_status qs_settings_read(const char *path, int override_count, const char *const *overrides,
                           qs_settings *settings, qs_error *error);
void qs_settings_free(qs_settings *settings);

typedef struct qs_run_text {
    const char *text;   /* UTF-8 */
    const char *origin; /* stands for the file's path, in messages and before other paths */
    bool numbered;      /* messages give lines */
    bool without_files; /* gauge.files and output.directory are not read */
} qs_run_text;

/* The same for a run file in memory. */
qs_status qs_settings_parse(const qs_run_text *run, int override_count,
                            const char *const *overrides, qs_settings *settings, qs_error *error);

/* The run file's sections with their defaults filled in, or NULL if memory is short. `action` has
 * `masses`, `kappas` and `twisted_masses`, one for each quark; `source` is always a list;
 * `gauge.files` is left out. */
struct cJSON *qs_settings_json(const qs_settings *settings);

#endif
