#include <cjson/cJSON.h>
#include <stdlib.h>

#include "lattice/gauge/link_smearing.h"
#include "tests/support/file_field.h"

#define OPEN_FIELD "tests/data/openqcd/open_a_4x4x4x8.openqcd"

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
    ck_assert_str_eq(json_value(result.out, "time_boundary"), "\"periodic\"");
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

START_TEST(an_open_boundary_is_shown_and_survives_smearing) {
    const char *folder = scratch_folder(), *out = text("%s/out", folder);
    assert_contains(RUN_PROGRAM("info", OPEN_FIELD).out, "open in time");
    assert_exit(RUN_PROGRAM("convert", OPEN_FIELD, out, "--format", "milc", "--links", "hyp"), 0);
    const program_result result = RUN_PROGRAM("info", out, "--json");
    assert_exit(result, 0);
    ck_assert_str_eq(json_value(result.out, "time_boundary"), "\"open\"");
    assert_contains(RUN_PROGRAM("generate", "--start", out, "--beta", "6", "--count", "1", "--seed",
                                "1", "--out", folder)
                        .err,
                    "open time boundary");
}
END_TEST

static program_result convert_with(const char *out, const char *const flags[5]) {
    return RUN_PROGRAM("convert", field_as_nersc(""), out, "--format", "ildg", flags[0], flags[1],
                       flags[2], flags[3], flags[4]);
}

static const struct {
    const char *flags[5];
    qs_link_smearing smearing;
} smearings[] = {
    {{"--links=stout", "--rho=0.1", "--steps=2"},
     {QS_LINKS_STOUT, {0.1}, 2, false, QS_PROJECT_MAX_TRACE}},
    {{"--alpha=0.6", "--type=ape", "--directions=space", "--projection=polar"},
     {QS_LINKS_APE, {0.6}, 1, true, QS_PROJECT_POLAR}},
    {{"--links=hyp"}, {QS_LINKS_HYP, {0.75, 0.6, 0.3}, 1, false, QS_PROJECT_MAX_TRACE}},
    {{"--links=hex", "--alphas=0.9,0.7,0.3"},
     {QS_LINKS_HEX, {0.9, 0.7, 0.3}, 1, false, QS_PROJECT_MAX_TRACE}},
};

START_TEST(convert_writes_the_smeared_field) {
    const char *out = text("%s/out", scratch_folder());
    assert_exit(convert_with(out, smearings[_i].flags), 0);
    qs_gauge *smeared;
    qs_error error;
    ASSERT_OK(qs_gauge_smear(field, &smearings[_i].smearing, &smeared, &error));
    ck_assert_double_gt(assert_loads_as(out, NULL, smeared, 1e-11).plaquette, field_plaquette());
    qs_gauge_destroy(smeared);
}
END_TEST

static const struct {
    const char *flags[5], *reason;
} bad_smearings[] = {
    {{"--links=hyp", "--projection=unitary"}, "outside SU(3)"},
    {{"--rho=0.1"}, "--rho has no meaning"},
    {{"--links=stout", "--alpha=0.1"}, "--alpha has no meaning with --links stout"},
    {{"--links=hex", "--projection=polar"}, "--projection has no meaning"},
    {{"--links=ape"}, "needs --alpha"},
    {{"--links=hyp", "--alphas=0,75,0,6,0,3"}, "three numbers"},
    {{"--links=stout", "--rho=-0.1"}, "from 0 to 1"},
};

START_TEST(a_bad_smearing_is_refused_and_writes_nothing) {
    const char *out = text("%s/out", scratch_folder());
    const program_result result = convert_with(out, bad_smearings[_i].flags);
    assert_exit(result, 2);
    assert_contains(result.err, bad_smearings[_i].reason);
    ck_assert(!file_exists(out));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_loop_test(tests, info_describes_what_convert_wrote, 0, QS_FORMAT_SCIDAC);
    tcase_add_test(tests, a_mismatch_is_shown_refused_and_can_be_repaired);
    tcase_add_test(tests, bad_usage_is_2_and_a_failed_write_is_1);
    tcase_add_test(tests, an_open_boundary_is_shown_and_survives_smearing);
    tcase_add_loop_test(tests, convert_writes_the_smeared_field, 0, COUNT(smearings));
    tcase_add_loop_test(tests, a_bad_smearing_is_refused_and_writes_nothing, 0,
                        COUNT(bad_smearings));
}
