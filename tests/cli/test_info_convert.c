#include <cjson/cJSON.h>
#include <stdlib.h>

#include "tests/support/file_field.h"

static const char *json_value(const char *document, const char *key) {
    cJSON *parsed = cJSON_ParseWithOpts(document, NULL, true);
    char *printed = cJSON_PrintUnformatted(cJSON_GetObjectItem(parsed, key));
    ck_assert_msg(printed, "no %s in %s", key, document);
    const char *value = text("%s", printed);
    cJSON_free(printed);
    cJSON_Delete(parsed);
    return value;
}

START_TEST(info_describes_what_convert_wrote) {
    const char *format = qs_gauge_format_name((qs_gauge_format)_i),
               *out = text("%s/out", scratch_folder());
    assert_exit(RUN_PROGRAM("convert", text_file(field, QS_FORMAT_BRIDGE, "\n"), out, "--format",
                            format, "--lattice", "2x4x6x4"),
                0);
    assert_loads_as(out, NULL, field, _i == QS_FORMAT_MILC ? 1e-6 : 1e-13);
    const program_result result = RUN_PROGRAM("info", out, "--json");
    assert_exit(result, 0);
    ck_assert_str_eq(json_value(result.out, "format"), text("\"%s\"", format));
    ck_assert_str_eq(json_value(result.out, "lattice"), "[2,4,6,4]");
    ck_assert_str_eq(json_value(result.out, "checksum"),
                     _i <= QS_FORMAT_MILC ? "\"ok\"" : "\"absent\"");
    ck_assert_double_eq_tol(strtod(json_value(result.out, "plaquette"), NULL), field_plaquette(),
                            1e-7);
    ck_assert_double_eq_tol(strtod(json_value(result.out, "link_trace"), NULL),
                            qs_gauge_link_trace(field), 1e-7);
}
END_TEST

START_TEST(a_mismatch_is_shown_refused_and_can_be_repaired) {
    const char *path = nersc_file(field, FULL_DOUBLE, link_bytes(field, 3, 64, true), false);
    const program_result result = RUN_PROGRAM("info", path, "--json");
    assert_exit(result, 2);
    ck_assert_str_eq(json_value(result.out, "checksum"), "\"mismatch\"");
    assert_contains(result.err, "--ignore-mismatch");
    assert_exit(RUN_PROGRAM("info", path, "--ignore-mismatch"), 0);
    assert_exit(RUN_PROGRAM("convert", path, path, "--format", "ildg"), 2);
    assert_exit(RUN_PROGRAM("convert", path, path, "--format", "ildg", "--precision", "32",
                            "--ignore-mismatch"),
                0);
    assert_contains(RUN_PROGRAM("info", path).out, "ildg, 32-bit");
}
END_TEST

START_TEST(bad_usage_is_2_and_a_failed_write_is_1) {
    const char *path = field_as_nersc(""), *out = text("%s.out", path);
    assert_exit(RUN_PROGRAM("info"), 2);
    assert_exit(RUN_PROGRAM("info", out), 2);
    assert_exit(RUN_PROGRAM("convert", path, out), 2);
    assert_exit(RUN_PROGRAM("convert", path, out, "--format", "bridge"), 2);
    const program_result result =
        RUN_PROGRAM("convert", path, out, "--format", "milc", "--precision", "64");
    assert_exit(result, 2);
    assert_contains(result.err, "no 64-bit precision");
    ck_assert(!file_exists(out));
    assert_exit(RUN_PROGRAM("convert", path, text("%s/no", out), "--format", "milc"), 1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_loop_test(tests, info_describes_what_convert_wrote, 0, QS_FORMAT_SCIDAC);
    tcase_add_test(tests, a_mismatch_is_shown_refused_and_can_be_repaired);
    tcase_add_test(tests, bad_usage_is_2_and_a_failed_write_is_1);
}
