/* What each key and override sets. */
#include <cjson/cJSON.h>
#include <math.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/run_file.h"

START_TEST(defaults) {
    const char *path = run_file_with(MINIMAL_RUN);
    qs_settings s = settings_of(path, NULL);
    ck_assert_str_eq(s.gauge.files[0], text("%.*sconf", (int)strlen(path) - 8, path));
    ck_assert_str_eq(s.output.directory, text("%.*sout", (int)strlen(path) - 8, path));
    ck_assert(s.quark_count == 1 && s.quarks[0].mass == 0 && s.action.csw == 0);
    ck_assert(s.action.boundary[2] == 1 && s.action.boundary[3] == -1);
    ck_assert(s.source_count == 1 && s.sources[0].type == QS_SOURCE_POINT);
    ck_assert(s.solver.tolerance == 1e-10 && s.solver.restart == 0 && s.solver.recycle == -1);
    ck_assert(s.parallel.groups == 1 && s.output.precision == 64 && !s.measure.sink.steps);
    qs_settings_free(&s);
}
END_TEST

static const char every_key[] =
    "gauge: {files: conf, lattice: 4x6x8x10, fix: landau, fix_tolerance: 1e-9,\n"
    "        fix_max_iterations: 77, ignore_mismatch: yes}\n"
    "action: {masses: [1, -0.5, 1], csw: 1.5, boundary: [1, -1, 1, -1], twist: [0.5, 1, 0.25, 0]}\n"
    "source:\n"
    "  - &first {type: gaussian, radius: 1.5, position: [1, 2, 3, 4]}\n"
    "  - {type: smeared, steps: 5, alpha: 0.2}\n"
    "  - {type: momentum, momentum: [1, 0, -2]}\n"
    "  - {type: z2, seed: 18446744073709551615}\n"
    "  - {type: file, file: conf}\n"
    "  - {<<: *first, radius: 3}\n"
    "solver: {method: srgmres, preconditioner: even-odd, tolerance: 1e-8, restart: 30,\n"
    "         recycle: 0, max_iterations: 1e10, memory: 6 GiB}\n"
    "measure: {max_momentum_squared: 3, unequal_masses: true, sink_steps: 7, sink_alpha: 0.15}\n"
    "parallel: {grid: [1, 1, 2, 4], groups: 3}\n"
    "output: {directory: /elsewhere, propagators: scidac, precision: single}\n";

START_TEST(keys_of_the_sections) {
    qs_settings s = settings_of(run_file_with(every_key), NULL);
    ck_assert(s.gauge.lattice[0] == 4 && s.gauge.lattice[3] == 10 && s.gauge.ignore_mismatch);
    ck_assert(s.gauge.fix == QS_FIX_LANDAU && s.gauge.fix_tolerance == 1e-9);
    ck_assert(s.gauge.fix_max_iterations == 77 && s.action.csw == 1.5);
    ck_assert(s.quark_count == 3 && s.kappas[0] == 0.1 && s.quarks[1].mass == -0.5);
    ck_assert(s.quarks[1].mass == -0.5 && s.action.csw_t == 1.5);
    ck_assert(s.action.boundary[0] == I && s.action.boundary[1] == 1 && s.action.boundary[3] == -1);
    ck_assert_double_lt(cabs(s.action.boundary[2] - (1 + I) / sqrt(2)), 1e-15);
    ck_assert(s.solver.method == QS_METHOD_SRGMRES && s.solver.tolerance == 1e-8);
    ck_assert(s.solver.preconditioner == QS_PRECONDITIONER_EVEN_ODD);
    ck_assert(s.solver.restart == 30 && s.solver.recycle == 0);
    ck_assert(s.solver.max_iterations == 10000000000 && s.solver.memory == 6LL << 30);
    ck_assert(s.measure.max_momentum_squared == 3 && s.measure.unequal_masses);
    ck_assert(s.measure.sink.steps == 7 && s.measure.sink.alpha == 0.15);
    ck_assert(s.parallel.grid[2] == 2 && s.parallel.grid[3] == 4 && s.parallel.groups == 3);
    ck_assert(s.output.propagators == QS_PROPAGATORS_SCIDAC && s.output.precision == 32);
    ck_assert_str_eq(s.output.directory, "/elsewhere");
    qs_settings_free(&s);
}
END_TEST

START_TEST(keys_of_the_sources) {
    qs_settings s = settings_of(run_file_with(every_key), NULL);
    const qs_source *source = s.sources;
    ck_assert(s.source_count == 6 && source[0].radius == 1.5 && source[0].position[3] == 4);
    ck_assert(source[1].smearing.steps == 5 && source[1].smearing.alpha == 0.2);
    ck_assert(source[2].momentum[2] == -2 && source[3].seed == UINT64_MAX);
    ck_assert_str_eq(source[4].path, s.gauge.files[0]);
    ck_assert(source[5].type == QS_SOURCE_GAUSSIAN && source[5].radius == 3);
    ck_assert_int_eq(source[5].position[1], 2);
    qs_settings_free(&s);
}
END_TEST

/* JSON is YAML, so the record of a run is a run file for the same run. */
START_TEST(the_record_reads_back) {
    const char *path = run_file_with(_i ? every_key : MINIMAL_RUN);
    qs_settings s = settings_of(path, NULL);
    cJSON *record = qs_settings_json(&s);
    char *printed = cJSON_PrintUnformatted(record);
    write_text(path, printed);
    qs_settings again = settings_of(path, ARGUMENTS("gauge.files=conf", "action.kappas=null"));
    cJSON *second = qs_settings_json(&again);
    ck_assert(cJSON_Compare(record, second, true));
    assert_contains(printed, _i ? "\"seed\":\"18446744073709551615\"" : "\"recycle\":\"auto\"");
    assert_contains(printed, _i ? "\"precision\":\"single\"" : "\"kappas\":[0.125]");
    cJSON_free(printed);
    cJSON_Delete(record);
    cJSON_Delete(second);
    qs_settings_free(&s);
    qs_settings_free(&again);
}
END_TEST

START_TEST(overrides_apply_in_order) {
    qs_settings s = settings_of(run_file_with(every_key),
                                ARGUMENTS("solver.method=gmres", "SOLVER.Method=sgmres",
                                          "solver.restart=null", "source.0.radius=9",
                                          "action.masses=[1,2]", "output.directory=/a: b #c"));
    ck_assert(s.solver.method == QS_METHOD_SGMRES && s.solver.restart == 0);
    ck_assert(s.sources[0].radius == 9 && s.sources[5].radius == 3);
    ck_assert(s.quark_count == 2 && s.quarks[1].mass == 2);
    ck_assert_str_eq(s.output.directory, "/a: b #c");
    qs_settings_free(&s);
}
END_TEST

START_TEST(overrides_fill_an_empty_file) {
    qs_settings s = settings_of(
        run_file_with(""), ARGUMENTS("gauge.files=*nf", "action.masses=2", "source.type=wall"));
    ck_assert(s.gauge.count == 1 && s.quarks[0].mass == 2);
    ck_assert_int_eq(s.sources[0].type, QS_SOURCE_WALL);
    qs_settings_free(&s);
}
END_TEST

static const struct {
    const char *text;
    int64_t bytes;
} sizes[] = {{"500M", 500 << 20}, {"1.5 GiB", 3 << 29}, {"2gb", 2000000000},
             {"1Ti", 1LL << 40},  {"auto", 0},          {"3e9", 3000000000}};

START_TEST(memory_sizes) {
    qs_settings s = settings_of(run_file_with(MINIMAL_RUN),
                                ARGUMENTS(text("solver.memory=%s", sizes[_i].text)));
    ck_assert_int_eq(s.solver.memory, sizes[_i].bytes);
    qs_settings_free(&s);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, defaults);
    tcase_add_test(tests, keys_of_the_sections);
    tcase_add_test(tests, keys_of_the_sources);
    tcase_add_loop_test(tests, the_record_reads_back, 0, 2);
    tcase_add_test(tests, overrides_apply_in_order);
    tcase_add_test(tests, overrides_fill_an_empty_file);
    tcase_add_loop_test(tests, memory_sizes, 0, sizeof sizes / sizeof *sizes);
}
