/* What a result that grows reads back: its settings and record, given here as a summary has them,
 * and a SciDAC propagator. */
#include "lattice/formats/propagator_reader.h"
#include "src/results/growth.h"
#include "src/results/record.h"
#include "src/runfile/widened.h"
#include "tests/fuzz/input_file.h"

static const qs_run_text run_text = {
    "action: {masses: [3, 5]}\nsource: [{type: point}, {type: wall}]\n"
    "measure: {sinks: [{steps: 1}], three_point: [{separation: 1, forward: 1}]}\n"
    "output: {propagators: scidac}\n",
    "run.yaml", .without_files = true};

static void check_wider(const qs_settings *wide) {
    for (int k = 0; k < wide->measure.three_point_count; k++)
        if ((unsigned)wide->measure.three_points[k].spectator >= (unsigned)wide->quark_count ||
            (unsigned)wide->measure.three_points[k].forward >= (unsigned)wide->quark_count)
            abort();
    cJSON_Delete(qs_settings_json(wide));
}

static void grow(const qs_settings *run, const qs_growth *growth, const cJSON *entry) {
    char missing[100];
    qs_growth_describe(growth, missing, sizeof missing);
    qs_widened wide;
    qs_error error;
    if (qs_widened_init(&wide, run, growth->united, "result", &error) == QS_OK) {
        check_wider(&wide.settings);
        qs_record record = {0};
        if (qs_record_resize(&record, &wide.settings))
            qs_record_add_earlier(&record, entry, &growth->match.axes[QS_MASS_AXIS]);
        qs_record_free(&record);
    }
    qs_widened_free(&wide);
}

static void read_summary(const cJSON *summary) {
    static qs_settings run;
    static cJSON *identity;
    static char directory[] = "out";
    if (!identity && qs_settings_parse(&run_text, 0, NULL, &run, &(qs_error){0}) == QS_OK) {
        run.output.directory = directory;
        identity = qs_settings_json(&run);
    }
    if (!identity)
        abort();
    const cJSON *entry = cJSON_GetArrayItem(qs_entry_list(summary, "configurations"), 0);
    qs_growth growth;
    if (qs_growth_plan(&growth, identity, cJSON_GetObjectItem(summary, "settings"), entry))
        grow(&run, &growth, entry);
    qs_growth_free(&growth);
}

static void read_propagator(const char *path) {
    static qs_spinor columns[QS_COLUMNS * 16];
    qs_geometry geometry;
    qs_error error;
    if (qs_geometry_init(&geometry, (int[4]){2, 2, 2, 2}, NULL, NULL, &error) != QS_OK)
        abort();
    qs_propagator_read(&geometry, path, columns, &error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    cJSON *summary = cJSON_ParseWithLength((const char *)data, size);
    if (summary)
        read_summary(summary);
    else
        read_propagator(input_file(data, size));
    cJSON_Delete(summary);
    return 0;
}
