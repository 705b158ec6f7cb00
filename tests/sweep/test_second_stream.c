/* A second stream came at the first one's paths without a name, and displaced its results. */
#include <unistd.h>

#include "tests/support/campaigns.h"
#include "tests/support/grown.h"

#define SCIDAC "--set=output.propagators=scidac"
#define NAMED "--set=gauge.stream=b"

enum { FIRST_SEED = 0, SECOND_SEED = 10 };

static void assert_solves(program_result run, int count) {
    assert_exit(run, 0);
    ck_assert_msg(count_solved(run) == count, "not %d solved: %s", count, run.err);
}

/* The first has the numbers 1 to 3, and the second 0 to 2. */
static void stage_stream(const char *folder, bool second) {
    for (int i = 0; i < 4; i++)
        unlink(text("%s/a/conf.%d", folder, i));
    stage(folder, "a", !second, 3, second ? SECOND_SEED : FIRST_SEED);
}

/* `right` is the folder of a user who did not forget the name. */
static const char *forgetful_folder(void) {
    const char *folder = campaign_folder("a/conf.*"), *right = "--set=output.directory=right";
    stage_stream(folder, false);
    assert_solves(SWEEP(folder, SCIDAC), 3);
    assert_solves(SWEEP(folder, SCIDAC, right), 3);
    stage_stream(folder, true);
    const program_result run = SWEEP(folder, SCIDAC);
    assert_solves(run, 3);
    assert_contains(run.err, "name it with gauge.stream and run again");
    assert_solves(SWEEP(folder, SCIDAC, right, NAMED), 3);
    ck_assert_double_eq(qs_entry_number(status_of(folder), "replaced"), 2);
    return folder;
}

static void assert_same_result(const char *folder, const char *found, const char *expected) {
    assert_same_results(folder, text("out/%s.h5", found), text("right/%s.h5", expected));
    assert_same_scidac_file(text("%s/out/%s.m0.lime", folder, found),
                            text("%s/right/%s.m0.lime", folder, expected));
}

/* Also once the summary is lost, so the results themselves must say it. */
static void assert_streams(const char *folder, const char *streams) {
    for (int lost = 0; lost < 2; lost++) {
        ck_assert(!lost || unlink(text("%s/out/summary.json", folder)) == 0);
        ck_assert_str_eq(listed_results(folder), streams);
        ck_assert_str_eq(counts_of(status_of(folder)), "6 0 0 0");
    }
    ck_assert_str_eq(folder_listing(folder, "out/replaced"), "");
}

static void assert_as_if_never_forgotten(const char *folder) {
    for (int i = 0; i < 3; i++) {
        assert_same_result(folder, text("conf.%d", i + 1), text("conf.%d", i + 1));
        assert_same_result(folder, text("b_conf.%d", i), text("b_conf.%d", i));
    }
    ck_assert_int_eq(count_files(folder, "out/*conf*"), 12);
    assert_streams(folder, "a/conf.* (b): 0 1 2; a/conf.*: 1 2 3");
}

START_TEST(naming_the_second_stream_brings_the_first_back) {
    const char *folder = forgetful_folder();
    if (_i)
        stage_stream(folder, true);
    assert_solves(SWEEP(folder, SCIDAC, NAMED), 0);
    assert_as_if_never_forgotten(folder);

    /* The first stream's files stay their own stream, though the run file still has the name. */
    stage_stream(folder, false);
    assert_solves(SWEEP(folder, SCIDAC, NAMED), 0);
    assert_as_if_never_forgotten(folder);
}
END_TEST

START_TEST(a_result_comes_back_with_its_gauge_file) {
    const char *folder = forgetful_folder();
    stage_stream(folder, false);
    assert_solves(SWEEP(folder, SCIDAC), 0);
    for (int i = 1; i < 4; i++)
        assert_same_result(folder, text("conf.%d", i), text("conf.%d", i));
    ck_assert_double_eq(qs_entry_number(status_of(folder), "replaced"), 2);

    stage(folder, "b", 1, 2, SECOND_SEED + 1);
    assert_solves(SWEEP(folder, SCIDAC, "--set=gauge.files=b/conf.*"), 0);
    for (int i = 1; i < 3; i++)
        assert_same_result(folder, text("b_conf.%d", i), text("b_conf.%d", i));
    assert_streams(folder, "a/conf.*: 0 1 2 3; b/conf.*: 1 2");
}
END_TEST

/* The state that a kill leaves after the second stream's result has made room. */
START_TEST(an_exchange_that_was_cut_short_is_finished) {
    const char *folder = forgetful_folder();
    const cJSON *record = result_json(text("%s/out", folder), "conf.1", "record");
    const char *aside = text("out/replaced/%s", qs_entry_text(record, "gauge_fingerprint"));
    stage(folder, aside, 0, 0, 0);
    move_file(folder, "out/conf.1.m0.lime", text("%s/conf.1.m0.lime", aside));
    if (_i)
        move_file(folder, "out/conf.1.h5", text("%s/conf.1.h5", aside));
    assert_solves(SWEEP(folder, SCIDAC, NAMED), 0);
    assert_as_if_never_forgotten(folder);
}
END_TEST

START_TEST(a_result_of_other_settings_stays_aside) {
    const char *folder = forgetful_folder(), *clover = "--set=action.csw=1";
    assert_solves(SWEEP(folder, SCIDAC, clover, "--force"), 3);
    stage(folder, "c", 1, 1, FIRST_SEED);
    assert_solves(SWEEP(folder, SCIDAC, clover, "--set=gauge.files=c/conf.1"), 1);
    ck_assert_double_eq(qs_entry_number(status_of(folder), "replaced"), 2);
}
END_TEST

START_TEST(naming_the_only_stream_renames_nothing) {
    const char *folder = campaign_folder("a/conf.*");
    stage_stream(folder, false);
    assert_solves(SWEEP(folder, NULL), 3);
    const char *stamp = file_stamp(folder, "out/conf.1.h5");
    assert_solves(SWEEP(folder, NAMED), 0);
    ck_assert_str_eq(file_stamp(folder, "out/conf.1.h5"), stamp);
    ck_assert_int_eq(count_files(folder, "out/*.h5"), 3);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, naming_the_second_stream_brings_the_first_back, 0, 2);
    tcase_add_test(tests, a_result_comes_back_with_its_gauge_file);
    tcase_add_loop_test(tests, an_exchange_that_was_cut_short_is_finished, 0, 2);
    tcase_add_test(tests, a_result_of_other_settings_stays_aside);
    tcase_add_test(tests, naming_the_only_stream_renames_nothing);
}
