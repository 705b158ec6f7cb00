#include "src/sweep/growing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/results/carry.h"
#include "src/results/provenance.h"

static bool is_first(const qs_growing *growing) {
    return qs_comm_rank(growing->group) == 0;
}

static bool is_staged(const qs_growing *growing) {
    return growing->active && growing->wide.settings.output.propagators == QS_PROPAGATORS_SCIDAC;
}

static const cJSON *earlier_entry(const qs_growing *growing) {
    return cJSON_GetObjectItem(growing->shared, "entry");
}

static char *text_to_share(const qs_output *output, const qs_earlier *earlier) {
    cJSON *all = cJSON_CreateObject();
    char *text = cJSON_AddItemReferenceToObject(all, "run", output->identity) &&
                         cJSON_AddItemReferenceToObject(all, "settings", earlier->settings) &&
                         cJSON_AddItemReferenceToObject(all, "entry", earlier->entry)
                     ? cJSON_PrintUnformatted(all)
                     : NULL;
    cJSON_Delete(all);
    return text;
}

/* All ranks then plan alike, from the same text. */
static qs_status share_earlier(qs_growing *growing, const qs_output *output,
                               const qs_earlier *earlier, qs_error *error) {
    char *text = is_first(growing) ? text_to_share(output, earlier) : NULL;
    size_t bytes = text ? strlen(text) + 1 : 1;
    qs_comm_broadcast(growing->group, &bytes, sizeof bytes, 0);
    if (!is_first(growing))
        text = calloc(bytes, 1);
    const qs_status status = qs_comm_allocated(growing->group, text != NULL, "growing", error);
    if (status == QS_OK) {
        qs_comm_broadcast(growing->group, text, bytes, 0);
        growing->shared = cJSON_Parse(text);
    }
    free(text);
    return status;
}

/* What only the earlier result names must still be what it was: a source file may have changed. */
static qs_status check_further_items(const qs_growing *growing, qs_error *error) {
    cJSON *rebuilt;
    char key[QS_KEY_BYTES];
    qs_status status = qs_identity_create(&growing->wide.settings, NULL, &rebuilt, error);
    if (status == QS_OK && qs_identity_compare(rebuilt, growing->plan.united, key) != QS_HOLDS_ALL)
        status = QS_FAIL(error, QS_BAD_INPUT, "its source file has changed");
    cJSON_Delete(rebuilt);
    if (status != QS_OK)
        qs_error_prefix(error, "%s cannot grow, as it has a source that the run file lacks",
                        growing->path);
    return status;
}

static qs_status plan(qs_growing *growing, const qs_output *output, qs_error *error) {
    const cJSON *shared = growing->shared;
    if (!qs_growth_plan(&growing->plan, cJSON_GetObjectItem(shared, "run"),
                        cJSON_GetObjectItem(shared, "settings"), earlier_entry(growing)))
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for growing");
    const qs_match *match = &growing->plan.match;
    growing->wider = qs_match_exceeds(match);
    QS_TRY(qs_widened_init(&growing->wide, output->settings, growing->plan.united, growing->path,
                           error));
    growing->active = true;
    growing->output = *output;
    growing->output.settings = &growing->wide.settings;
    growing->output.identity = growing->plan.united;
    const qs_axis *sources = &match->axes[QS_SOURCE_AXIS];
    if (is_first(growing) && sources->count > sources->asked)
        QS_TRY(check_further_items(growing, error));
    if (!is_staged(growing))
        return QS_OK;
    growing->output.folder = growing->staging.path;
    return is_first(growing) ? qs_staging_begin(&growing->staging, error) : QS_OK;
}

qs_status qs_growing_start(qs_growing *growing, const qs_output *output, const qs_record *record,
                           const qs_earlier *earlier, const qs_comm *group, qs_error *error) {
    *growing = (qs_growing){.group = group};
    if (!qs_comm_any(group, earlier->unites))
        return QS_OK;
    growing->keeps = qs_comm_any(group, earlier->kind == QS_EARLIER_GROWS);
    qs_output_path(output, record->configuration, growing->path);
    qs_staging_init(&growing->staging, output->folder, record->stem);
    growing->stored = (qs_stored){&growing->plan, output->settings->output.propagators,
                                  output->folder, record->stem};
    QS_TRY(share_earlier(growing, output, earlier, error));
    return qs_comm_agree(group, plan(growing, output, error), error);
}

void qs_growing_free(qs_growing *growing) {
    if (is_staged(growing) && is_first(growing))
        qs_staging_settle(&growing->staging, NULL);
    qs_widened_free(&growing->wide);
    qs_growth_free(&growing->plan);
    cJSON_Delete(growing->shared);
    *growing = (qs_growing){0};
}

static qs_status check_gauge_copy(const qs_growing *growing, const qs_writer *writer,
                                  qs_error *error) {
    const qs_record *record = writer->record;
    const cJSON *fixing = cJSON_GetObjectItem(earlier_entry(growing), "gauge_fixing");
    if (record->fixed && !qs_is_same_gauge_copy(fixing, record))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "%s cannot grow: it was made in another %s gauge (a Gribov copy) than this "
                       "run's fixing reached; use the earlier ranks and version, or remove it",
                       growing->path, qs_fix_word((int)growing->wide.settings.gauge.fix));
    return QS_OK;
}

/* Stored and new propagators meet in one trace, so the same copy is not enough for that. */
static bool gauge_has_drifted(const qs_growing *growing, const qs_record *record) {
    const double rounding = 1e-11;
    const cJSON *fixing = cJSON_GetObjectItem(earlier_entry(growing), "gauge_fixing");
    bool drifted = false;
    for (int i = 0; record->fixed && i < QS_SIGNATURE_LENGTH; i++) {
        const cJSON *earlier = cJSON_GetArrayItem(qs_entry_list(fixing, "signature"), i);
        drifted |= !(fabs(cJSON_GetNumberValue(earlier) - record->signature[i]) < rounding);
    }
    return drifted;
}

qs_status qs_growing_prepare(qs_growing *growing, const qs_writer *writer, qs_error *error) {
    if (!growing->keeps)
        return QS_OK;
    if (qs_comm_any(growing->group, gauge_has_drifted(growing, writer->record)))
        qs_growth_solve_stored(&growing->plan);
    QS_TRY(qs_comm_agree(growing->group,
                         is_first(growing) ? check_gauge_copy(growing, writer, error) : QS_OK,
                         error));
    return qs_carry_rows(growing->path, &growing->plan.match, writer, QS_FAILED_ROWS, error);
}

const cJSON *qs_growing_kept_entry(const qs_growing *growing) {
    return growing->keeps ? earlier_entry(growing) : NULL;
}

bool qs_growing_needs(const qs_growing *growing, int source, const bool **forward,
                      const bool **sequential) {
    const qs_growth *plan = &growing->plan;
    const bool held =
        growing->keeps && plan->match.axes[QS_SOURCE_AXIS].origin[source] != QS_NOT_HELD;
    *forward = held ? plan->forward : NULL;
    *sequential = held ? plan->sequential : NULL;
    bool needed = !held;
    for (int mass = 0; held && mass < plan->match.axes[QS_MASS_AXIS].count; mass++)
        needed |= plan->forward[mass] || plan->stored[mass];
    return needed;
}

qs_status qs_growing_merge(const qs_growing *growing, const qs_writer *writer, qs_error *error) {
    if (!growing->keeps)
        return QS_OK;
    const qs_match *match = &growing->plan.match;
    const qs_status spoilt = qs_record_check_earlier(writer->record, earlier_entry(growing),
                                                     &match->axes[QS_MASS_AXIS], error);
    QS_TRY(qs_comm_agree(growing->group, spoilt, error));
    qs_record_add_earlier(writer->record, earlier_entry(growing), &match->axes[QS_MASS_AXIS]);
    return qs_carry_rows(growing->path, match, writer, QS_SOUND_ROWS, error);
}

qs_status qs_growing_commit(const qs_growing *growing, qs_writer *writer, qs_error *error) {
    if (!is_staged(growing))
        return qs_writer_commit(writer, error);
    const bool first = is_first(growing);
    cJSON *renamings = NULL;
    qs_status status =
        first ? qs_staging_plan(&growing->staging, &growing->plan.match, growing->keeps, &renamings,
                                &writer->record->propagator_bytes, error)
              : QS_OK;
    status = qs_comm_agree(growing->group, status, error);
    if (status == QS_OK)
        status = qs_writer_commit(writer, error);
    if (status == QS_OK && first)
        status = qs_staging_commit(&growing->staging, renamings, error);
    cJSON_Delete(renamings);
    return qs_comm_agree(growing->group, status, error);
}
