/* Further sinks from the same solves. */
#include "tests/support/sweeps.h"

enum { SINKS = 4 };
static const char *const sinks[SINKS] = {"{steps: 2, links: {type: ape, alpha: 0.5}}", "{}",
                                         "{steps: 3, alpha: 0.05, links: {type: stout, rho: 0.1}}",
                                         "{steps: 1}"};

static const char *keys_with(bool pairs, const char *measure) {
    return text(
        "action: {masses: [1, 0.5, 2], boundary: [-1, 1, 1, -1]}\n"
        "source: [{type: smeared, steps: 1, links: {type: hex}}, {position: [1, 0, 1, 3]}]\n"
        "measure: {max_momentum_squared: 1, unequal_masses: %d, %s}",
        pairs, measure);
}

static void assert_same_sink(const char *folder, const char *file, const char *group, int sink,
                             bool pairs) {
    static const char *const names[] = {"mesons/pion", "mesons/rho", "baryons/nucleon",
                                        "unequal_mesons/axial_pion"};
    for (int source = 0; source < 2; source++)
        for (int i = 0; i < 3 + pairs; i++)
            assert_same_dataset(
                read_dataset(folder, file, text("/sources/%d/%s%s", source, group, names[i])),
                read_dataset(folder, text("alone%d/conf.0.h5", sink),
                             text("/sources/%d/%s", source, names[i])),
                1e-8);
}

/* In memory, through the disk, and on two ranks. */
START_TEST(each_sink_equals_a_run_of_its_own) {
    const char *folder = sweep_folder((const int[]){4, 2, 2, 4}, 1);
    for (int k = 0; k < SINKS; k++)
        assert_exit(run_with(folder, text("alone%d", k), keys_with(_i, text("sink: %s", sinks[k]))),
                    0);
    const char *all = text("sink: %s, sinks: [point, %s, %s]", sinks[0], sinks[2], sinks[3]);
    assert_exit(run_with(folder, "0", keys_with(_i, all)), 0);
    assert_exit(SWEEP(folder, "--set", least_memory(folder), "--set", "output.directory=1"), 0);
    if (program_has_mpi())
        assert_exit(SWEEP_ON_RANKS(2, folder, "--set", "parallel.grid=2x1x1x1", "--set",
                                   "output.directory=2"),
                    0);
    for (int run = 0; run < 2 + program_has_mpi(); run++) {
        const cJSON *entry = summary_entry(sweep_summary(folder, text("%d", run)), 0);
        ck_assert_int_eq(
            cJSON_IsTrue(cJSON_GetObjectItem(cJSON_GetObjectItem(entry, "plan"), "spilled")),
            run == 1);
        for (int k = 0; k < SINKS; k++)
            assert_same_sink(folder, text("%d/conf.0.h5", run), k ? text("sinks/%d/", k - 1) : "",
                             k, _i);
    }
}
END_TEST

START_TEST(a_failed_mass_is_nan_at_every_sink) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    const program_result run =
        run_with(folder, "out",
                 "action: {masses: [20, -0.9, 30]}\nsolver: {max_iterations: 8}\n"
                 "measure: {unequal_masses: true, sinks: [{steps: 1}, {steps: 2}]}");
    ck_assert_int_ne(run.status, 0);
    for (int k = 0; k < 2; k++) {
        const complex_dataset pion =
            read_dataset(folder, "out/conf.0.h5", text("/sinks/%d/mesons/pion", k));
        const complex_dataset pairs =
            read_dataset(folder, "out/conf.0.h5", text("/sinks/%d/unequal_mesons/pion", k));
        for (size_t row = 0; row < 3; row++) {
            ck_assert(row_is_nan(pion, row) == (row == 1));
            ck_assert(row_is_nan(pairs, row) == (row != 1));
        }
    }
}
END_TEST

#define OVERFLOWS "steps: 200, alpha: 1"

/* In the third case only the nucleon overflows, and in the last only the currents. */
static const struct {
    const char *sections, *spoilt, *sound;
} overflows[] = {
    {"measure: {sinks: [{" OVERFLOWS "}]}", "/sinks/0/mesons/pion", "/mesons/pion"},
    {"source: [{type: smeared, " OVERFLOWS "}, {type: point}]", "/sources/0/mesons/pion",
     "/sources/1/mesons/pion"},
    {"measure: {sinks: [{steps: 125, alpha: 1}]}", "/sinks/0/baryons/nucleon", "/baryons/nucleon"},
    {"measure: {unequal_masses: true, sinks: [{" OVERFLOWS "}]}", "/sinks/0/unequal_mesons/pion",
     "/unequal_mesons/pion"},
    {"source: {type: smeared, steps: 80, alpha: 1}\n"
     "measure: {three_point: [{separation: 1, sink: {steps: 100, alpha: 1}}]}",
     "/three_point/0/local", "/baryons/nucleon"}};

START_TEST(a_correlator_that_is_not_finite_fails_its_mass) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    assert_exit(
        run_with(folder, "out", text("action: {masses: [1, 2]}\n%s", overflows[_i].sections)), 1);
    const cJSON *entry = summary_entry(sweep_summary(folder, "out"), 0);
    assert_contains(qs_entry_text(entry, "message"), "not_finite in a correlator");
    for (int mass = 0; mass < 2; mass++)
        ck_assert(qs_entry_has_status(entry_mass(entry, mass), "not_finite"));
    ck_assert(row_is_nan(read_dataset(folder, "out/conf.0.h5", overflows[_i].spoilt), 0));
    ck_assert(!row_is_nan(read_dataset(folder, "out/conf.0.h5", overflows[_i].sound), 0));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_sink_equals_a_run_of_its_own, 0, 2);
    tcase_add_test(tests, a_failed_mass_is_nan_at_every_sink);
    tcase_add_loop_test(tests, a_correlator_that_is_not_finite_fails_its_mass, 0,
                        sizeof overflows / sizeof *overflows);
}
