/* Folders whose results differ in what they hold, in their streams or in their sources' places. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/csv.h"
#include "tests/support/sweeps.h"
#include "tests/support/synthetic.h"

static const int lattice[4] = {2, 2, 2, 8};

static const char *run_into(const char *top, const char *name, const char *settings) {
    write_text(text("%s/run.yaml", top),
               text("gauge: {files: conf.*}\noutput: {directory: %s}\n%s\n", name, settings));
    assert_exit(SWEEP(top, NULL), 0);
    return text("%s/%s", top, name);
}

/* Of the first row with this start whose column has this text. */
static double value_where(const char *folder, const char *start, const char *column,
                          const char *wanted, const char *asked) {
    int skip = 0;
    for (const char *cell; (cell = csv_text(folder, start, skip, column)); skip++)
        if (!strcmp(cell, wanted))
            return strtod(csv_text(folder, start, skip, asked), NULL);
    ck_abort_msg("no row %s has the %s %s", start, column, wanted);
}

/* One result is replaced by that of a run with less, and all of it in another order. */
START_TEST(masses_sources_and_sinks_are_matched_by_value) {
    const char *top = sweep_folder(lattice, 3);
    const char *whole = run_into(
        top, "whole",
        "action: {masses: [0.5, 1, 2]}\nsource: [{}, {type: smeared, steps: 2}, {type: z2}]\n"
        "measure: {unequal_masses: true, sinks: [{steps: 1}, {steps: 3}],\n"
        "  three_point: [{separation: 3}, {separation: 4, spectator: 1, forward: 0}]}");
    const char *less =
        run_into(top, "less",
                 "action: {masses: [1, 0.5]}\nsource: [{type: smeared, steps: 2}, {}]\n"
                 "measure: {unequal_masses: true, sinks: [{steps: 3}],\n"
                 "  three_point: [{separation: 4, spectator: 0, forward: 1}]}");
    const char *const rows[][3] = {
        {"pion_effective,0.1", "source", "point"},
        {"rho_effective,0.111111111111", "sink", "smeared steps=3 alpha=0.1"},
        {"rho_unequal_effective", "sink", "smeared steps=3 alpha=0.1"},
        {"z_v_effective", "separation", "4"}};
    double before[4];
    report(whole);
    assert_caveat(whole, "incomplete", false);
    for (int i = 0; i < 4; i++)
        before[i] = value_where(whole, rows[i][0], rows[i][1], rows[i][2], "value");
    ck_assert_int_eq(rename(text("%s/conf.1.h5", less), text("%s/conf.1.h5", whole)), 0);
    const char *terminal = report(whole);
    for (int i = 0; i < 4; i++) {
        ck_assert_double_eq_tol(value_where(whole, rows[i][0], rows[i][1], rows[i][2], "value"),
                                before[i], 1e-7);
        ck_assert_double_eq(
            value_where(whole, rows[i][0], rows[i][1], rows[i][2], "configurations"), 3);
    }
    ck_assert_double_eq(csv_number(whole, "pion,0.0833333333333", "configurations"), 2);
    for (const char *const *what = ARGUMENTS("quark kappa 0.083333333", "sink smeared steps=1",
                                             "source z2", "three-point function with separation 3");
         *what; what++)
        assert_contains(terminal, text("1 of the 3 configurations lack the %s", *what));
    ck_assert_int_eq(count_occurrences(terminal, " lack "), 4);
}
END_TEST

START_TEST(a_result_of_another_action_is_left_out) {
    const char *top = sweep_folder(lattice, 2);
    const char *ours = run_into(top, "ours", "action: {masses: [1]}");
    const char *other = run_into(top, "other", "action: {masses: [1], csw: 1}");
    ck_assert_int_eq(rename(text("%s/conf.1.h5", other), text("%s/conf.1.h5", ours)), 0);
    ck_assert_int_ne(RUN_PROGRAM("report", ours).status, 2);
    ck_assert_double_eq(csv_number(ours, "pion", "configurations"), 1);
    assert_caveat(ours, "flagged", true);
}
END_TEST

/* Between walls only the distance from them matters, and each file says where its sources are. */
START_TEST(random_sources_are_sorted_by_their_own_positions) {
    const char *top = sweep_folder(lattice, 4);
    const char *source = "source: {position: random, count: 2, seed: 3}";
    assert_contains(report(run_into(top, "round", text("action: {masses: [1]}\n%s", source))),
                    "point (2 averaged)");
    const char *folder =
        run_into(top, "cut", text("action: {masses: [1], boundary: [1, 1, 1, 0]}\n%s", source));
    report(folder);
    int having[5] = {0}, kinds = 0;
    for (int i = 0; i < 4; i++) {
        const cJSON *positions =
            cJSON_GetObjectItem(summary_entry(sweep_summary(top, "cut"), i), "source_positions");
        int distances[2];
        for (int k = 0; k < 2; k++) {
            const int t = cJSON_GetArrayItem(cJSON_GetArrayItem(positions, k), 3)->valueint;
            distances[k] = t < 4 ? t + 1 : 8 - t;
        }
        having[distances[0]]++;
        having[distances[1]] += distances[1] != distances[0];
    }
    for (int distance = 1; distance <= 4; distance++)
        if (having[distance]) {
            ck_assert_double_eq(value_where(folder, "pion", "source",
                                            text("point wall_distance=%d", distance),
                                            "configurations"),
                                having[distance]);
            kinds++;
        }
    ck_assert_int_gt(kinds, 1);
    ck_assert_ptr_null(csv_text(folder, "pion", kinds, "source"));
}
END_TEST

/* The plaquettes go 0.591, 0.592, 0.590, 0.591, ... Streams of three fill one bin each, and then
 * nothing fluctuates; one chain has bins of two. */
START_TEST(bins_end_with_their_stream) {
    const char *folder =
        synthetic_folder(&(synthetic_run){.count = 12, .stream_length = _i ? 3 : 0});
    report_with(folder, "--bin", "2");
    assert_caveat(folder, "streams", _i);
    ck_assert((csv_number(folder, "plaquette", "error") < 1e-12) == _i);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, masses_sources_and_sinks_are_matched_by_value);
    tcase_add_test(tests, a_result_of_another_action_is_left_out);
    tcase_add_test(tests, random_sources_are_sorted_by_their_own_positions);
    tcase_add_loop_test(tests, bins_end_with_their_stream, 0, 2);
}
