#include "src/report/ensemble.h"

#include <fnmatch.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"

#define MAX_CORRELATOR_BYTES ((int64_t)8 << 30)

const char *const qs_channel_names[] = {"pion", "rho", "nucleon", "pcac", NULL};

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

static int64_t row_length(const qs_ensemble *ensemble) {
    return (int64_t)ensemble->mass_count * QS_CHANNEL_COUNT * ensemble->lattice[3];
}

qs_rows qs_ensemble_rows(const qs_ensemble *ensemble, int mass, qs_channel channel) {
    const int extent = ensemble->lattice[3];
    return (qs_rows){ensemble->correlators + (mass * QS_CHANNEL_COUNT + (int)channel) * extent,
                     ensemble->rows, extent, row_length(ensemble)};
}

double qs_ensemble_indicator(const qs_ensemble *ensemble, int configuration, int which) {
    const int row = ensemble->configurations[configuration].row;
    if (row < 0)
        return NAN;
    if (which == QS_PLAQUETTE)
        return ensemble->configurations[configuration].plaquette;
    const qs_rows pion = qs_ensemble_rows(ensemble, which, QS_PION);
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

/* Mesons are even about T / 2, and the axial-pseudoscalar correlator is odd. */
static bool fold(const double *in, qs_channel channel, int extent, double *out) {
    bool finite = true;
    for (int t = 0; t < extent; t++) {
        const double mirrored = t ? in[extent - t] * (channel == QS_PCAC ? -1 : 1) : in[0];
        out[t] = channel == QS_NUCLEON ? in[t] : (in[t] + mirrored) / 2;
        finite = finite && isfinite(out[t]);
    }
    return finite;
}

/* Noise cancels only between a quark and an antiquark, and three quarks of one momentum are not at
 * rest. The PCAC relation holds for currents that are local. */
static bool is_meaningful(const qs_catalogue *catalogue, int index, qs_channel channel) {
    const qs_source source = qs_catalogue_source(catalogue, index);
    if (channel == QS_NUCLEON)
        return source.type != QS_SOURCE_Z2 && !source.momentum[0] && !source.momentum[1] &&
               !source.momentum[2];
    return channel != QS_PCAC || catalogue->sink.steps <= 0;
}

static void average_sources(const qs_catalogue *catalogue, const qs_correlators *result, int mass,
                            qs_channel channel, double *average) {
    const int extent = result->lattice[3];
    int added = 0;
    memset(average, 0, (size_t)extent * sizeof *average);
    for (int source = 0; source < result->source_count; source++) {
        if (!is_meaningful(catalogue, source, channel))
            continue;
        for (int t = 0; t < extent; t++)
            average[t] += qs_correlator(result, source, mass, channel)[t];
        added++;
    }
    for (int t = 0; t < extent; t++)
        average[t] *= added ? 1.0 / added : (double)NAN;
}

static void keep_mass(qs_ensemble *ensemble, qs_configuration *configuration, int mass,
                      const qs_correlators *result) {
    const char *status = qs_entry_text(qs_entry_mass(configuration->entry, mass), "status");
    bool usable = !strcmp(status, "converged");
    const int extent = ensemble->lattice[3];
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++) {
        const int offset = (mass * QS_CHANNEL_COUNT + (int)channel) * extent;
        double *out = ensemble->correlators + configuration->row * row_length(ensemble) + offset;
        double average[QS_MAX_EXTENT];
        average_sources(&ensemble->catalogue, result, mass, channel, average);
        if (usable && fold(average, channel, extent, out))
            continue;
        for (int t = 0; t < extent; t++)
            out[t] = NAN;
        usable = usable && channel != QS_PION;
    }
    if (!usable)
        qs_configuration_flag(configuration, "mass_failed", "kappa %.8g left out (%.40s)",
                              ensemble->kappas[mass],
                              strcmp(status, "converged") ? status : "correlator not finite");
}

static qs_status make_room(qs_ensemble *ensemble, const qs_correlators *result, qs_error *error) {
    memcpy(ensemble->lattice, result->lattice, sizeof ensemble->lattice);
    const int64_t bytes = ensemble->count * row_length(ensemble) * (int64_t)sizeof(double);
    if (bytes > MAX_CORRELATOR_BYTES || !(ensemble->correlators = malloc((size_t)bytes)))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "no room for %.1f GiB of correlators (at most 8)",
                       (double)bytes / 0x1p30);
    return QS_OK;
}

static qs_status read_result(const qs_ensemble *ensemble, int index, qs_correlators *result,
                             qs_error *error) {
    QS_TRY(qs_correlators_read(&ensemble->catalogue, index, result, error));
    if (!ensemble->rows || memcmp(result->lattice, ensemble->lattice, sizeof result->lattice) == 0)
        return QS_OK;
    qs_correlators_free(result);
    return QS_FAIL(error, QS_BAD_INPUT, "its lattice is not the first result's");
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
    ensemble->configurations = calloc((size_t)catalogue->count, sizeof(qs_configuration));
    if (!ensemble->configurations)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory");
    for (; ensemble->count < catalogue->count; ensemble->count++) {
        const qs_listing *listing = &catalogue->configurations[ensemble->count];
        ensemble->configurations[ensemble->count] =
            (qs_configuration){.entry = listing->entry,
                               .file = listing->file,
                               .plaquette = listing->plaquette,
                               .row = -1};
    }
    return QS_OK;
}

qs_status qs_ensemble_load(const char *directory, int excluded_count, const char *const *excluded,
                           qs_ensemble *ensemble, qs_error *error) {
    *ensemble = (qs_ensemble){0};
    QS_TRY(qs_catalogue_read(directory, &ensemble->catalogue, error));
    QS_TRY(list_configurations(ensemble, error));
    for (int i = 0; i < excluded_count; i++)
        QS_TRY(exclude(ensemble, excluded[i], error));
    for (int i = 0; i < ensemble->count; i++)
        if (!ensemble->configurations[i].flag)
            QS_TRY(load_configuration(ensemble, i, error));
    return qs_ensemble_flag_outliers(ensemble, error);
}

void qs_ensemble_free(qs_ensemble *ensemble) {
    qs_catalogue_free(&ensemble->catalogue);
    free(ensemble->configurations);
    free(ensemble->correlators);
    *ensemble = (qs_ensemble){0};
}
