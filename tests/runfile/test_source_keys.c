/* Random positions, counts and {name} in the run file. */
#include <cjson/cJSON.h>
#include <string.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/run_file.h"

/* The settings' sources, printed. */
static const char *described(const char *sources, int index) {
    qs_settings settings =
        settings_of(run_file_with(text(MINIMAL_RUN "source: %s\n", sources)), NULL);
    cJSON *json = qs_settings_json(&settings);
    char *printed = text("%2000s", "");
    ck_assert(cJSON_PrintPreallocated(
        cJSON_GetArrayItem(cJSON_GetObjectItem(json, "source"), index), printed, 2000, false));
    cJSON_Delete(json);
    qs_settings_free(&settings);
    return printed;
}

START_TEST(a_source_is_described_apart_from_the_count_and_the_list) {
    const char *third = described("{position: [Random, 1, random, 5], count: 3, seed: 7}", 2);
    ck_assert_str_eq(third, "{\"type\":\"point\",\"position\":[\"random\",1,\"random\",5],"
                            "\"draw\":2,\"seed\":\"7\"}");
    ck_assert_str_eq(
        described("[{type: z2, count: 2}, {position: [random, 1, random, 5], count: 9, seed: 7}]",
                  4),
        third);
    ck_assert_str_eq(described(third, 0), third);
    ck_assert_str_eq(described("{type: z2, count: 2}", 0),
                     "{\"type\":\"z2\",\"position\":[0,0,0,0],\"seed\":\"0\"}");
    ck_assert_str_eq(described("{position: random}", 0),
                     described("{position: [random, random, random, random], count: 1}", 0));
}
END_TEST

START_TEST(name_stands_for_the_gauge_files_name) {
    const char *run_file =
        run_file_with(MINIMAL_RUN "source:\n  type: file\n  file: s/{name}.h5\n");
    qs_settings settings =
        settings_of(run_file, _i ? ARGUMENTS("source.file={name}/{name}") : NULL);
    qs_source source = settings.sources[0];
    source.gauge_file = "/tape/a/conf.12";
    char path[QS_PATH_BYTES];
    ck_assert_str_eq(qs_source_path(&source, path) + (strrchr(run_file, '/') - run_file),
                     _i ? "/conf.12/conf.12" : "/s/conf.12.h5");
    qs_settings_free(&settings);
}
END_TEST

static const char *const refused[][2] = {
    {"{count: 2}", "source.count would repeat one point source"},
    {"{draw: 1}", "source.draw would repeat"},
    {"{type: wall, position: [random, 0, 0, 1], count: 2}", "needs a random time"},
    {"{type: file, file: conf, count: 2}", "would repeat one file source"},
    {"{type: file, file: conf, position: random}", "cannot be random for a file"},
    {"{seed: 3}", "z2 and to random positions"},
    {"{position: randon}", "the word random may stand"},
    {"{position: [random, 0, 0]}", "list of 4"},
    {"{position: [rand, 0, 0, 0]}", "a number or random, not 'rand'"},
    {"{position: [random, 0, 0, -10000]}", "from 0 to"},
    {"{position: [random, 0, 0, 1.5]}", "whole numbers"},
    {"{position: random, count: 0}", "from 1 to 1024"},
    {"{position: random, count: 2, draw: 10000}", "beyond draw"},
    {"[{type: z2, count: 1000}, {position: random, count: 25}]", "brings the sources to 1025"},
    {"[{position: random, count: 3}, {position: random, draw: 2}]", "source.1 draws the same"},
    {"{type: file, file: s/{name}.h5}", "{name} in quotes"},
    {"\n  type: file\n  file: {name}.h5", "{name} in quotes"},
    {"{type: file, file: 's/{stem}.h5'}", "only {name}"}};

START_TEST(what_makes_no_sense_is_refused) {
    assert_contains(
        refusal_of(run_file_with(text(MINIMAL_RUN "source: %s\n", refused[_i][0])), NULL),
        refused[_i][1]);
}
END_TEST

static const struct {
    const char *keys;
    bool open_time;
    const char *message;
} fields[] = {
    {"source: {position: [0, 0, 0, random], count: 8}", false, NULL},
    {"source: {position: [0, 0, 0, random], count: 7}", true, "allows only 6 different"},
    {"source: [{type: z2, count: 99}, {type: wall, position: random, count: 9}]", false,
     "line 5: source.1.position allows only 8"},
    {"source: {position: [random, 1, random, 0]}", true, "such as [random, 1, random, 4]"},
    {"source: {position: random}\nmeasure: {three_point: [{separation: 2}]}", false, NULL},
    {"source: {position: random}\nmeasure: {three_point: [{separation: 2}]}", true,
     "[random, random, random, 3]"}};

START_TEST(the_field_must_have_room) {
    qs_settings settings =
        settings_of(run_file_with(text(MINIMAL_RUN "%s\n", fields[_i].keys)), NULL);
    qs_error error;
    const qs_status status =
        qs_settings_check_field(&settings, (int[4]){4, 4, 4, 8}, fields[_i].open_time, &error);
    ck_assert_int_eq(status, fields[_i].message ? QS_BAD_INPUT : QS_OK);
    if (fields[_i].message)
        assert_contains(error.message, fields[_i].message);
    qs_settings_free(&settings);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_source_is_described_apart_from_the_count_and_the_list);
    tcase_add_loop_test(tests, name_stands_for_the_gauge_files_name, 0, 2);
    tcase_add_loop_test(tests, what_makes_no_sense_is_refused, 0, sizeof refused / sizeof *refused);
    tcase_add_loop_test(tests, the_field_must_have_room, 0, sizeof fields / sizeof *fields);
}
