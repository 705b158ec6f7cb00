/* Input on which lattice codes are known to go wrong, through the whole program. */
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/sweeps.h"

static const struct {
    const char *setting, *message;
} refusals[] = {{"gauge.files=nowhere", "nowhere"},
                {"gauge.files=run.yaml", "run.yaml"},
                {"gauge.lattice=[2, 2, 2, 3]", "3"},
                {"gauge.lattice=[2, 2, 2, 8]", "conf.0"},
                {"parallel.grid=[1, 1, 1, 2]", "grid"},
                {"parallel.groups=2", "parallel.groups"},
                {"source.position=[0, 0, 0, 4]", "position"},
                {"solver.tolerence=1e-8", "tolerence"},
                {"solver.memory=1 MiB", "does not fit in memory"},
                {"output.directory=conf.0/out", "output folder"}};

START_TEST(bad_input_is_refused_before_any_work) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    const program_result run = SWEEP(folder, "--set", refusals[_i].setting);
    assert_exit(run, 2);
    assert_contains(run.err, refusals[_i].message);
    ck_assert_str_eq(folder_listing(folder, "."), "conf.0 run.yaml");
}
END_TEST

START_TEST(damaged_files_fail_alone) {
    const char *folder = sweep_folder(tiny_lattice, 4);
    size_t bytes;
    char *content = read_file(text("%s/conf.2", folder), &bytes);
    write_file(text("%s/conf.0", folder), content, bytes - 100);
    content[bytes - 3] ^= 1;
    write_file(text("%s/conf.2", folder), content, bytes);
    const program_result run = SWEEP(folder, NULL);
    assert_exit(run, 1);
    assert_contains(run.err, "2 of 4 configurations failed");
    const cJSON *summary = sweep_summary(folder, "out");
    ck_assert_str_eq(summary_statuses(summary), "bad_input converged bad_input converged");
    assert_contains(qs_entry_text(summary_entry(summary, 2), "message"), "checksum");
    ck_assert_str_eq(folder_listing(folder, "out"), "conf.1.h5 conf.3.h5 summary.json");

    const program_result told = SWEEP(folder, "--set", "gauge.ignore_mismatch=true");
    assert_contains(told.err, "warning");
    ck_assert_str_eq(summary_statuses(sweep_summary(folder, "out")),
                     "bad_input converged converged converged");
}
END_TEST

START_TEST(a_dry_run_names_each_unreadable_file) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    const program_result sound = SWEEP(folder, "--dry-run");
    assert_exit(sound, 0);
    assert_contains(sound.out, "not checked");
    const char *const *formats = ARGUMENTS("nersc", "ildg", "milc", "openqcd", "ddalphaamg");
    for (const char *const *format = formats; *format; format++) {
        const char *path = text("%s/conf.%s", folder, *format);
        assert_exit(RUN_PROGRAM("convert", text("%s/conf.0", folder), path, "--format", *format),
                    0);
        ck_assert_int_eq(truncate(path, 5000), 0);
    }
    for (int all_damaged = 0; all_damaged < 2; all_damaged++) {
        const program_result run = SWEEP(folder, "--dry-run");
        assert_exit(run, 2);
        assert_contains(run.err, all_damaged ? "none of the 6" : "5 of the 6 gauge files");
        for (const char *const *format = formats; *format; format++) {
            const char *cause = RUN_PROGRAM("info", text("%s/conf.%s", folder, *format)).err;
            assert_contains(run.err, text("damaged: %s", cause + strlen("quarkshift info: ")));
        }
        write_text(text("%s/conf.0", folder), "");
    }
    ck_assert(!file_exists(text("%s/out", folder)));
}
END_TEST

START_TEST(a_singular_mass_fails_by_name_and_leaves_no_numbers) {
    const char *folder = sweep_folder(tiny_lattice, 0), *file = "out/conf.0.h5";
    write_gauge(text("%s/conf.0", folder), tiny_lattice, UNIT_FIELD, 0);
    const program_result run =
        SWEEP(folder, "--set", "action.masses=[0.5, 0, 1]", "--set", "action.boundary=[1, 1, 1, 1]",
              "--set", "measure.unequal_masses=true", "--set",
              _i ? "output.propagators=scidac" : "output.propagators=hdf5");
    assert_exit(run, 1);
    assert_contains(run.err, "mass 0 (kappa 0.125) failed");
    ck_assert_int_eq(count_occurrences(run.out, "FAILED"), 1);
    const cJSON *entry = summary_entry(sweep_summary(folder, "out"), 0);
    ck_assert(!qs_entry_has_status(entry, "converged"));
    for (size_t i = 0; i < 3; i++) {
        ck_assert(qs_entry_has_status(entry_mass(entry, (int)i), "converged") == (i != 1));
        ck_assert(row_is_nan(read_dataset(folder, file, "/mesons/pion"), i) == (i == 1));
        ck_assert(row_is_nan(read_dataset(folder, file, "/baryons/nucleon"), i) == (i == 1));
        ck_assert(row_is_nan(read_dataset(folder, file, "/unequal_mesons/pion"), i) == (i != 1));
        if (_i)
            ck_assert(file_exists(text("%s/out/conf.0.m%zu.lime", folder, i)) == (i != 1));
        else
            ck_assert(row_is_nan(read_dataset(folder, file, "/propagator"), i) == (i == 1));
    }
}
END_TEST

START_TEST(a_tolerance_out_of_reach_is_not_claimed) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    assert_exit(SWEEP(folder, "--set", "solver.tolerance=1e-17"), 1);
    const cJSON *mass = entry_mass(summary_entry(sweep_summary(folder, "out"), 0), 0);
    ck_assert_str_eq(qs_entry_text(mass, "status"), "stagnated");
    ck_assert_double_gt(qs_entry_number(mass, "residual"), 1e-17);
    ck_assert_double_lt(qs_entry_number(mass, "residual"), 1e-13);
}
END_TEST

/* On a free field each momentum of space propagates alone. At p = 0 or pi in each direction, with
 * M = 1 + m + 2 (the number of pi), one half of the spins hops only forward and the other only
 * backward, and each hop divides by M. */
static double free_pion(int slices, double mass, int t) {
    double sum = 0;
    for (int doubled = 0; doubled < 8; doubled++) {
        const double m = 1 + mass + 2 * __builtin_popcount((unsigned)doubled);
        const double norm = m * (1 + pow(m, -slices));
        sum += 6 * (pow(m, -2 * t) + pow(m, -2 * ((slices - t) % slices))) / (norm * norm) / 8;
    }
    return sum;
}

static const char *free_field_folder(int slices) {
    const char *folder = sweep_folder(tiny_lattice, 0);
    write_gauge(text("%s/conf.0", folder), (int[4]){2, 2, 2, slices}, UNIT_FIELD, 0);
    return folder;
}

START_TEST(a_heavy_pion_is_right_on_every_slice) {
    const char *folder = free_field_folder(128);
    const double masses[] = {0.05, 0.3, 1, 3};
    assert_exit(SWEEP(folder, "--set", "action.masses=[0.05, 0.3, 1, 3]", "--set",
                      "source.position=[0, 1, 0, 101]"),
                0);
    const complex_dataset pion = read_dataset(folder, "out/conf.0.h5", "/mesons/pion");
    for (int i = 0; i < 4; i++) {
        const cJSON *mass = entry_mass(summary_entry(sweep_summary(folder, "out"), 0), i);
        ck_assert(!cJSON_HasObjectItem(mass, "unresolved_from"));
        ck_assert_double_le(qs_entry_number(mass, "slice_residual"), 1e-7);
        for (int t = 0; t < 128; t++)
            ck_assert_double_eq_tol(creal(pion.values[128 * i + t]) / free_pion(128, masses[i], t),
                                    1, 1e-6);
    }
}
END_TEST

static const struct {
    const char *setting;
    double mass;
} unresolved[] = {{"solver.slice_tolerance=1", 2},
                  {"solver.max_iterations=5", 3},
                  {"solver.slice_tolerance=auto", 1e5}}; /* its squares underflow */

START_TEST(an_unresolved_pion_is_right_until_the_warning_says) {
    const char *folder = free_field_folder(64);
    const double m = unresolved[_i].mass;
    const program_result run =
        SWEEP(folder, "--set", text("action.masses=%g", m), "--set", unresolved[_i].setting);
    assert_exit(run, 0);
    const cJSON *mass = entry_mass(summary_entry(sweep_summary(folder, "out"), 0), 0);
    const double from = qs_entry_number(mass, "unresolved_from");
    ck_assert_msg(from > 10 && from < 32, "from %g", from);
    assert_contains(run.err, text("mass %g is not resolved from t = %.0f on", m, from));
    const complex_dataset pion = read_dataset(folder, "out/conf.0.h5", "/mesons/pion");
    for (int t = 0; t < from; t++)
        ck_assert_double_eq_tol(creal(pion.values[t]) / free_pion(64, m, t), 1, 2e-3);
}
END_TEST

START_TEST(kappa_or_mass_with_or_without_even_odd_give_one_answer) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    for (int i = 0; i < 4; i++) {
        assert_exit(SWEEP(folder, "--set", "action.masses=null", "--set",
                          i % 2 ? "action.kappas=0.12" : "action.masses=0.16666666666666667",
                          "--set",
                          i / 2 ? "solver.preconditioner=none" : "solver.preconditioner=even-odd",
                          "--set", text("output.directory=way%d", i)),
                    0);
        if (i > 0)
            assert_same_results(folder, text("way%d/conf.0.h5", i), "way0/conf.0.h5");
    }
    assert_exit(SWEEP(folder, "--set", "action.kappas=0.12"), 2);
}
END_TEST

START_TEST(files_of_one_name_never_overwrite_each_other) {
    const char *folder = sweep_folder(tiny_lattice, 2);
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(mkdir(text("%s/s%d", folder, i), 0700), 0);
        ck_assert_int_eq(link(text("%s/conf.%d", folder, i), text("%s/s%d/c", folder, i)), 0);
    }
    assert_exit(SWEEP(folder, "--set", "output.directory=apart"), 0);
    assert_exit(SWEEP(folder, "--set", "gauge.files=[s0/c, s1/c]"), 0);
    assert_same_results(folder, "out/s0_c.h5", "apart/conf.0.h5");
    assert_same_results(folder, "out/s1_c.h5", "apart/conf.1.h5");
}
END_TEST

START_TEST(a_wall_source_needs_a_fixed_gauge) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    const program_result unfixed = SWEEP(folder, "--set", "source.type=wall");
    assert_exit(unfixed, 0);
    assert_contains(unfixed.err, "not gauge fixed");
    assert_contains(read_file(text("%s/out/summary.json", folder), NULL), "not gauge fixed");

    const program_result fixed =
        SWEEP(folder, "--set", "source.type=wall", "--set", "gauge.fix=coulomb", "--force");
    assert_exit(fixed, 0);
    ck_assert_ptr_null(strstr(fixed.err, "not gauge fixed"));
    const cJSON *entry = summary_entry(sweep_summary(folder, "out"), 0);
    ck_assert_double_le(qs_entry_number(cJSON_GetObjectItem(entry, "gauge_fixing"), "precision"),
                        1e-14);

    assert_exit(SWEEP(folder, "--set", "gauge.fix=landau", "--set", "gauge.fix_max_iterations=1",
                      "--set", "output.directory=short"),
                1);
    ck_assert_str_eq(summary_statuses(sweep_summary(folder, "short")), "iteration_limit");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, bad_input_is_refused_before_any_work, 0,
                        sizeof refusals / sizeof *refusals);
    tcase_add_test(tests, damaged_files_fail_alone);
    tcase_add_test(tests, a_dry_run_names_each_unreadable_file);
    tcase_add_loop_test(tests, a_singular_mass_fails_by_name_and_leaves_no_numbers, 0, 2);
    tcase_add_test(tests, a_tolerance_out_of_reach_is_not_claimed);
    tcase_add_test(tests, a_heavy_pion_is_right_on_every_slice);
    tcase_add_loop_test(tests, an_unresolved_pion_is_right_until_the_warning_says, 0, 3);
    tcase_add_test(tests, kappa_or_mass_with_or_without_even_odd_give_one_answer);
    tcase_add_test(tests, files_of_one_name_never_overwrite_each_other);
    tcase_add_test(tests, a_wall_source_needs_a_fixed_gauge);
}
