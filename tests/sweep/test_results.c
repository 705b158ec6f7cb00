/* What a run writes, judged by the plain operator and by plain sums. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/reference.h"
#include "tests/support/sweeps.h"

static const int uneven[4] = {4, 2, 2, 6};
enum { VOLUME = 4 * 2 * 2 * 6, AREA = VOLUME / 6 };

/* One mass of /propagator as [column][site]. Free with free. */
static qs_spinor *columns_of(complex_dataset propagator, size_t mass, const qs_geometry *geometry) {
    qs_spinor *columns = zero_spinors(geometry, 12);
    const double complex *value = propagator.values + mass * propagator.row_length;
    for (int site = 0; site < VOLUME; site++)
        for (int spins = 0; spins < 16; spins++)
            for (int colours = 0; colours < 9; colours++)
                columns[(3 * (spins % 4) + colours % 3) * VOLUME + site].e[spins / 4][colours / 3] =
                    *value++;
    return columns;
}

/* The sum over the slice of a b^*, which for a = b is the pion. */
static double complex slice_product(complex_dataset propagator, size_t a, size_t b, int t) {
    double complex sum = 0;
    for (size_t i = (size_t)t * AREA * 144; i < (size_t)(t + 1) * AREA * 144; i++)
        sum += propagator.values[a * propagator.row_length + i] *
               conj(propagator.values[b * propagator.row_length + i]);
    return sum;
}

START_TEST(unsorted_and_repeated_masses_solve_the_plain_operator) {
    static const double masses[] = {10, -0.3, 0.5, -0.3};
    const int position[4] = {3, 0, 1, 4};
    const char *folder = sweep_folder(uneven, 1);
    assert_exit(SWEEP(folder, "--set", "action.masses=[10, -0.3, 0.5, -0.3]", "--set",
                      text("action.csw=%d", _i), "--set", "source.position=[3, 0, 1, 4]", "--set",
                      "output.propagators=hdf5"),
                0);
    const complex_dataset propagator = read_dataset(folder, "out/conf.0.h5", "/propagator");
    const complex_dataset pion = read_dataset(folder, "out/conf.0.h5", "/mesons/pion");
    const cJSON *entry = summary_entry(sweep_summary(folder, "out"), 0);
    qs_gauge *gauge = random_gauge(uneven, NULL, NULL, WEAK_FIELD, 0);
    reference_operator *reference = reference_create(gauge, _i, NULL);
    qs_spinor *sources = zero_spinors(&gauge->geometry, 12);
    for (int column = 0; column < 12; column++)
        sources[column * VOLUME + qs_box_index(uneven, position)].e[column / 3][column % 3] = 1;
    for (size_t i = 0; i < 4; i++) {
        qs_spinor *columns = columns_of(propagator, i, &gauge->geometry);
        const double residual = reference_residual(reference, masses[i], 12, sources, columns);
        const cJSON *mass = entry_mass(entry, (int)i);
        ck_assert_double_le(residual, 1e-10);
        ck_assert_double_eq_tol(qs_entry_number(mass, "residual"), residual, 1e-13);
        ck_assert_double_eq(qs_entry_number(mass, "mass"), masses[i]);
        for (int t = 0; t < 6; t++) {
            const double complex expected = slice_product(propagator, i, i, (t + position[3]) % 6);
            ck_assert_double_le(cabs(pion.values[6 * i + (size_t)t] / expected - 1), 1e-10);
        }
        free(columns);
    }
    free(sources);
    reference_destroy(reference);
    qs_gauge_destroy(gauge);
}
END_TEST

START_TEST(the_summary_and_the_log_tell_of_the_run) {
    const char *folder = sweep_folder(tiny_lattice, 2);
    const program_result run = SWEEP(folder, NULL);
    assert_exit(run, 0);
    assert_contains(run.err, "auto chose");
    assert_contains(run.err, "[2/2]");
    ck_assert_ptr_null(strchr(run.err, '\r'));
    ck_assert_int_eq(count_occurrences(run.out, " 2/2 "), 3);
    ck_assert_str_eq(folder_listing(folder, "out"), "conf.0.h5 conf.1.h5 summary.json");
    const cJSON *summary = sweep_summary(folder, "out"), *entry = summary_entry(summary, 1);
    ck_assert(cJSON_IsTrue(cJSON_GetObjectItem(summary, "complete")));
    ck_assert_str_eq(qs_entry_text(summary, "program_version"), QS_VERSION);
    ck_assert_str_eq(qs_entry_text(entry, "result"), "conf.1.h5");
    assert_contains(read_file(text("%s/conf.1", folder), NULL),
                    text("CHECKSUM = %s\n", qs_entry_text(entry, "gauge_checksum")));
    ck_assert_double_gt(qs_entry_number(entry, "hops"), 12);
    double timed = 0;
    for (const cJSON *phase = cJSON_GetObjectItem(entry, "timers")->child; phase;
         phase = phase->next)
        timed += phase->valuedouble;
    ck_assert_double_le(timed, qs_entry_number(entry, "seconds") + 1e-4);
    int points = 0;
    for (int i = 0; i < 3; i++)
        points += cJSON_GetArraySize(cJSON_GetObjectItem(entry_mass(entry, i), "history"));
    ck_assert_int_gt(points, 2);
}
END_TEST

START_TEST(each_of_several_sources_gives_what_it_gives_alone) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    assert_exit(SWEEP(folder, "--set", "source.type=z2", "--set", "output.directory=noise"), 0);
    assert_exit(SWEEP(folder, "--set", "output.directory=point"), 0);
    write_text(text("%s/run.yaml", folder),
               "gauge: {files: conf.0}\naction: {masses: [0.5, 0.2, 1]}\n"
               "source: [{type: z2}, {type: point}]\noutput: {propagators: scidac}\n");
    assert_exit(SWEEP(folder, NULL), 0);
    assert_same_dataset(read_dataset(folder, "out/conf.0.h5", "/sources/0/mesons/rho"),
                        read_dataset(folder, "noise/conf.0.h5", "/mesons/rho"), 1e-8);
    assert_same_dataset(read_dataset(folder, "out/conf.0.h5", "/sources/1/baryons/nucleon"),
                        read_dataset(folder, "point/conf.0.h5", "/baryons/nucleon"), 1e-8);
    ck_assert(file_exists(text("%s/out/conf.0.s1.m2.lime", folder)));
}
END_TEST

START_TEST(unequal_masses_are_right_in_memory_and_through_the_disk) {
    const char *folder = sweep_folder(uneven, 1);
    write_text(text("%s/run.yaml", folder),
               "gauge: {files: conf.0}\naction: {masses: [1, 0.5, 3, 2]}\n"
               "measure: {unequal_masses: true}\noutput: {propagators: hdf5}\n");
    assert_exit(SWEEP(folder, "--set", _i ? least_memory(folder) : "solver.memory=auto"), 0);
    const cJSON *plan = cJSON_GetObjectItem(summary_entry(sweep_summary(folder, "out"), 0), "plan");
    ck_assert_int_eq(cJSON_IsTrue(cJSON_GetObjectItem(plan, "spilled")), _i);
    ck_assert_str_eq(folder_listing(folder, "out"), "conf.0.h5 summary.json");
    const complex_dataset propagator = read_dataset(folder, "out/conf.0.h5", "/propagator");
    const complex_dataset pion = read_dataset(folder, "out/conf.0.h5", "/unequal_mesons/pion");
    ck_assert_uint_eq(pion.rows, 6);
    const double complex *found = pion.values;
    for (size_t a = 0; a < 4; a++)
        for (size_t b = a + 1; b < 4; b++)
            for (int t = 0; t < 6; t++)
                ck_assert_double_le(cabs(*found++ / slice_product(propagator, a, b, t) - 1), 1e-10);
}
END_TEST

START_TEST(a_dry_run_writes_nothing) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    const program_result run = SWEEP(folder, "--dry-run", "--set", "solver.method=sgmres");
    assert_exit(run, 0);
    assert_contains(run.out, "sgmres");
    assert_contains(run.out, "MiB");
    ck_assert_str_eq(folder_listing(folder, "."), "conf.0 run.yaml");
}
END_TEST

START_TEST(lattices_may_differ_within_a_run) {
    const char *folder = sweep_folder(tiny_lattice, 3);
    write_gauge(text("%s/conf.1", folder), uneven, WEAK_FIELD, 1);
    write_gauge(text("%s/conf.2", folder), tiny_lattice, WEAK_FIELD, 0);
    assert_exit(SWEEP(folder, NULL), 0);
    ck_assert_uint_eq(read_dataset(folder, "out/conf.1.h5", "/mesons/pion").row_length, 6);
    assert_same_results(folder, "out/conf.2.h5", "out/conf.0.h5");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, unsorted_and_repeated_masses_solve_the_plain_operator, 0, 2);
    tcase_add_test(tests, the_summary_and_the_log_tell_of_the_run);
    tcase_add_test(tests, each_of_several_sources_gives_what_it_gives_alone);
    tcase_add_loop_test(tests, unequal_masses_are_right_in_memory_and_through_the_disk, 0, 2);
    tcase_add_test(tests, a_dry_run_writes_nothing);
    tcase_add_test(tests, lattices_may_differ_within_a_run);
}
