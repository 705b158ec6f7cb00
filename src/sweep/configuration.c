#include "src/sweep/configuration.h"

#include <sys/resource.h>

#include "lattice/core/status.h"
#include "src/results/aside.h"
#include "src/results/trial_read.h"
#include "src/solver/solver.h"
#include "src/sweep/growing.h"
#include "src/sweep/placement.h"
#include "src/sweep/smeared_links.h"
#include "src/sweep/solve.h"
#include "src/sweep/sources.h"
#include "src/sweep/time_boundary.h"

typedef struct configuration {
    qs_worker *worker;
    const qs_output *output; /* these two are the run's, until a result grows */
    const qs_settings *settings;
    double start;
    qs_traffic traffic_before;
    qs_record *record;
    qs_gauge *gauge;
    qs_smeared_links links;
    qs_dirac *dirac;
    qs_writer writer;
    qs_earlier earlier; /* on the first rank */
    qs_growing growing;
    bool resumed;
} configuration;

/* Collective. */
static void record_costs(configuration *now) {
    qs_record *record = now->record;
    qs_timers_switch(&record->timers, QS_PHASE_OTHER);
    record->seconds = qs_seconds() - now->start;
    const qs_traffic traffic = qs_comm_traffic(now->worker->group);
    record->traffic = (qs_traffic){traffic.bytes - now->traffic_before.bytes,
                                   traffic.messages - now->traffic_before.messages,
                                   traffic.reductions - now->traffic_before.reductions};
    struct rusage usage;
    record->peak_memory = getrusage(RUSAGE_SELF, &usage) == 0 ? 1024 * (double)usage.ru_maxrss : 0;
    qs_comm_max(now->worker->group, &record->peak_memory, 1);
}

static qs_status load(configuration *now, qs_error *error) {
    qs_record *record = now->record;
    QS_TRY(qs_load_gauge_file(now->settings, record->configuration, now->worker->group, &now->gauge,
                              &record->gauge, error));
    qs_record_field(record, now->gauge);
    return QS_OK;
}

static qs_status move_aside(configuration *now, qs_error *error) {
    const qs_earlier *earlier = &now->earlier;
    const bool damaged = earlier->kind == QS_EARLIER_DAMAGED;
    char target[QS_NAME_BYTES];
    snprintf(target, sizeof target, "%s", damaged ? QS_DAMAGED_NAME : QS_FOREIGN_NAME);
    QS_TRY(qs_aside_put(now->output->folder, now->record->stem, target, error));
    qs_tracker_warn(&now->worker->tracker, now->record,
                    "%s.h5 %s%s; it goes to the folder %s, and the result is made anew",
                    now->record->stem, damaged ? "is damaged: " : "", earlier->reason, target);
    return QS_OK;
}

/* On the first rank: keeps the earlier result, clears it away, or refuses to. */
static qs_status reuse_or_clear_earlier(configuration *now, qs_error *error) {
    const qs_worker *worker = now->worker;
    qs_earlier *earlier = &now->earlier;
    qs_staging staging;
    qs_staging_init(&staging, worker->output->folder, now->record->stem);
    QS_TRY(qs_staging_settle(&staging, error));
    QS_TRY(
        qs_earlier_read(worker->output, now->record->configuration, worker->force, earlier, error));
    QS_TRY(qs_earlier_compare_field(earlier, now->record, error));
    if (earlier->kind == QS_EARLIER_CONFLICT && !worker->force)
        return qs_earlier_refuse(earlier, error);
    /* Not even --force deletes what could not be read. */
    if (earlier->kind == QS_EARLIER_DAMAGED ||
        (earlier->kind == QS_EARLIER_CONFLICT && !earlier->entry))
        return move_aside(now, error);
    if (earlier->other_sources)
        qs_tracker_warn(&now->worker->tracker, now->record,
                        "its source file has changed, so its earlier result is replaced");
    if (earlier->kind == QS_EARLIER_CONFLICT && !earlier->unites)
        return qs_earlier_remove(worker->output, now->record->configuration, earlier, error);
    now->resumed = earlier->kind == QS_EARLIER_REUSABLE;
    return QS_OK;
}

/* Those that all configurations share were tried before the work began. */
static qs_status try_own_source_files(const configuration *now, qs_error *error) {
    for (int i = 0; i < now->settings->source_count; i++) {
        qs_source source = now->settings->sources[i];
        source.gauge_file = now->record->file;
        if (source.pattern)
            QS_TRY(qs_trial_read_source(now->output->server, &source, error));
    }
    return QS_OK;
}

static qs_status meet_field(configuration *now, qs_error *error) {
    const qs_comm *group = now->worker->group;
    QS_TRY(qs_comm_agree(group, qs_comm_rank(group) == 0 ? try_own_source_files(now, error) : QS_OK,
                         error));
    QS_TRY(qs_settings_check_field(now->settings, now->gauge->geometry.global,
                                   now->gauge->open_time, error));
    return qs_sources_meet_field(now->settings, now->gauge, now->record, error);
}

/* From here on the work is for the union of the run's settings and the earlier result's. */
static qs_status start_growing(configuration *now, qs_error *error) {
    qs_worker *worker = now->worker;
    QS_TRY(qs_growing_start(&now->growing, worker->output, now->record, &now->earlier,
                            worker->group, error));
    if (!now->growing.active)
        return QS_OK;
    now->output = &now->growing.output;
    now->settings = now->output->settings;
    if (!now->growing.wider)
        return QS_OK;
    qs_workspace_free(&worker->workspace);
    QS_TRY(qs_comm_allocated(worker->group, qs_record_resize(now->record, now->settings),
                             "the record", error));
    return meet_field(now, error);
}

static int count_sources_to_solve(const configuration *now) {
    const bool *forward, *sequential;
    int count = 0;
    for (int i = 0; i < now->settings->source_count; i++)
        count += qs_growing_needs(&now->growing, i, &forward, &sequential);
    return count;
}

static qs_status take_source_files(configuration *now, qs_error *error) {
    const bool *forward, *sequential;
    for (int i = 0; i < now->settings->source_count; i++)
        if (qs_growing_needs(&now->growing, i, &forward, &sequential))
            QS_TRY(qs_sources_take_file(now->settings, i, qs_growing_kept_entry(&now->growing),
                                        now->worker->group, now->record, error));
    return QS_OK;
}

static qs_status open_result(configuration *now, qs_error *error) {
    qs_workspace *workspace = &now->worker->workspace;
    QS_TRY(qs_workspace_fit(workspace, now->settings, &now->gauge->geometry, now->worker->memory,
                            error));
    qs_solver_set_timers(workspace->solver, &now->record->timers);
    qs_solver_expect_solves(workspace->solver,
                            count_sources_to_solve(now) * qs_solves_per_source(now->settings));
    return qs_writer_open(&now->writer, now->output, now->record, &workspace->geometry,
                          &workspace->momenta, error);
}

/* The heaviest masses fade first; the sentence names the earliest time and counts the rest. */
static void warn_if_unresolved(configuration *now) {
    const qs_mass_record *masses = now->record->masses;
    int count = 0, worst = 0;
    for (int i = 0; i < now->settings->quark_count; i++)
        if (masses[i].unresolved_from &&
            (count++ == 0 || masses[i].unresolved_from < masses[worst].unresolved_from))
            worst = i;
    if (count > 0)
        qs_tracker_warn(&now->worker->tracker, now->record,
                        "%s is not resolved from t = %d on (see solver.slice_tolerance)%s",
                        qs_name_quark(now->settings->quarks[worst]).text,
                        masses[worst].unresolved_from,
                        count > 1 ? "; for other masses see unresolved_from in the summary" : "");
}

static qs_status solve_sources(configuration *now, qs_error *error) {
    qs_worker *worker = now->worker;
    qs_timers *timers = &now->record->timers;
    qs_measurement measurement = {now->settings, &worker->workspace, now->record,
                                  .writer = &now->writer, .links = &now->links};
    QS_TRY(qs_smeared_links_make(&now->links, now->settings, now->gauge, error));
    for (int i = 0; i < now->settings->source_count; i++) {
        if (!qs_growing_needs(&now->growing, i, &measurement.forward, &measurement.sequential))
            continue;
        measurement.stored = measurement.forward ? &now->growing.stored : NULL;
        const qs_source source = qs_source_on_field(now->settings, i, now->record);
        qs_timers_switch(timers, QS_PHASE_SETUP);
        QS_TRY(qs_smeared_links_add_source(&now->links, &source.smearing, error));
        qs_timers_switch(timers, QS_PHASE_OTHER);
        QS_TRY(qs_solve_source(&measurement, now->dirac, &source, i, &worker->tracker, error));
    }
    return QS_OK;
}

static qs_status compute(configuration *now, qs_error *error) {
    const qs_settings *settings = now->settings;
    qs_record *record = now->record;
    for (int i = 0; i < record->gauge.note_count; i++)
        qs_tracker_warn(&now->worker->tracker, now->record, "%s", record->gauge.notes[i]);
    QS_TRY(take_source_files(now, error));
    QS_TRY(open_result(now, error));
    qs_timers_switch(&record->timers, QS_PHASE_GAUGE_FIXING);
    QS_TRY(qs_sources_fix_gauge(settings, now->gauge, record, &now->worker->tracker, error));
    qs_timers_switch(&record->timers, QS_PHASE_IO);
    QS_TRY(qs_growing_prepare(&now->growing, &now->writer, error));
    qs_timers_switch(&record->timers, QS_PHASE_SETUP);
    QS_TRY(qs_dirac_from_action(now->gauge, &settings->action, &now->dirac, error));
    QS_TRY(solve_sources(now, error));
    qs_timers_switch(&record->timers, QS_PHASE_IO);
    QS_TRY(qs_growing_merge(&now->growing, &now->writer, error));
    warn_if_unresolved(now);
    record_costs(now);
    if (qs_tracker_has_lost_work(&now->worker->tracker))
        return QS_FAIL(error, QS_INTERRUPTED, "another job has taken it over");
    return qs_growing_commit(&now->growing, &now->writer, error);
}

static qs_status resume_or_compute(configuration *now, qs_error *error) {
    const qs_comm *group = now->worker->group;
    bool wanted;
    QS_TRY(load(now, error));
    QS_TRY(qs_place_result(&now->worker->queue, &now->worker->output->names, &now->worker->tracker,
                           now->record, &wanted, error));
    if (!wanted)
        return QS_OK;
    QS_TRY(meet_field(now, error));
    QS_TRY(qs_comm_agree(
        group, qs_comm_rank(group) == 0 ? reuse_or_clear_earlier(now, error) : QS_OK, error));
    now->resumed = qs_comm_any(group, now->resumed);
    if (now->resumed)
        return QS_OK;
    QS_TRY(start_growing(now, error));
    return compute(now, error);
}

qs_status qs_configuration_work(qs_worker *worker, int index, cJSON **entry) {
    configuration now = {.worker = worker,
                         .record = &worker->record,
                         .output = worker->output,
                         .settings = worker->output->settings,
                         .start = qs_seconds(),
                         .traffic_before = qs_comm_traffic(worker->group)};
    qs_error error = {0};
    const bool allocated = qs_record_init(now.record, worker->output, index);
    qs_timers_switch(&now.record->timers, QS_PHASE_IO);
    qs_status status = qs_comm_allocated(worker->group, allocated, "the record", &error);
    if (status == QS_OK)
        status = resume_or_compute(&now, &error);
    if (status != QS_OK) {
        qs_error_set(&now.record->failure, status, "%s", error.message);
        record_costs(&now);
    }
    qs_writer_close(&now.writer);
    qs_dirac_destroy(now.dirac);
    qs_smeared_links_free(&now.links);
    qs_gauge_destroy(now.gauge);
    if (qs_comm_rank(worker->group) != 0)
        *entry = NULL;
    else
        *entry = now.resumed ? cJSON_Duplicate(now.earlier.entry, true)
                             : qs_record_json(now.record, now.settings);
    if (now.growing.wider)
        qs_workspace_free(&worker->workspace);
    if (qs_tracker_has_lost_work(&worker->tracker))
        now.growing.active = false; /* what is staged by now is the other job's, and must stay */
    qs_growing_free(&now.growing);
    qs_earlier_free(&now.earlier);
    qs_record_free(now.record);
    return status;
}
