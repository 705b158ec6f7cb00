#include "src/report/ensemble.h"

#include <fnmatch.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "lattice/files/atomic_file.h"
#include "src/report/result_file.h"
#include "src/report/summary.h"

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

static void keep_mass(qs_ensemble *ensemble, qs_configuration *configuration, int mass,
                      const qs_result *result) {
    const char *status = qs_summary_text(qs_summary_mass(configuration, mass), "status");
    bool usable = !strcmp(status, "converged");
    const int extent = ensemble->lattice[3];
    for (qs_channel channel = QS_PION; channel < QS_CHANNEL_COUNT; channel++) {
        const int offset = (mass * QS_CHANNEL_COUNT + (int)channel) * extent;
        double *out = ensemble->correlators + configuration->row * row_length(ensemble) + offset;
        if (usable && fold(result->correlators + offset, channel, extent, out))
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

static qs_status make_room(qs_ensemble *ensemble, const qs_result *result, qs_error *error) {
    memcpy(ensemble->lattice, result->lattice, sizeof ensemble->lattice);
    const int64_t bytes = ensemble->count * row_length(ensemble) * (int64_t)sizeof(double);
    if (bytes > MAX_CORRELATOR_BYTES || !(ensemble->correlators = malloc((size_t)bytes)))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "no room for %.1f GiB of correlators (at most 8)",
                       (double)bytes / 0x1p30);
    return QS_OK;
}

static qs_status read_result(const char *directory, const qs_ensemble *ensemble,
                             const qs_configuration *configuration, qs_result *result) {
    const char *name = qs_summary_text(configuration->entry, "result");
    char path[2 * QS_PATH_BYTES];
    snprintf(path, sizeof path, "%s/%s%s", directory, name_of(*name ? name : configuration->file),
             *name ? "" : ".h5");
    qs_status status = qs_result_read(path, ensemble, result);
    if (status == QS_OK && ensemble->rows &&
        memcmp(result->lattice, ensemble->lattice, sizeof result->lattice) != 0)
        status = QS_FAIL(&result->error, QS_BAD_INPUT, "its lattice is not the first result's");
    if (status != QS_OK)
        qs_error_prefix(&result->error, "%.200s", name_of(path));
    return status;
}

static qs_status load_configuration(const char *directory, qs_ensemble *ensemble,
                                    qs_configuration *configuration, qs_result *result,
                                    qs_error *error) {
    const char *status = qs_summary_text(configuration->entry, "status");
    if (!ensemble->mass_count ||
        (!*qs_summary_text(configuration->entry, "result") && strcmp(status, "converged") != 0)) {
        const bool waits = !strcmp(status, "pending") || !strcmp(status, "interrupted");
        const char *message = qs_summary_text(configuration->entry, "message");
        qs_configuration_flag(configuration, waits ? "pending" : "failed", "no result (%.40s)%s%s",
                              status, *message ? ": " : "", message);
        return QS_OK;
    }
    if (read_result(directory, ensemble, configuration, result) != QS_OK) {
        qs_configuration_flag(configuration, "unreadable", "%s", result->error.message);
        ensemble->unreadable++;
        return QS_OK;
    }
    if (!ensemble->rows)
        QS_TRY(make_room(ensemble, result, error));
    configuration->row = ensemble->rows++;
    for (int mass = 0; mass < ensemble->mass_count; mass++)
        keep_mass(ensemble, configuration, mass, result);
    return QS_OK;
}

qs_status qs_ensemble_load(const char *directory, int excluded_count, const char *const *excluded,
                           qs_ensemble *ensemble, qs_error *error) {
    *ensemble = (qs_ensemble){0};
    char path[2 * QS_PATH_BYTES];
    snprintf(path, sizeof path, "%s/summary.json", directory);
    QS_TRY(qs_summary_read(path, ensemble, error));
    for (int i = 0; i < excluded_count; i++)
        QS_TRY(exclude(ensemble, excluded[i], error));
    qs_result *result = qs_result_create(ensemble);
    if (!result)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a result");
    qs_status status = QS_OK;
    for (int i = 0; i < ensemble->count && status == QS_OK; i++)
        if (!ensemble->configurations[i].flag)
            status = load_configuration(directory, ensemble, &ensemble->configurations[i], result,
                                        error);
    qs_result_destroy(result, ensemble);
    return status == QS_OK ? qs_ensemble_flag_outliers(ensemble, error) : status;
}

void qs_ensemble_free(qs_ensemble *ensemble) {
    cJSON_Delete(ensemble->summary);
    free(ensemble->masses);
    free(ensemble->kappas);
    free(ensemble->configurations);
    free(ensemble->correlators);
    *ensemble = (qs_ensemble){0};
}
