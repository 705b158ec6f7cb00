#include "src/sweep/tally.h"

#include <math.h>
#include <string.h>

#include "src/results/match.h"

/* Where the run's masses stand in results of those settings. */
typedef struct mass_rows {
    int settings;
    int rows[QS_MAX_SHIFTS];
} mass_rows;

static bool add_mass(qs_mass_total *total, const cJSON *mass) {
    const bool converged = qs_entry_has_status(mass, "converged");
    const double residual = qs_entry_number(mass, "residual");
    total->converged += converged;
    total->failed += !converged;
    if (isnan(residual) || residual > total->residual)
        total->residual = residual;
    total->iterations += qs_entry_number(mass, "iterations");
    total->seconds += qs_entry_number(mass, "seconds");
    return converged;
}

/* Whether all the run's masses converged. */
static bool add_result(qs_tally *tally, const qs_worklist *list, const qs_item *item,
                       mass_rows *known) {
    const int count = list->output->settings->quark_count;
    const cJSON *settings = qs_inventory_settings_of(&list->inventory, item);
    for (int i = 0; known->settings != item->settings && i < count; i++)
        known->rows[i] = qs_identity_find_mass(list->output->identity, i, settings);
    known->settings = item->settings;
    cJSON *entry = cJSON_Parse(item->entry);
    bool converged = true;
    for (int i = 0; i < count; i++) {
        const cJSON *mass = qs_entry_mass(entry, known->rows[i]);
        converged &= mass && add_mass(&tally->masses[i], mass);
    }
    cJSON_Delete(entry);
    return converged;
}

void qs_tally_take(qs_tally *tally, qs_folder_job *job) {
    qs_worklist *list = &job->list;
    *tally = (qs_tally){.masses = tally->masses};
    memset(tally->masses, 0, (size_t)list->output->settings->quark_count * sizeof *tally->masses);
    mass_rows known = {.settings = -1};
    for (int i = 0; i < list->count; i++) {
        const qs_item *item = qs_worklist_item(list, i);
        if (!qs_part_has(job->part, i) || (item && item->kind == QS_ITEM_DUPLICATE))
            continue;
        tally->count++;
        if (qs_job_awaits(job, i))
            tally->awaited++;
        else if (item && item->kind == QS_ITEM_RESULT && add_result(tally, list, item, &known))
            tally->converged++;
        else
            tally->failed++;
    }
}
