/* What a run warns of as it starts. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/sweeps.h"

#define MOVING "\nmeasure: {max_momentum_squared: 1}"

static const struct {
    const char *sections, *warning;
} doubts[] = {
    {"source: {type: smeared, steps: 2, alpha: 0.17}", "of a source has alpha = 0.17"},
    {"measure: {sink_steps: 2, sink_alpha: 0.5}", "of a sink has alpha = 0.5"},
    {"measure: {sinks: [{steps: 1}, {steps: 1, alpha: 1}]}", "of a sink has alpha = 1"},
    {"measure: {three_point: [{separation: 1, sink: {steps: 1, alpha: 0.2}}]}",
     "of a three-point function's sink has alpha = 0.2"},
    {"source: {type: z2, count: 2}" MOVING, "a z2 source makes mesons only at rest"},
    {"source: [{type: point}, {type: wall}]" MOVING, "a wall source makes mesons only at rest"},
    {"source: {type: z2}\nmeasure: {sinks: [{steps: 1, alpha: 0.166}]}", NULL},
    {"source: {type: smeared, steps: 2}" MOVING, NULL}};

/* Once on the terminal, in a dry run too, and in each result. */
START_TEST(doubtful_settings_get_a_warning) {
    const char *folder = sweep_folder(tiny_lattice, 2), *warning = doubts[_i].warning;
    write_text(text("%s/run.yaml", folder),
               text("gauge: {files: conf.*}\naction: {masses: 2}\n%s\n", doubts[_i].sections));
    const program_result plan = SWEEP(folder, "--dry-run"), run = SWEEP(folder, NULL);
    assert_exit(run, 0);
    const cJSON *kept = qs_entry_list(summary_entry(sweep_summary(folder, "out"), 1), "warnings");
    if (!warning) {
        ck_assert_ptr_null(strstr(run.err, "warning"));
        ck_assert_int_eq(cJSON_GetArraySize(kept), 0);
        return;
    }
    assert_contains(plan.err, warning);
    ck_assert_int_eq(count_occurrences(run.err, warning), 1);
    assert_contains(cJSON_GetArrayItem(kept, cJSON_GetArraySize(kept) - 1)->valuestring, warning);
}
END_TEST

#define SCIDAC "\noutput: {propagators: scidac}"

/* A run that is killed before its HDF5 file is whole leaves only the SciDAC files. */
START_TEST(stray_propagators_get_a_warning) {
    const char *folder = sweep_folder(tiny_lattice, 1), *first = _i ? "conf.0.s0" : "conf.0";
    const char *source = _i ? "\nsource: {type: z2, count: 2}" : "";
    const char *three = text("action: {masses: [1, 2, 3]}%s" SCIDAC, source);
    const char *two = text("action: {masses: [2, 1]}%s" SCIDAC, source);
    assert_exit(run_with(folder, "out", three), 0);
    ck_assert_ptr_null(strstr(run_with(folder, "out", three).err, "stray"));
    ck_assert_int_eq(unlink(text("%s/out/conf.0.h5", folder)), 0);
    ck_assert_int_eq(unlink(text("%s/out/summary.json", folder)), 0);
    assert_contains(run_with(folder, "out", two).err,
                    text("%s.m0.lime and %d more: stray", first, _i ? 5 : 2));
    assert_contains(run_with(folder, "out", two).err,
                    text("%s.m2.lime%s: stray", first, _i ? " and 1 more" : ""));
    ck_assert(file_exists(text("%s/out/%s.m2.lime", folder, first)));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, doubtful_settings_get_a_warning, 0, sizeof doubts / sizeof *doubts);
    tcase_add_loop_test(tests, stray_propagators_get_a_warning, 0, 2);
}
