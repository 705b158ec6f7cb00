/* A stored propagator is used only if it solves its equation, and a wrong one is not kept. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/results/h5.h"
#include "tests/support/grown.h"

#define RESULT "conf.0.h5"
#define SINK "\nmeasure: {sinks: [{steps: 2}]}"
#define HDF5 "\noutput: {propagators: hdf5}"
#define SCIDAC "\noutput: {propagators: scidac}"

enum { SITE_BYTES = 144 * sizeof(double complex), SLICE_BYTES = 8 * SITE_BYTES, SLICES = 32 };

static void assert_same(const char *folder, const char *name) {
    assert_same_dataset(read_dataset(folder, "out/" RESULT, name),
                        read_dataset(folder, "fresh/" RESULT, name), 1e-8);
}

/* Returns what the run said. */
static const char *add_sink(const char *folder, const char *settings, int ranks) {
    assert_exit(run_with(folder, "fresh", text("%s" SINK, settings)), 0);
    const program_result run = SWEEP_ON_RANKS(ranks, folder, NULL);
    assert_exit(run, 0);
    return run.err;
}

static void zero_a_site(const char *folder, const char *dataset, int mass, int slice) {
    const char *path = text("%s/out/" RESULT, folder);
    const hid_t file = qs_h5_open(path, H5F_ACC_RDONLY);
    const int64_t start = qs_h5_offset(file, dataset, SITE_BYTES);
    H5Fclose(file);
    ck_assert_int_ge(start, 0);
    size_t bytes;
    char *content = read_file(path, &bytes);
    memset(content + start + (int64_t)(mass * SLICES + slice) * SLICE_BYTES, 0, SITE_BYTES);
    write_file(path, content, bytes);
}

/* Far from the source the propagator is so small that only its slice's residual shows the damage.
 */
static void check_zeroed_site(int slice, int ranks, const char *cause) {
    const char *settings = "action: {masses: [9, 6]}\nsource: [{type: z2}, {type: point}]" HDF5;
    const char *folder = sweep_folder((const int[]){2, 2, 2, SLICES}, 1);
    assert_exit(run_with(folder, "out", settings), 0);
    zero_a_site(folder, "/sources/1/propagator", 1, slice);
    const char *said = add_sink(folder, settings, ranks);
    assert_contains(said, "mass 6 from source 1 is wrong");
    assert_contains(said, cause);
    ck_assert_int_eq(count_occurrences(said, "solved again"), 1);
    const char *const names[] = {"/sources/1/sinks/0/mesons/pion", "/sources/1/propagator"};
    for (int i = 0; i < 2; i++) {
        const complex_dataset found = read_dataset(folder, "out/" RESULT, names[i]);
        const complex_dataset expected = read_dataset(folder, "fresh/" RESULT, names[i]);
        const size_t at = found.row_length + found.row_length / SLICES * (size_t)slice;
        ck_assert_double_lt(cabs(found.values[at] / expected.values[at] - 1), 1e-5);
    }
    assert_same(folder, "/sources/0/propagator");
}

START_TEST(a_zeroed_site_is_solved_again) {
    check_zeroed_site(_i ? 16 : 1, 0, _i ? "on the time slice t = 1" : "its residual is");
}
END_TEST

START_TEST(a_zeroed_site_is_found_on_two_ranks) {
    setenv("OMP_NUM_THREADS", "1", 1);
    check_zeroed_site(18, 2, "on the time slice t = 1");
}
END_TEST

START_TEST(scidac_files_of_other_masses_are_moved_aside) {
    const char *folder = sweep_folder(tiny_lattice, 1),
               *settings = "action: {masses: [2, 1]}" SCIDAC;
    assert_exit(run_with(folder, "out", "action: {masses: [1, 2]}" SCIDAC), 0);
    assert_exit(run_with(folder, "other", settings), 0);
    ck_assert_int_eq(rename(text("%s/other/" RESULT, folder), text("%s/out/" RESULT, folder)), 0);
    ck_assert_int_eq(count_occurrences(add_sink(folder, settings, 0), "is wrong"), 2);
    assert_same(folder, "/sinks/0/mesons/pion");
    for (int mass = 0; mass < 2; mass++) {
        const char *fresh = text("%s/fresh/conf.0.m%d.lime", folder, mass);
        assert_same_scidac_file(text("%s/out/conf.0.m%d.lime", folder, mass), fresh);
        assert_same_scidac_file(text("%s/out/replaced/conf.0.m%d.lime.wrong1", folder, 1 - mass),
                                fresh);
    }
}
END_TEST

static const char *const sound_cases[] = {
    "action: {masses: 1, csw: 1.2, clover: exponential, twisted_masses: 0.1}" HDF5,
    "action: {masses: 1, csw: 1, boundary: [1, -1, 1, 0], twist: [0.3, 0, 0, 0]}" SCIDAC,
    "action: {masses: 1}\nsource: {type: smeared, steps: 2, links: {type: hyp}, position: "
    "random}" HDF5};

START_TEST(a_sound_propagator_passes) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    assert_exit(run_with(folder, "out", sound_cases[_i]), 0);
    ck_assert_ptr_null(strstr(add_sink(folder, sound_cases[_i], 0), "solved again"));
    assert_same(folder, "/sinks/0/mesons/pion");
}
END_TEST

/* The result could never lose that sink or source again. */
START_TEST(a_new_correlator_that_overflows_costs_no_finished_mass) {
    const char *folder = sweep_folder(tiny_lattice, 1), *settings = "action: {masses: 1}";
    assert_exit(run_with(folder, "out", settings), 0);
    const char *stamp = file_stamp(folder, "out/" RESULT);
    const char *added = _i ? "source: [{type: point}, {type: smeared, steps: 200, alpha: 1}]"
                           : "measure: {sinks: [{steps: 200, alpha: 1}]}";
    const program_result run = run_with(folder, "out", text("%s\n%s", settings, added));
    assert_exit(run, 1);
    assert_contains(text("%s%s", run.out, run.err), "the earlier result is left as it was");
    ck_assert_str_eq(file_stamp(folder, "out/" RESULT), stamp);
    assert_exit(run_with(folder, "out", settings), 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_zeroed_site_is_solved_again, 0, 2);
    if (program_has_mpi())
        tcase_add_test(tests, a_zeroed_site_is_found_on_two_ranks);
    else
        skip_tests(1, "there is no MPI launcher");
    tcase_add_test(tests, scidac_files_of_other_masses_are_moved_aside);
    tcase_add_loop_test(tests, a_sound_propagator_passes, 0,
                        sizeof sound_cases / sizeof *sound_cases);
    tcase_add_loop_test(tests, a_new_correlator_that_overflows_costs_no_finished_mass, 0, 2);
}
