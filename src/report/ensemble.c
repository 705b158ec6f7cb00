#include "src/report/ensemble.h"

#include <fnmatch.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/report/intake.h"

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

int qs_ensemble_flavour_count(const qs_ensemble *ensemble) {
    const int masses = ensemble->mass_count;
    return ensemble->pair_presence.configurations ? masses * (masses + 1) / 2 : masses;
}

qs_flavour qs_ensemble_flavour(const qs_ensemble *ensemble, int index) {
    if (index < ensemble->mass_count)
        return (qs_flavour){index, index};
    qs_flavour pair = {index - ensemble->mass_count, 1};
    while (pair.quark >= pair.partner)
        pair.quark -= pair.partner++;
    return pair;
}

int qs_ensemble_flavour_of(const qs_ensemble *ensemble, int quark, int partner) {
    const int low = quark < partner ? quark : partner, high = quark + partner - low;
    if (low == high)
        return low;
    return ensemble->pair_presence.configurations
               ? ensemble->mass_count + high * (high - 1) / 2 + low
               : -1;
}

int qs_ensemble_range_size(const qs_ensemble *ensemble, bool pairs) {
    return pairs ? qs_ensemble_flavour_count(ensemble) - ensemble->mass_count
                 : ensemble->mass_count;
}

int qs_ensemble_nth(const qs_ensemble *ensemble, bool pairs, int n) {
    const qs_flavour ranks = qs_ensemble_flavour(ensemble, pairs ? ensemble->mass_count + n : n);
    return qs_ensemble_flavour_of(ensemble, ensemble->order[ranks.quark],
                                  ensemble->order[ranks.partner]);
}

int qs_ensemble_sink(const qs_ensemble *ensemble, const qs_name *name) {
    for (int i = 0; i < ensemble->sink_count; i++)
        if (!strcmp(ensemble->sinks[i].name.text, name->text))
            return i;
    return -1;
}

qs_rows qs_ensemble_rows(const qs_ensemble *ensemble, qs_line_key key) {
    const qs_source_kind *kind = &ensemble->kinds.list[key.kind];
    const bool folded = key.channel < QS_CHANNEL_COUNT && qs_channels[key.channel].parity;
    key.near = !folded && kind->ahead < kind->room;
    return qs_store_rows(&ensemble->store, key, ensemble->rows);
}

qs_noise_verdict qs_ensemble_noise(const qs_ensemble *ensemble, int kind) {
    const qs_catalogue *catalogue = &ensemble->catalogue;
    qs_noise_verdict worst = QS_NOISE_SOUND;
    if (ensemble->kinds.list[kind].type != QS_SOURCE_Z2)
        return worst;
    for (int i = 0; i < ensemble->count; i++)
        if (ensemble->configurations[i].row >= 0 && catalogue->configurations[i].noise > worst)
            worst = catalogue->configurations[i].noise;
    return worst;
}

int qs_ensemble_count_unordered(const qs_ensemble *ensemble) {
    int count = 0;
    for (int i = 0; ensemble->rows > 1 && i < ensemble->count; i++)
        count += ensemble->configurations[i].row >= 0 &&
                 ensemble->catalogue.configurations[i].order_unknown;
    return count;
}

/* A tenth of the rows holds about a tenth of the variance, and a twentieth of the error. */
bool qs_ensemble_order_unknown(const qs_ensemble *ensemble) {
    return 10 * qs_ensemble_count_unordered(ensemble) > ensemble->rows;
}

double qs_ensemble_indicator(const qs_ensemble *ensemble, int configuration, int which) {
    const int row = ensemble->configurations[configuration].row;
    if (row < 0)
        return NAN;
    if (which == QS_PLAQUETTE)
        return ensemble->configurations[configuration].plaquette;
    const qs_rows pion = qs_ensemble_rows(
        ensemble, (qs_line_key){.channel = QS_PION, .quark = which, .partner = which});
    const double value = pion.count ? pion.data[row * pion.stride + pion.width / 4] : 0;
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

static qs_status read_result(const qs_ensemble *ensemble, int index, qs_correlators *result,
                             qs_error *error) {
    QS_TRY(qs_correlators_read(&ensemble->catalogue, index, result, error));
    if (!ensemble->rows ||
        !memcmp(result->file.lattice, ensemble->lattice, sizeof ensemble->lattice))
        return QS_OK;
    qs_correlators_free(result);
    return QS_FAIL(error, QS_BAD_INPUT, "its lattice is not the first result's");
}

static qs_status load_configuration(qs_ensemble *ensemble, int index, qs_error *error) {
    const qs_listing *listing = &ensemble->catalogue.configurations[index];
    qs_configuration *configuration = &ensemble->configurations[index];
    if (!ensemble->mass_count || !listing->has_result) {
        const char *status = listing->status, *message = listing->message;
        const bool waits = !strcmp(status, "pending") || !strcmp(status, "running") ||
                           !strcmp(status, "interrupted");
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
    const qs_status status = qs_intake_result(ensemble, configuration, &result, error);
    qs_correlators_free(&result);
    return status;
}

static qs_status list_configurations(qs_ensemble *ensemble, qs_error *error) {
    const qs_catalogue *catalogue = &ensemble->catalogue;
    for (int i = 0, index; i < catalogue->mass_count; i++)
        QS_TRY(qs_intake_quark(ensemble, catalogue->masses[i], catalogue->kappas[i],
                               catalogue->twisted_masses[i], &index, error));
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

static void sort_masses(qs_ensemble *ensemble) {
    int *order = ensemble->order;
    for (int mass = 0; mass < ensemble->mass_count; mass++) {
        int i = mass;
        for (; i > 0 && comes_after(ensemble, order[i - 1], mass); i--)
            order[i] = order[i - 1];
        order[i] = mass;
    }
}

qs_status qs_ensemble_load(const char *directory, int excluded_count, const char *const *excluded,
                           qs_ensemble *ensemble, qs_error *error) {
    *ensemble = (qs_ensemble){.shell_count = 1};
    QS_TRY(qs_catalogue_read(directory, &ensemble->catalogue, error));
    QS_TRY(list_configurations(ensemble, error));
    for (int i = 0; i < excluded_count; i++)
        QS_TRY(exclude(ensemble, excluded[i], error));
    ensemble->walls = walls_of(ensemble);
    for (int i = 0; i < ensemble->count; i++)
        if (!ensemble->configurations[i].flag)
            QS_TRY(load_configuration(ensemble, i, error));
    sort_masses(ensemble);
    return qs_ensemble_flag_outliers(ensemble, error);
}

void qs_ensemble_free(qs_ensemble *ensemble) {
    qs_catalogue_free(&ensemble->catalogue);
    qs_source_kinds_free(&ensemble->kinds);
    qs_store_free(&ensemble->store);
    free(ensemble->sinks);
    free(ensemble->transitions);
    free(ensemble->configurations);
    *ensemble = (qs_ensemble){0};
}
