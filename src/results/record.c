#include "src/results/record.h"

#include <cjson/cJSON.h>
#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/measure/contractions.h"
#include "src/results/source_files.h"
#include "src/results/used_sources.h"

bool qs_record_init(qs_record *record, const qs_output *output, int configuration) {
    const qs_settings *settings = output->settings;
    *record = (qs_record){.configuration = configuration,
                          .file = settings->gauge.files[configuration],
                          .stem = output->names.stems[configuration],
                          .warnings = cJSON_CreateArray(),
                          .masses = calloc((size_t)settings->quark_count, sizeof(qs_mass_record))};
    return record->warnings && record->masses;
}

bool qs_record_resize(qs_record *record, const qs_settings *settings) {
    free(record->masses);
    record->masses = calloc((size_t)settings->quark_count, sizeof(qs_mass_record));
    return record->masses != NULL;
}

void qs_record_free(qs_record *record) {
    cJSON_Delete(record->source_files);
    cJSON_Delete(record->warnings);
    free(record->masses);
}

void qs_record_field(qs_record *record, const qs_gauge *gauge) {
    if (qs_comm_rank(gauge->geometry.comm) == 0 && !realpath(record->file, record->real_path))
        record->real_path[0] = '\0';
    memcpy(record->grid, gauge->geometry.grid, sizeof record->grid);
    record->field_hash = qs_gauge_fingerprint(gauge);
    snprintf(record->fingerprint, sizeof record->fingerprint, "%016" PRIx64, record->field_hash);
}

void qs_record_warning(qs_record *record, const char *sentence) {
    cJSON *item = cJSON_CreateString(sentence);
    if (!cJSON_AddItemToArray(record->warnings, item))
        cJSON_Delete(item);
}

static double amount(const cJSON *object, const char *key) {
    return fmax(0, qs_entry_number(object, key));
}

static int64_t as_count(double value) {
    return (int64_t)fmin(fmax(0, value), 0x1p60);
}

static void read_history(qs_history *history, const cJSON *points) {
    *history = (qs_history){0};
    for (const cJSON *point = points ? points->child : NULL; point; point = point->next)
        qs_history_add(history, as_count(cJSON_GetNumberValue(cJSON_GetArrayItem(point, 0))),
                       cJSON_GetNumberValue(cJSON_GetArrayItem(point, 1)));
}

static void add_earlier_mass(qs_mass_record *mass, const cJSON *item) {
    mass->iterations += as_count(amount(item, "iterations"));
    mass->seconds += amount(item, "seconds");
    const int from = (int)fmin(amount(item, "unresolved_from"), QS_MAX_EXTENT);
    if (from && (!mass->unresolved_from || from < mass->unresolved_from))
        mass->unresolved_from = from;
    if (!qs_entry_has_status(item, "converged"))
        return;
    if (amount(item, "residual") > mass->residual)
        mass->residual = amount(item, "residual");
    const double slice_residual = qs_entry_number(item, "slice_residual");
    if (!(slice_residual <= mass->slice_residual))
        mass->slice_residual = slice_residual;
    read_history(&mass->history, qs_entry_list(item, "history"));
}

qs_status qs_record_check_earlier(const qs_record *record, const cJSON *entry,
                                  const qs_axis *masses, qs_error *error) {
    for (int i = 0; i < masses->count; i++)
        if (record->masses[i].overflowed && masses->origin[i] != QS_NOT_HELD &&
            qs_entry_has_status(qs_entry_mass(entry, masses->origin[i]), "converged"))
            return QS_FAIL(error, QS_NOT_FINITE,
                           "a new correlator is not finite, so the earlier result is left as it "
                           "was; check the smearing's alpha and the size of the source");
    return QS_OK;
}

void qs_record_add_earlier(qs_record *record, const cJSON *entry, const qs_axis *masses) {
    record->earlier = entry;
    record->hops += amount(entry, "hops");
    for (int i = 0; i < masses->count; i++)
        if (masses->origin[i] != QS_NOT_HELD)
            add_earlier_mass(&record->masses[i], qs_entry_mass(entry, masses->origin[i]));
}

static bool seconds(cJSON *object, const char *key, double value) {
    return qs_entry_set_number(object, key, round(value * 1e6) / 1e6);
}

static const char *status_word(qs_status status) {
    return status == QS_OK ? "converged" : qs_status_name(status);
}

static double three_digits(double value) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.2e", value);
    return strtod(digits, NULL);
}

static bool add_history(cJSON *item, const qs_history *history) {
    cJSON *list = cJSON_AddArrayToObject(item, "history");
    bool whole = list != NULL;
    for (int i = 0; whole && i < history->count; i++) {
        const double pair[2] = {(double)history->points[i].iterations,
                                three_digits(history->points[i].residual)};
        whole = cJSON_AddItemToArray(list, cJSON_CreateDoubleArray(pair, 2));
    }
    return whole;
}

static bool add_mass(cJSON *list, const qs_settings *settings, int index,
                     const qs_mass_record *mass) {
    cJSON *item = cJSON_CreateObject();
    return cJSON_AddItemToArray(list, item) &&
           qs_entry_set_number(item, "mass", settings->quarks[index].mass) &&
           qs_entry_set_number(item, "kappa", settings->kappas[index]) &&
           qs_entry_set_number(item, "twisted_mass", settings->quarks[index].twisted_mass) &&
           (qs_has_nucleon(settings->quarks[index]) ||
            qs_entry_set(item, "left_out",
                         cJSON_CreateStringArray((const char *[]){"nucleon"}, 1))) &&
           qs_entry_set_text(item, "status", status_word(mass->status)) &&
           qs_entry_set_number(item, "residual", mass->residual) &&
           qs_entry_set_number(item, "slice_residual",
                               mass->status == QS_OK ? mass->slice_residual : NAN) &&
           qs_entry_set_number(item, "iterations", (double)mass->iterations) &&
           seconds(item, "seconds", mass->seconds) &&
           (!mass->unresolved_from ||
            qs_entry_set_number(item, "unresolved_from", mass->unresolved_from)) &&
           add_history(item, &mass->history);
}

/* The first mass that failed gives the status; the message names as many as fit. */
static bool add_failed_masses(cJSON *entry, const qs_record *record, const qs_settings *settings) {
    char message[sizeof record->failure.message];
    size_t used = 0;
    qs_status first = QS_OK;
    for (int i = 0; i < settings->quark_count && used < sizeof message; i++) {
        const qs_mass_record *mass = &record->masses[i];
        if (mass->status == QS_OK)
            continue;
        first = used ? first : mass->status;
        char cause[64] = "in a correlator, though the solve converged";
        if (!mass->overflowed)
            snprintf(cause, sizeof cause, "at residual %.1e", mass->residual);
        used +=
            (size_t)snprintf(message + used, sizeof message - used, "%s%s (kappa %g) failed: %s %s",
                             used ? "; " : "", qs_name_quark(settings->quarks[i]).text,
                             settings->kappas[i], status_word(mass->status), cause);
    }
    return !used || (qs_entry_set_text(entry, "status", status_word(first)) &&
                     qs_entry_set_text(entry, "message", message));
}

static bool add_result(cJSON *entry, const qs_record *record, const qs_settings *settings) {
    if (record->failure.status != QS_OK)
        return qs_entry_set_text(entry, "message", record->failure.message);
    for (int i = 0; i < settings->quark_count; i++)
        if (!add_mass(cJSON_GetObjectItem(entry, "masses"), settings, i, &record->masses[i]))
            return false;
    char name[QS_NAME_BYTES];
    qs_result_name(record->stem, name);
    return add_failed_masses(entry, record, settings) && qs_entry_set_text(entry, "result", name) &&
           qs_used_sources_note(entry, record, settings) && qs_source_files_note(entry, record) &&
           (settings->output.propagators != QS_PROPAGATORS_SCIDAC ||
            qs_entry_set_number(entry, "propagator_bytes", (double)record->propagator_bytes));
}

static bool add_gauge(cJSON *entry, const qs_record *record) {
    const qs_gauge_info *gauge = &record->gauge;
    return qs_entry_set_number(entry, "plaquette", gauge->plaquette) &&
           qs_entry_set(entry, "lattice", cJSON_CreateIntArray(gauge->extents, 4)) &&
           qs_entry_set_text(entry, "time_boundary", qs_time_boundary_name(gauge->time_boundary)) &&
           qs_entry_set_text(entry, "gauge_path", record->real_path) &&
           qs_entry_set_text(entry, "gauge_origin", record->origin) &&
           qs_entry_set_text(entry, "gauge_stamp", record->stamp.text) &&
           qs_entry_set_text(entry, "gauge_format", qs_gauge_format_name(gauge->format)) &&
           qs_entry_set_text(entry, "gauge_checksum", gauge->checksum_value) &&
           qs_entry_set_text(entry, "gauge_checksum_status", qs_check_name(gauge->checksum)) &&
           qs_entry_set_text(entry, "gauge_fingerprint", record->fingerprint) &&
           qs_entry_set_number(entry, "ranks", (double)qs_box_volume(record->grid)) &&
           qs_entry_set(entry, "grid", cJSON_CreateIntArray(record->grid, 4)) &&
           qs_entry_set_number(entry, "threads", omp_get_max_threads());
}

static bool add_fixing(cJSON *entry, const qs_record *record, qs_gauge_condition condition) {
    cJSON *fixing = cJSON_AddObjectToObject(entry, "gauge_fixing");
    return qs_entry_set_text(fixing, "gauge", qs_fix_word((int)condition)) &&
           qs_entry_set_number(fixing, "precision", record->fixing.theta) &&
           qs_entry_set_number(fixing, "functional", record->fixing.functional) &&
           qs_entry_set_number(fixing, "iterations", record->fixing.iterations) &&
           qs_entry_set(fixing, "signature",
                        cJSON_CreateDoubleArray(record->signature, QS_SIGNATURE_LENGTH));
}

static bool add_plan(cJSON *entry, const qs_record *record) {
    const qs_plan *plan = &record->plan;
    cJSON *item = cJSON_AddObjectToObject(entry, "plan");
    return qs_entry_set_text(item, "method", qs_method_names[plan->method]) &&
           qs_entry_set_text(item, "preconditioner",
                             qs_preconditioner_names[plan->preconditioner]) &&
           qs_entry_set_number(item, "width", plan->width) &&
           qs_entry_set_number(item, "restart", plan->restart) &&
           qs_entry_set_number(item, "recycle", plan->recycle) &&
           qs_entry_set_number(item, "keep", plan->keep) &&
           qs_entry_set_number(item, "bytes", (double)plan->bytes) &&
           cJSON_AddBoolToObject(item, "squeezed", plan->squeezed) &&
           cJSON_AddBoolToObject(item, "spilled", record->spilled);
}

/* A result that was only put in another order keeps the plan that made it. */
static bool keep_earlier(cJSON *entry, const qs_record *record, const char *key) {
    const cJSON *item = cJSON_GetObjectItem(record->earlier, key);
    return !item || qs_entry_set(entry, key, cJSON_Duplicate(item, true));
}

static bool add_count(cJSON *object, const char *key, int64_t count, const cJSON *earlier) {
    return qs_entry_set_number(object, key, (double)count + amount(earlier, key));
}

static bool add_costs(cJSON *entry, const qs_record *record) {
    const cJSON *earlier = record->earlier;
    const cJSON *earlier_timers = cJSON_GetObjectItem(earlier, "timers");
    const cJSON *earlier_traffic = cJSON_GetObjectItem(earlier, "communication");
    cJSON *timers = cJSON_AddObjectToObject(entry, "timers");
    for (int phase = 0; phase < QS_PHASE_COUNT; phase++) {
        const char *name = qs_phase_name((qs_phase)phase);
        if (!seconds(timers, name, record->timers.seconds[phase] + amount(earlier_timers, name)))
            return false;
    }
    cJSON *traffic = cJSON_AddObjectToObject(entry, "communication");
    return add_count(traffic, "bytes", record->traffic.bytes, earlier_traffic) &&
           add_count(traffic, "messages", record->traffic.messages, earlier_traffic) &&
           add_count(traffic, "reductions", record->traffic.reductions, earlier_traffic) &&
           seconds(entry, "seconds", record->seconds + amount(earlier, "seconds")) &&
           qs_entry_set_number(entry, "hops", record->hops) &&
           qs_entry_set_number(entry, "peak_memory",
                               fmax(record->peak_memory, amount(earlier, "peak_memory")));
}

cJSON *qs_record_json(const qs_record *record, const qs_settings *settings) {
    cJSON *entry = qs_entry_create(record->file, status_word(record->failure.status));
    if (entry && add_result(entry, record, settings) &&
        (!record->fingerprint[0] || add_gauge(entry, record)) &&
        (!record->fixed || add_fixing(entry, record, settings->gauge.fix)) &&
        qs_noise_note(entry, record->noise) &&
        (record->plan.width ? add_plan(entry, record) : keep_earlier(entry, record, "plan")) &&
        add_costs(entry, record) &&
        qs_entry_set(entry, "warnings", cJSON_Duplicate(record->warnings, true)))
        return entry;
    cJSON_Delete(entry);
    return NULL;
}
