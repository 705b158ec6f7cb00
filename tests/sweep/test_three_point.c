/* Three-point functions from the run file to the result. */
#include <math.h>
#include <stdlib.h>

#include "tests/support/currents.h"
#include "tests/support/sweeps.h"

#define RESULT "out/conf.0.h5"
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

enum { TIMES = 8 };
static const int narrow_lattice[4] = {4, 2, 2, TIMES}, wide_lattice[4] = {4, 4, 4, 4};

static complex_dataset three_point(const char *folder, int index, const char *leaf) {
    return read_dataset(folder, RESULT, text("/three_point/%d/%s", index, leaf));
}

static const struct {
    bool open_time;
    const int *extents;
    const char *action, *source, *three_point;
} cases[] = {
    {false, wide_lattice, "masses: [2, 1, 3], boundary: [1, -1, 1, -1], twist: [0.3, 0, -0.2, 0.1]",
     "position: [1, 2, 3, 3]",
     "separation: 2, sink_momentum: [1, -1, 1], forward: 2, sink: {steps: 2}"},
    {false, narrow_lattice,
     "masses: [1, 0.5], csw: 1.2, csw_t: 0.8, xi0: 2, nu: 1.3, clover_links: plain, "
     "links: {type: stout, rho: 0.1, directions: space}",
     "type: smeared, steps: 2, links: {type: ape, alpha: 0.5}, position: [3, 0, 1, 4]",
     "separation: 3, sink_momentum: [-1, 0, 0], sink: {steps: 3, links: {type: stout, rho: 0.2}}"},
    {true, narrow_lattice, "masses: [1, 0.5], csw: 1.2, cf: 1.3, clover: exponential",
     "type: z2, position: [0, 0, 0, 1]", "separation: 3"},
    {false, narrow_lattice, "masses: 0.5, twisted_masses: [0.1, 0.3], boundary: [1, 1, 1, 0]",
     "type: momentum, momentum: [1, 0, 0], position: [1, 0, 0, 2]", "separation: 3"},
};

static const char *run_case(int index, const char *three_point_keys) {
    const char *folder = cases[index].open_time ? open_folder(cases[index].extents, QS_FORMAT_NERSC)
                                                : sweep_folder(cases[index].extents, 1);
    assert_exit(run_with(folder, "out",
                         text("action: {%s}\nsource: {%s}\nsolver: {tolerance: 1e-12}\n"
                              "measure: {max_momentum_squared: 1, three_point: {%s}}",
                              cases[index].action, cases[index].source, three_point_keys)),
                0);
    return folder;
}

START_TEST(the_currents_equal_a_plain_contraction) {
    enum { MASS = 1 };
    const char *folder = run_case(_i, cases[_i].three_point);
    qs_error error;
    qs_settings settings;
    qs_gauge *gauge;
    qs_momenta momenta;
    ASSERT_OK(qs_settings_read(text("%s/run.yaml", folder), 0, NULL, &settings, &error));
    ASSERT_OK(qs_gauge_load(settings.gauge.files[0], NULL, &gauge, NULL, &error));
    settings.sources->field_key = qs_gauge_fingerprint(gauge); /* a weak field has its own noise */
    ASSERT_OK(qs_momenta_init(&momenta, cases[_i].extents, 1, &error));
    const size_t length = (size_t)momenta.count * (size_t)cases[_i].extents[3];
    double complex *plain = calloc(20 * length, sizeof *plain);
    const double complex two_point = plain_three_point(&settings, gauge, &momenta, MASS, plain);
    ck_assert_double_lt(cabs(three_point(folder, 0, "two_point").values[MASS] / two_point - 1),
                        1e-8);
    const complex_dataset local = {1, 16 * length, plain};
    const complex_dataset conserved = {1, 4 * length, plain + 16 * length};
    ck_assert_double_lt(row_distance(three_point(folder, 0, "local"), MASS, local, 0), 1e-9);
    ck_assert_double_lt(row_distance(three_point(folder, 0, "conserved"), MASS, conserved, 0),
                        1e-9);
    free(plain);
    qs_momenta_free(&momenta);
    qs_gauge_destroy(gauge);
    qs_settings_free(&settings);
}
END_TEST

/* At q = 0 and for the forward mass, J_t is `step` larger between source and sink than outside. */
static void assert_ward_identity(complex_dataset conserved, size_t forward, int separation,
                                 int times, double complex step) {
    const double complex *j = conserved.values + (4 * forward + 3) * (conserved.row_length / 4);
    for (int t = 0; t < times; t++)
        ck_assert_double_lt(cabs((j[t] - j[times - 1]) / step - (t < separation)), 1e-8);
}

START_TEST(the_ward_identity_holds) {
    const char *folder = run_case(_i, "separation: 2, spectator: 0, forward: 1, sink: {steps: 1}");
    assert_ward_identity(three_point(folder, 0, "conserved"), 1, 2, cases[_i].extents[3],
                         three_point(folder, 0, "two_point").values[1]);
}
END_TEST

/* The middle mass is the forward one, and its neighbours give the derivative. */
START_TEST(the_scalar_current_is_the_derivative_by_the_mass) {
    const char *folder = sweep_folder(narrow_lattice, 1);
    assert_exit(run_with(folder, "out",
                         "action: {masses: [0.2, 0.4999, 0.5, 0.5001], csw: 1}\n"
                         "solver: {tolerance: 1e-13}\n"
                         "measure: {unequal_masses: true, sink: {steps: 2},\n"
                         "  three_point: {separation: 4, forward: 2, sink: {steps: 2}}}"),
                0);
    const double complex *pairs = read_dataset(folder, RESULT, "/unequal_mesons/pion").values + 4;
    const double complex derivative = conj(pairs[2 * TIMES] - pairs[0]) / 2e-4;
    const complex_dataset local = three_point(folder, 0, "local");
    double complex sum = 0;
    for (size_t t = 0; t < TIMES; t++)
        sum += local.values[2 * local.row_length + t];
    ck_assert_double_lt(cabs(sum / derivative + 1), 1e-6);
    ck_assert_double_lt(
        cabs(three_point(folder, 0, "two_point").values[2] / conj(pairs[TIMES]) - 1), 1e-9);
}
END_TEST

/* A propagator as the source lies on all time slices. The field is in another gauge each time. */
START_TEST(file_sources_and_fixed_gauges_serve) {
    const char *folder = sweep_folder(narrow_lattice, 1);
    static const char keys[] = "action: {masses: 1}\nmeasure: {three_point: {separation: 2}}\n";
    assert_exit(run_with(folder, "first", text("%soutput: {propagators: hdf5}", keys)), 0);
    assert_exit(SWEEP(folder, "--set", "gauge.fix=coulomb", "--set", "output.directory=fixed"), 0);
    assert_same_dataset(read_dataset(folder, "fixed/conf.0.h5", "/three_point/0/conserved"),
                        read_dataset(folder, "first/conf.0.h5", "/three_point/0/conserved"), 1e-8);
    assert_exit(run_with(folder, "out",
                         text("%ssource: [{position: [1, 1, 0, 5]}, "
                              "{type: file, file: first/conf.0.h5, position: [0, 0, 0, 1]}]",
                              keys)),
                0);
    for (int source = 0; source < 2; source++) {
        const char *group = text("/sources/%d", source);
        const double complex pion =
            read_dataset(folder, RESULT, text("%s/mesons/pion", group)).values[2];
        const complex_dataset found =
            read_dataset(folder, RESULT, text("%s/three_point/0/two_point", group));
        ck_assert_double_lt(cabs(found.values[0] / pion - 1), 1e-8);
    }
}
END_TEST

static void assert_same_three_points(const char *folder, const char *other) {
    static const char *const leaves[] = {"local", "conserved", "two_point"};
    for (int i = 0; i < 3 * COUNT(leaves); i++)
        assert_same_dataset(
            read_dataset(folder, other, text("/three_point/%d/%s", i / 3, leaves[i % 3])),
            three_point(folder, i / 3, leaves[i % 3]), 1e-8);
}

static const char *run_several(const int extents[4]) {
    const char *folder = sweep_folder(extents, 1);
    assert_exit(
        run_with(folder, "out",
                 "action: {masses: [1, 0.5, 2], twist: [0.3, 0, 0, 0]}\n"
                 "source: {position: [3, 1, 0, 2]}\n"
                 "measure: {max_momentum_squared: 1, sink: {steps: 1}, three_point: [\n"
                 "  {separation: 1, spectator: 2, forward: 1, sink: {steps: 2}},\n"
                 "  {separation: 3, sink_momentum: [1, 0, 0]}, {separation: 2, spectator: 2}]}"),
        0);
    return folder;
}

START_TEST(the_least_memory_gives_the_same) {
    const char *folder = run_several(narrow_lattice);
    assert_exit(SWEEP(folder, "--set", least_memory(folder), "--set", "output.directory=least"), 0);
    const cJSON *plan =
        cJSON_GetObjectItem(summary_entry(sweep_summary(folder, "least"), 0), "plan");
    ck_assert(cJSON_IsTrue(cJSON_GetObjectItem(plan, "spilled")));
    ck_assert_double_lt(qs_entry_number(plan, "width"), 12);
    assert_same_three_points(folder, "least/conf.0.h5");
}
END_TEST

START_TEST(two_ranks_give_the_same) {
    const char *folder = run_several(narrow_lattice);
    assert_exit(SWEEP_ON_RANKS(2, folder, "--set",
                               _i ? "parallel.grid=2x1x1x1" : "parallel.grid=1x1x1x2", "--set",
                               "output.directory=split"),
                0);
    assert_same_three_points(folder, "split/conf.0.h5");
}
END_TEST

START_TEST(a_failed_mass_spoils_only_what_needs_it) {
    const char *folder = sweep_folder(narrow_lattice, 1);
    const program_result run =
        run_with(folder, "out",
                 "action: {masses: [20, -0.9]}\nsolver: {max_iterations: 8}\n"
                 "measure: {three_point: [{separation: 1}, {separation: 1, forward: 1}]}");
    ck_assert_int_ne(run.status, 0);
    static const char *const leaves[] = {"local", "conserved", "two_point"};
    for (int i = 0; i < COUNT(leaves); i++)
        for (size_t mass = 0; mass < 2; mass++) {
            ck_assert(row_is_nan(three_point(folder, 0, leaves[i]), mass) == (mass == 1));
            ck_assert(row_is_nan(three_point(folder, 1, leaves[i]), mass));
        }
}
END_TEST

/* A free massless quark has a zero mode at rest, which only the sequential source touches. */
START_TEST(a_failed_sequential_solve_shows_in_the_status) {
    const char *folder = scratch_folder();
    write_gauge(text("%s/conf.0", folder), tiny_lattice, UNIT_FIELD, 0);
    static const char keys[] =
        "action: {masses: 0, boundary: [1, 1, 1, 1]}\n"
        "source: {type: momentum, momentum: [1, 0, 0]}\n"
        "solver: {method: gmres, preconditioner: none, max_iterations: 20}\n";
    assert_exit(run_with(folder, "forward", keys), 0);
    const program_result run =
        run_with(folder, "out",
                 text("%smeasure: {three_point: {separation: 2, sink_momentum: [1, 0, 0]}}", keys));
    ck_assert_int_ne(run.status, 0);
    assert_contains(run.err, "sequential solve of measure.three_point.0 failed for mass 0 (");
    ck_assert_str_ne(summary_statuses(sweep_summary(folder, "out")),
                     summary_statuses(sweep_summary(folder, "forward")));
    ck_assert(row_is_nan(three_point(folder, 0, "local"), 0));
    ck_assert(!row_is_nan(read_dataset(folder, RESULT, "/mesons/pion"), 0));
}
END_TEST

static double hops_with(const char *folder, const char *output, const char *three_points) {
    assert_exit(
        run_with(folder, output,
                 text("action: {masses: 2, twisted_masses: 0.1}\nmeasure: {three_point: [%s]}\n"
                      "solver: {preconditioner: multigrid, tolerance: 1e-4}",
                      three_points)),
        0);
    return qs_entry_number(summary_entry(sweep_summary(folder, output), 0), "hops");
}

/* The quark is so heavy that the set-up is most of the work. */
START_TEST(the_opposite_twist_needs_no_new_set_up) {
    const char *folder = sweep_folder((const int[]){4, 4, 4, 8}, 1);
    const double forward = hops_with(folder, "forward", "");
    ck_assert_double_lt(hops_with(folder, "out", "{separation: 2}"), 1.5 * forward);
}
END_TEST

static const struct {
    bool open_time;
    const char *keys, *message;
} refusals[] = {
    {false, "measure: {three_point: {separation: 8}}",
     "line 4: measure.three_point.0.separation is 8; on 8 time slices"},
    {true,
     "measure: {three_point: [{separation: 2}, {separation: 3}]}\nsource: {position: [0, 0, 0, 4]}",
     "measure.three_point.1.separation is 3, which puts the sink at t = 7"},
    {true, "measure: {three_point: {separation: 4}}\nsource: {position: [0, 0, 0, 6]}",
     "quarks end at t = 6"},
    {false,
     "  boundary: [1, 1, 1, 0]\nmeasure: {three_point: {separation: 2}}\nsource: [{}, {position: "
     "[0, 0, 0, 6]}]",
     "with action.boundary 0 in time quarks end at t = 7"},
};

START_TEST(a_sink_out_of_reach_is_refused_before_any_work) {
    const char *folder = refusals[_i].open_time ? open_folder(narrow_lattice, QS_FORMAT_NERSC)
                                                : sweep_folder(narrow_lattice, 1);
    const program_result run =
        run_with(folder, "out", text("action:\n  masses: 1\n%s", refusals[_i].keys));
    assert_exit(run, 2);
    assert_contains(run.err, refusals[_i].message);
    ck_assert_str_eq(folder_listing(folder, "."), "conf.0 run.yaml");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_currents_equal_a_plain_contraction, 0, COUNT(cases));
    tcase_add_loop_test(tests, the_ward_identity_holds, 0, COUNT(cases));
    tcase_add_test(tests, the_scalar_current_is_the_derivative_by_the_mass);
    tcase_add_test(tests, file_sources_and_fixed_gauges_serve);
    tcase_add_test(tests, the_least_memory_gives_the_same);
    add_tests_on_ranks(tests, two_ranks_give_the_same, 2);
    tcase_add_test(tests, a_failed_mass_spoils_only_what_needs_it);
    tcase_add_test(tests, a_failed_sequential_solve_shows_in_the_status);
    tcase_add_test(tests, the_opposite_twist_needs_no_new_set_up);
    tcase_add_loop_test(tests, a_sink_out_of_reach_is_refused_before_any_work, 0, COUNT(refusals));
}
