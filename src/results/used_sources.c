#include "src/results/used_sources.h"

#include "src/measure/source_draw.h"

qs_source qs_source_on_field(const qs_settings *settings, int index, const qs_record *record) {
    qs_source source =
        qs_source_draw(&settings->sources[index], record->field_hash, record->gauge.extents,
                       record->gauge.time_boundary == QS_TIME_OPEN);
    source.field_key = record->noise == QS_OWN_NOISE ? record->field_hash : 0;
    source.gauge_file = record->file;
    return source;
}

bool qs_used_sources_note(cJSON *entry, const qs_record *record, const qs_settings *settings) {
    cJSON *positions = cJSON_AddArrayToObject(entry, "source_positions");
    bool whole = positions != NULL;
    for (int i = 0; whole && i < settings->source_count; i++) {
        const qs_source source = qs_source_on_field(settings, i, record);
        whole = cJSON_AddItemToArray(positions, cJSON_CreateIntArray(source.position, 4));
    }
    return whole;
}
