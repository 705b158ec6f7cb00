/* measure.sinks and measure.three_point. */
#include <cjson/cJSON.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/run_file.h"

static void assert_recorded(const qs_settings *settings, const char *key, const char *expected) {
    cJSON *all = qs_settings_json(settings), *wanted = cJSON_Parse(expected);
    ck_assert(
        cJSON_Compare(cJSON_GetObjectItem(cJSON_GetObjectItem(all, "measure"), key), wanted, true));
    cJSON_Delete(all);
    cJSON_Delete(wanted);
}

#define POINT "{\"steps\": 0, \"alpha\": 0.1, \"links\": {\"type\": \"plain\"}}"
#define WIDE                                                                                       \
    "{\"steps\": 3, \"alpha\": 0.12, \"links\": {\"type\": \"stout\", \"rho\": 0.2, \"steps\": "   \
    "1, \"directions\": \"all\"}}"

START_TEST(the_lists_are_recorded_with_their_defaults) {
    const char *path = run_file_with(
        MINIMAL_RUN
        "  twisted_masses: [0, 0.1, 0.2]\nmeasure:\n"
        "  sinks: [point, &wide {steps: 3, alpha: 0.12, links: {type: stout, rho: 0.2}}]\n"
        "  three_point:\n    - {separation: 4, spectator: 2}\n"
        "    - {separation: 5, sink_momentum: [1, 0, -2], forward: 1, sink: *wide}\n");
    qs_settings s = settings_of(path, ARGUMENTS("measure.three_point.1.separation=6"));
    assert_recorded(&s, "sinks", "[" POINT ", " WIDE "]");
    assert_recorded(&s, "three_point",
                    "[{\"separation\": 4, \"sink_momentum\": [0, 0, 0], \"spectator\": 2, "
                    "\"forward\": 2, \"sink\": " POINT "},"
                    "{\"separation\": 6, \"sink_momentum\": [1, 0, -2], \"spectator\": 0, "
                    "\"forward\": 1, \"sink\": " WIDE "}]");
    qs_settings_free(&s);
    s = settings_of(path, ARGUMENTS("measure.three_point=null", "measure.sinks=[]"));
    assert_recorded(&s, "sinks", "[]");
    assert_recorded(&s, "three_point", "[]");
    qs_settings_free(&s);
}
END_TEST

static const char *const faults[][2] = {
    {"sinks: [{steps: 1}, {alpha: 0.1}]",
     "sinks.1.alpha does nothing without measure.sinks.1.steps"},
    {"sinks: [30]", "measure.sinks.0 takes keys"},
    {"sinks: {steps: -1}", "measure.sinks.0.steps is -1"},
    {"three_point: [{forward: 0}]", "measure.three_point.0.separation is needed"},
    {"three_point: [{separation: 0}]", "separation is 0; it must be from 1"},
    {"three_point: [{separation: [4, 6]}]", "an entry of its own"},
    {"three_point: [{seperation: 4}]", "did you mean 'separation'"},
    {"three_point: [{separation: 4, spectator: 1}]", "spectator is '1'; it takes the index"},
    {"three_point: [{separation: 4, forward: 0.125}]", "masses, from 0 to 0"},
    {"three_point: [{separation: 4, sink_momentum: [1, 0]}]", "a list of 3 numbers"},
    {"three_point: [{separation: 4, sink: {links: {type: hyp}}}]", "three_point.0.sink.steps"}};

START_TEST(faults_name_the_line_and_the_entry) {
    const char *message =
        refusal_of(run_file_with(text(MINIMAL_RUN "measure:\n  %s\n", faults[_i][0])), NULL);
    assert_contains(message, "run.yaml: line 6: ");
    assert_contains(message, faults[_i][1]);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_lists_are_recorded_with_their_defaults);
    tcase_add_loop_test(tests, faults_name_the_line_and_the_entry, 0,
                        sizeof faults / sizeof *faults);
}
