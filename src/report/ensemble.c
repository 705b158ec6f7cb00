#include "src/report/ensemble.h"

#include <fnmatch.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"

#define MAX_CORRELATOR_BYTES ((int64_t)8 << 30)

void qs_configuration_flag(qs_configuration *configuration, const char *flag, const char *format,
                           ...) {
    char sentence[sizeof configuration->remark];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    const size_t used = strlen(configuration->remark), room = sizeof configuration->remark - used;
    if (snprintf(configuration->remark + used, room, "%s%s", used ? "; " : "", sentence) >=
        (int)room)
        memcpy(configuration->remark + sizeof configuration->remark - 4, "...", 4);
    if (!configuration->flag)
        configuration->flag = flag;
}

qs_quark_label qs_ensemble_quark(const qs_ensemble *ensemble, int mass, bool greek) {
    qs_quark_label label;
    const size_t used = (size_t)snprintf(label.text, sizeof label.text,
                                         greek ? "κ = %.7g" : "kappa %.8g", ensemble->kappas[mass]);
    if (ensemble->twisted)
        snprintf(label.text + used, sizeof label.text - used, greek ? ", μ = %.6g" : ", mu %.6g",
                 ensemble->twisted_masses[mass]);
    return label;
}

static int64_t place_in_row(const qs_ensemble *ensemble, int kind, int mass, qs_channel channel) {
    return (((int64_t)kind * ensemble->mass_count + mass) * QS_CHANNEL_COUNT + channel) *
           ensemble->lattice[3];
}

static int64_t row_length(const qs_ensemble *ensemble) {
    return place_in_row(ensemble, ensemble->kinds.count, 0, QS_PION);
}

qs_rows qs_ensemble_rows(const qs_ensemble *ensemble, int kind, int mass, qs_channel channel) {
    return (qs_rows){ensemble->correlators + place_in_row(ensemble, kind, mass, channel),
                     ensemble->rows, ensemble->lattice[3], row_length(ensemble)};
}

qs_noise_verdict qs_ensemble_noise(const qs_ensemble *ensemble, int kind) {
    const qs_catalogue *catalogue = &ensemble->catalogue;
    qs_noise_verdict worst = QS_NOISE_SOUND;
    if (qs_catalogue_source(catalogue, ensemble->kinds.list[kind].first).type != QS_SOURCE_Z2)
        return worst;
    for (int i = 0; i < ensemble->count; i++)
        if (ensemble->configurations[i].row >= 0 && catalogue->configurations[i].noise > worst)
            worst = catalogue->configurations[i].noise;
    return worst;
}

double qs_ensemble_indicator(const qs_ensemble *ensemble, int configuration, int which) {
    const int row = ensemble->configurations[configuration].row;
    if (row < 0)
        return NAN;
    if (which == QS_PLAQUETTE)
        return ensemble->configurations[configuration].plaquette;
    const qs_rows pion = qs_ensemble_rows(ensemble, 0, which, QS_PION);
    const double value = pion.data[row * pion.stride + pion.width / 4];
    return value > 0 ? log(value) : (double)NAN;
}

static const char *name_of(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static qs_status exclude(qs_ensemble *ensemble, const char *pattern, qs_error *error) {
    bool matched = false;
    for (int i = 0; i < ensemble->count; i++) {
        qs_configuration *configuration = &ensemble->configurations[i];
        const char *path = configuration->file, *name = name_of(path);
        if (strcmp(pattern, name) != 0 && fnmatch(pattern, name, 0) && fnmatch(pattern, path, 0))
            continue;
        matched = true;
        if (!configuration->flag)
            qs_configuration_flag(configuration, "excluded", "left out on request");
    }
    return matched ? QS_OK
                   : QS_FAIL(error, QS_BAD_INPUT, "no gauge file to exclude matches '%s'", pattern);
}

/* The share of C(t), and that of C(T - t), in what is fitted. */
typedef struct shares {
    double forward, backward;
} shares;

static shares shares_of(const qs_ensemble *ensemble, int source, qs_channel channel) {
    const qs_source_kinds *kinds = &ensemble->kinds;
    const int parity = qs_channels[channel].parity;
    if (!ensemble->walls)
        return parity ? (shares){0.5, 0.5 * parity} : (shares){1, 0};
    const int room = qs_channel_room(&kinds->list[kinds->kind_of[source]], channel);
    return kinds->ahead[source] == room ? (shares){1, 0} : (shares){0, parity};
}

/* Over the kind's sources. Returns whether all is finite. */
static bool average(const qs_ensemble *ensemble, const qs_correlators *result, int kind, int mass,
                    qs_channel channel, double *out) {
    const int extent = result->lattice[3];
    int added = 0;
    if (!qs_channel_applies(&ensemble->catalogue, &ensemble->kinds.list[kind], mass, channel))
        return false;
    memset(out, 0, (size_t)extent * sizeof *out);
    for (int source = 0; source < result->source_count; source++) {
        const shares share = shares_of(ensemble, source, channel);
        if (ensemble->kinds.kind_of[source] != kind || (share.forward == 0 && share.backward == 0))
            continue;
        const double *in = qs_correlator(result, source, mass, channel);
        for (int t = 0; t < extent; t++)
            out[t] += share.forward * in[t] + share.backward * in[(extent - t) % extent];
        added++;
    }
    bool finite = added > 0;
    for (int t = 0; finite && t < extent; t++)
        finite = isfinite(out[t] /= added);
    return finite;
}

/* Returns whether the pion could be kept; without it, no channel is. */
static bool keep_channels(qs_ensemble *ensemble, int row, int kind, int mass, bool usable,
                          const qs_correlators *result) {
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++) {
        double *out = ensemble->correlators + row * row_length(ensemble) +
                      place_in_row(ensemble, kind, mass, channel);
        if (usable && average(ensemble, result, kind, mass, channel, out))
            continue;
        for (int t = 0; t < ensemble->lattice[3]; t++)
            out[t] = NAN;
        usable = usable && channel != QS_PION;
    }
    return usable;
}

static void keep_mass(qs_ensemble *ensemble, qs_configuration *configuration, int mass,
                      const qs_correlators *result) {
    const char *status = qs_entry_text(qs_entry_mass(configuration->entry, mass), "status");
    const bool converged = !strcmp(status, "converged");
    bool whole = true;
    for (int kind = 0; kind < ensemble->kinds.count; kind++)
        whole &= keep_channels(ensemble, configuration->row, kind, mass, converged, result);
    if (!whole)
        qs_configuration_flag(configuration, "mass_failed", "%s left out (%.40s)",
                              qs_ensemble_quark(ensemble, mass, false).text,
                              converged ? "correlator not finite" : status);
}

static qs_status make_room(qs_ensemble *ensemble, const qs_correlators *result, qs_error *error) {
    memcpy(ensemble->lattice, result->lattice, sizeof ensemble->lattice);
    QS_TRY(qs_source_kinds_find(&ensemble->catalogue, ensemble->walls, ensemble->lattice[3],
                                &ensemble->kinds, error));
    const int64_t bytes = ensemble->count * row_length(ensemble) * (int64_t)sizeof(double);
    if (bytes > MAX_CORRELATOR_BYTES || !(ensemble->correlators = malloc((size_t)bytes)))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "no room for %.1f GiB of correlators (at most 8)",
                       (double)bytes / 0x1p30);
    return QS_OK;
}

static qs_status read_result(const qs_ensemble *ensemble, int index, qs_correlators *result,
                             qs_error *error) {
    QS_TRY(qs_correlators_read(&ensemble->catalogue, index, result, error));
    const char *fault = NULL;
    if (ensemble->rows && memcmp(result->lattice, ensemble->lattice, sizeof result->lattice) != 0)
        fault = "its lattice is not the first result's";
    else if (ensemble->walls && !result->listed_times)
        fault = "its sources are not on the summary's time slices, which matters between walls";
    if (!fault)
        return QS_OK;
    qs_correlators_free(result);
    return QS_FAIL(error, QS_BAD_INPUT, "%s", fault);
}

static qs_status keep_result(qs_ensemble *ensemble, qs_configuration *configuration,
                             const qs_correlators *result, qs_error *error) {
    if (!ensemble->rows)
        QS_TRY(make_room(ensemble, result, error));
    configuration->row = ensemble->rows++;
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        keep_mass(ensemble, configuration, mass, result);
    return QS_OK;
}

static qs_status load_configuration(qs_ensemble *ensemble, int index, qs_error *error) {
    const qs_listing *listing = &ensemble->catalogue.configurations[index];
    qs_configuration *configuration = &ensemble->configurations[index];
    if (!ensemble->mass_count || !listing->has_result) {
        const char *status = listing->status, *message = listing->message;
        const bool waits = !strcmp(status, "pending") || !strcmp(status, "interrupted");
        qs_configuration_flag(configuration, waits ? "pending" : "failed", "no result (%.40s)%s%s",
                              status, *message ? ": " : "", message);
        return QS_OK;
    }
    if (listing->open_time != (ensemble->walls == QS_OPEN_WALLS)) {
        qs_configuration_flag(configuration, "other_boundary",
                              "its time boundary is %s, unlike that of the averages",
                              listing->open_time ? "open" : "periodic");
        ensemble->strangers++;
        return QS_OK;
    }
    qs_correlators result;
    qs_error damage;
    if (read_result(ensemble, index, &result, &damage) != QS_OK) {
        qs_configuration_flag(configuration, "unreadable", "%s", damage.message);
        ensemble->unreadable++;
        return QS_OK;
    }
    const qs_status status = keep_result(ensemble, configuration, &result, error);
    qs_correlators_free(&result);
    return status;
}

static qs_status list_configurations(qs_ensemble *ensemble, qs_error *error) {
    const qs_catalogue *catalogue = &ensemble->catalogue;
    ensemble->mass_count = catalogue->mass_count;
    ensemble->masses = catalogue->masses;
    ensemble->kappas = catalogue->kappas;
    ensemble->twisted_masses = catalogue->twisted_masses;
    for (int mass = 0; mass < catalogue->mass_count; mass++)
        ensemble->twisted = ensemble->twisted || catalogue->twisted_masses[mass] != 0;
    ensemble->configurations = calloc((size_t)catalogue->count, sizeof(qs_configuration));
    if (!ensemble->configurations)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory");
    for (ensemble->count = 0; ensemble->count < catalogue->count; ensemble->count++) {
        const qs_listing *listing = &catalogue->configurations[ensemble->count];
        ensemble->configurations[ensemble->count] =
            (qs_configuration){.entry = listing->entry,
                               .file = listing->file,
                               .plaquette = listing->plaquette,
                               .row = -1};
    }
    return QS_OK;
}

/* Most of the results that are not excluded decide. */
static qs_walls walls_of(const qs_ensemble *ensemble) {
    int lead = 0;
    for (int i = 0; i < ensemble->count; i++) {
        const qs_listing *listing = &ensemble->catalogue.configurations[i];
        if (listing->has_result && !ensemble->configurations[i].flag)
            lead += listing->open_time ? 1 : -1;
    }
    if (lead > 0)
        return QS_OPEN_WALLS;
    return ensemble->catalogue.signs[3] == 0 ? QS_CUT_WALLS : QS_NO_WALLS;
}

static bool comes_after(const qs_ensemble *ensemble, int a, int b) {
    return ensemble->masses[a] != ensemble->masses[b]
               ? ensemble->masses[a] > ensemble->masses[b]
               : fabs(ensemble->twisted_masses[a]) > fabs(ensemble->twisted_masses[b]);
}

static qs_status sort_masses(qs_ensemble *ensemble, qs_error *error) {
    int *order = ensemble->order = calloc((size_t)ensemble->mass_count + 1, sizeof *order);
    if (!order)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory");
    for (int mass = 0; mass < ensemble->mass_count; mass++) {
        int i = mass;
        for (; i > 0 && comes_after(ensemble, order[i - 1], mass); i--)
            order[i] = order[i - 1];
        order[i] = mass;
    }
    return QS_OK;
}

qs_status qs_ensemble_load(const char *directory, int excluded_count, const char *const *excluded,
                           qs_ensemble *ensemble, qs_error *error) {
    *ensemble = (qs_ensemble){0};
    QS_TRY(qs_catalogue_read(directory, &ensemble->catalogue, error));
    QS_TRY(list_configurations(ensemble, error));
    QS_TRY(sort_masses(ensemble, error));
    for (int i = 0; i < excluded_count; i++)
        QS_TRY(exclude(ensemble, excluded[i], error));
    ensemble->walls = walls_of(ensemble);
    for (int i = 0; i < ensemble->count; i++)
        if (!ensemble->configurations[i].flag)
            QS_TRY(load_configuration(ensemble, i, error));
    if (!ensemble->rows)
        QS_TRY(qs_source_kinds_find(&ensemble->catalogue, QS_NO_WALLS, 0, &ensemble->kinds, error));
    return qs_ensemble_flag_outliers(ensemble, error);
}

void qs_ensemble_free(qs_ensemble *ensemble) {
    qs_catalogue_free(&ensemble->catalogue);
    qs_source_kinds_free(&ensemble->kinds);
    free(ensemble->order);
    free(ensemble->configurations);
    free(ensemble->correlators);
    *ensemble = (qs_ensemble){0};
}
