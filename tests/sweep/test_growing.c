/* A result that grows reads like one run's, and keeps the bits of what it had. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/results/h5.h"
#include "tests/support/grown.h"

#define NAME "conf.0"
#define SCIDAC "\noutput: {propagators: scidac}"
#define HDF5 "\noutput: {propagators: hdf5}"
#define PAIRS "\nmeasure: {unequal_masses: true, max_momentum_squared: 2}"

static const int slab[4] = {4, 2, 2, 4}; /* some momenta are their own opposites, and some not */

static const char *folder, *out;
static int ranks;

static void start(const int extents[4]) {
    setenv("OMP_NUM_THREADS", "1", 1);
    folder = sweep_folder(extents, 1);
    out = text("%s/out", folder);
    ranks = 0;
}

/* `settings` may start with more keys of the section `gauge`. */
static program_result run_of(const char *settings, const char *flag) {
    write_text(text("%s/run.yaml", folder), text("gauge:\n  files: " NAME "\n%s\n", settings));
    return SWEEP_ON_RANKS(ranks, folder, flag);
}

static const char *one_run(const char *settings) {
    static int count;
    const char *output = text("%s/fresh%d", folder, count++);
    assert_exit(run_of(settings, text("--set=output.directory=%s", output)), 0);
    return output;
}

static const cJSON *record_in(const char *output) {
    return result_json(output, NAME, "record");
}

static void assert_left_alone(const char *settings, const char *flag, int status) {
    const char *stamp = file_stamp(out, NAME ".h5"), *listing = folder_listing(out, ".");
    assert_exit(run_of(settings, flag), status);
    ck_assert_str_eq(file_stamp(out, NAME ".h5"), stamp);
    ck_assert_str_eq(folder_listing(out, "."), listing);
}

#define SINGLE "\noutput: {propagators: hdf5, precision: single}"
#define SMEARED "{type: smeared, steps: 2, position: [1, 0, 1, 2], links: {type: hyp}}"
#define STOUT "{steps: 1, links: {type: stout, rho: 0.1}}"
#define MOVING "sink_momentum: [1, 0, 0], sink: {steps: 1}"

typedef struct step {
    const char *before, *after;
    const char *missing; /* as a dry run says it */
    int idle;            /* earlier masses for which nothing is solved */
    const char *united;  /* if it is more than `after` */
} step;

/* The first three are also taken on several ranks. */
static const step steps[] = {
    {"action: {masses: [0.5, 1], twisted_masses: [0.1, 0]}" PAIRS HDF5,
     "action: {masses: [1, 0.5, 0.5], twisted_masses: [0, -0.1, 0.1]}" PAIRS HDF5,
     "1 mass (kappa 0.1111111 with mu -0.1): solves 1 of 3 propagators, and reads 2 back",
     .idle = 2},
    {"  fix: coulomb\naction: {masses: 1}\nsource: {type: z2}" SCIDAC,
     "  fix: coulomb\naction: {masses: [2, 1]}\nsource: [{type: wall}, {type: z2}]" SCIDAC,
     .missing = "1 source: solves 3 of 4"},
    {"action: {kappas: [0.1013, 0.0977, 0.0931]}" PAIRS SCIDAC,
     "action: {kappas: [0.11, 0.0977]}\nmeasure: {max_momentum_squared: 2}" SCIDAC, "solves 1 of 4",
     3, "action: {kappas: [0.11, 0.0977, 0.1013, 0.0931]}" PAIRS SCIDAC},

    {"action: {masses: [0.5, 1]}", "action: {masses: [2, 0.5, 0.7, 1]}",
     "2 masses (kappa 0.08333333, 0.106383): solves 2 of 4 propagators", .idle = 2},
    {"action: {masses: [0.5, 1, 2]}" PAIRS SCIDAC, "action: {masses: [2, 0.5, 1]}" PAIRS SCIDAC,
     "order: solves 0 of 3", .idle = 3},
    {"action: {masses: [2, 1]}" PAIRS SINGLE, "action: {masses: [1, 3, 2]}" PAIRS SINGLE,
     .missing = "solves 3 of 3"},
    {"action: {masses: [0.5, 1]}\nmeasure: {max_momentum_squared: 2}",
     "action: {masses: [0.5, 1]}" PAIRS, .missing = "the mesons of unequal masses: solves 2 of 2"},

    {"action: {masses: 2}\nsource: {type: z2, position: random}" HDF5,
     "action: {masses: 2}\nsource: {type: z2, position: random, count: 3}" HDF5,
     .missing = "2 sources: solves 2 of 3"},
    {"action: {masses: 1}\nsource: [" SMEARED ", {position: random, seed: 9, count: 3}]",
     "action: {masses: 2}\nsource: [{type: z2}, {position: random, seed: 9}]", "solves 6 of 10", 0,
     "action: {masses: [2, 1]}\nsource: [{type: z2}, {position: random, seed: 9}, " SMEARED
     ", {position: random, seed: 9, draw: 1}, {position: random, seed: 9, draw: 2}]"},

    {"action: {masses: [1, 2]}\nmeasure: {unequal_masses: true, sinks: [{steps: 2}]}",
     "action: {masses: [2, 1]}\nmeasure: {unequal_masses: true, sinks: [" STOUT ", {steps: 2}]}",
     .missing = "1 sink: solves 2 of 2"},
    {"action: {masses: [1, 2]}\nmeasure: {sinks: [" STOUT "]}" SCIDAC,
     "action: {masses: [1, 2]}\nmeasure: {sinks: [{steps: 2}]}" SCIDAC, "1 sink: solves 0 of 2", 2,
     "action: {masses: [1, 2]}\nmeasure: {sinks: [{steps: 2}, " STOUT "]}" SCIDAC},

    {"action: {masses: [1, 2, 3]}\nmeasure: {three_point: [{separation: 2, forward: 1}]}",
     "action: {masses: [3, 4, 2, 1]}\n"
     "measure: {three_point: [{separation: 2, spectator: 3, forward: 2}]}",
     "solves 3 of 4 propagators and 1 of 4 sequential ones", .idle = 1},
    {"action: {masses: [1, 2]}\nmeasure: {three_point: [{separation: 2, " MOVING "}]}",
     "action: {masses: 2}\nmeasure: {three_point: [{separation: 1}]}",
     "1 three-point function: solves 1 of 2 propagators and 2 of 4 sequential ones", 0,
     "action: {masses: [2, 1]}\n"
     "measure: {three_point: [{separation: 1}, {separation: 2, spectator: 1, " MOVING "}]}"},
    {"action: {masses: [1, 2]}\nsource: " SMEARED HDF5,
     "action: {masses: [1, 2]}\nsource: " SMEARED
     "\nmeasure: {three_point: [{separation: 2}]}" HDF5,
     .missing = "solves 0 of 2 propagators and 2 of 2 sequential ones, and reads 1 back"},
};

static int count_idle_masses(const char *before) {
    const cJSON *old, *now;
    int count = 0;
    cJSON_ArrayForEach(old, qs_entry_list(record_in(before), "masses")) {
        cJSON_ArrayForEach(now, qs_entry_list(record_in(out), "masses")) {
            count += qs_entry_number(old, "kappa") == qs_entry_number(now, "kappa") &&
                     qs_entry_number(old, "twisted_mass") == qs_entry_number(now, "twisted_mass") &&
                     qs_entry_number(old, "iterations") == qs_entry_number(now, "iterations");
        }
    }
    return count;
}

static void grow_by_step(int index) {
    const char *after = steps[index].after;
    assert_exit(run_of(steps[index].before, NULL), 0);
    const char *before = snapshot(out);
    if (ranks == 0)
        assert_contains(run_of(after, "--dry-run").out, steps[index].missing);
    assert_exit(run_of(after, NULL), 0);
    ranks = 0;
    ck_assert_int_eq(count_idle_masses(before), steps[index].idle);
    assert_reads_like(out, one_run(steps[index].united ? steps[index].united : after), NAME);
    assert_bits_kept(before, out, NAME);
    assert_left_alone(after, NULL, 0);
    if (!strstr(steps[index].missing, "order"))
        assert_left_alone(steps[index].before, NULL, 0);
}

START_TEST(a_grown_result_is_that_of_one_run) {
    start(slab);
    grow_by_step(_i);
}
END_TEST

START_TEST(it_grows_on_several_ranks) {
    start(slab);
    ranks = 2;
    grow_by_step(_i);
}
END_TEST

#define LARGE "action: {masses: [0.5, 1, 2]}\nsource: [{type: point}, {type: z2}]" PAIRS SCIDAC
#define SMALL                                                                                      \
    "action: {masses: [2, 1]}\nsource: {type: z2}\nmeasure: {max_momentum_squared: 2}" SCIDAC
#define GMRES "\nsolver: {method: gmres}"

START_TEST(asking_for_less_never_deletes) {
    start(tiny_lattice);
    assert_exit(run_of(LARGE, NULL), 0);
    assert_left_alone(SMALL, NULL, 0);
    assert_left_alone(SMALL, "--force", 0);
    assert_left_alone(SMALL GMRES, NULL, 0);
    assert_left_alone(SMALL, "--set=action.csw=1", 2);
    assert_left_alone(SMALL, "--set=source.seed=3", 2);

    /* What is made again is made whole. */
    assert_exit(run_of(SMALL GMRES, "--force"), 0);
    const char *fresh = one_run(
        "action: {masses: [2, 1, 0.5]}\nsource: [{type: z2}, {type: point}]" PAIRS SCIDAC GMRES);
    assert_reads_like(out, fresh, NAME);
    ck_assert_double_eq(qs_entry_number(record_in(out), "hops"),
                        qs_entry_number(record_in(fresh), "hops"));
}
END_TEST

#define HEAVY_AND_LIGHT                                                                            \
    "action: {masses: [100, 0.1]}\n"                                                               \
    "measure: {unequal_masses: true, three_point: [{separation: 1}, {separation: 2, forward: 1}]}"
#define TOO_FEW "\nsolver: {method: gmres, preconditioner: none, max_iterations: 12}"

START_TEST(only_a_failed_mass_is_made_again) {
    start(tiny_lattice);
    const char *settings = _i ? HEAVY_AND_LIGHT SCIDAC : HEAVY_AND_LIGHT HDF5;
    assert_exit(run_of(text("%s" TOO_FEW, settings), NULL), 1);
    ck_assert(qs_entry_has_status(entry_mass(record_in(out), 0), "converged"));
    const char *before = snapshot(out);
    assert_left_alone(text("%s" TOO_FEW, settings), NULL, 1);
    assert_exit(run_of(text("%s" TOO_FEW, settings), "--force"), 1);
    assert_bits_kept(before, out, NAME);
    assert_exit(run_of(settings, NULL), 0);
    assert_reads_like(out, one_run(settings), NAME);
    assert_bits_kept(before, out, NAME);
}
END_TEST

START_TEST(a_new_mass_that_fails_costs_no_other) {
    start(tiny_lattice);
    assert_exit(run_of("action: {masses: 100}" PAIRS SCIDAC TOO_FEW, NULL), 0);
    const char *before = snapshot(out);
    assert_exit(run_of("action: {masses: [0.1, 100]}" PAIRS SCIDAC TOO_FEW, NULL), 1);
    assert_bits_kept(before, out, NAME);
    ck_assert(!file_exists(text("%s/" NAME ".m0.lime", out)));
    ck_assert(qs_entry_has_status(entry_mass(record_in(out), 0), "iteration_limit"));
    ck_assert(qs_entry_has_status(entry_mass(record_in(out), 1), "converged"));
    assert_left_alone("action: {masses: 100}" PAIRS SCIDAC, NULL, 0);
}
END_TEST

/* The first is wider than the run, the second only lacks a mass, and the third is new. */
START_TEST(each_result_grows_from_what_it_has) {
    start(tiny_lattice);
    for (int i = 1; i < 3; i++)
        write_gauge(text("%s/conf.%d", folder, i), tiny_lattice, WEAK_FIELD, (uint64_t)i);
    const char *all = "--set=gauge.files=conf.*", *wanted = "action: {masses: [1, 2]}" PAIRS;
    assert_exit(run_of("action: {masses: [4, 2, 3]}" PAIRS, NULL), 0);
    assert_exit(run_of("action: {masses: 2}" PAIRS, "--set=gauge.files=conf.1"), 0);
    ck_assert_int_eq(
        count_occurrences(SWEEP(folder, "--set=action.masses=[1, 2]", all, "--dry-run").out,
                          "1 result lacks 1 mass"),
        2);
    assert_exit(run_of(wanted, all), 0);
    assert_exit(SWEEP(folder, all, "--set=output.directory=plain"), 0);
    assert_reads_like(out, text("%s/plain", folder), "conf.1");
    assert_reads_like(out, text("%s/plain", folder), "conf.2");
    assert_reads_like(out, one_run("action: {masses: [1, 2, 4, 3]}" PAIRS), NAME);
}
END_TEST

static void assert_cannot_grow(const char *settings, const char *cause) {
    const char *stamp = file_stamp(out, NAME ".h5"), *before = snapshot(out);
    const program_result run = run_of(settings, NULL);
    assert_exit(run, 1);
    assert_contains(run.err, cause);
    ck_assert_str_eq(file_stamp(out, NAME ".h5"), stamp);
    ck_assert_str_eq(folder_listing(snapshot(out), "."), folder_listing(before, "."));
    ck_assert_ptr_null(strstr(folder_listing(out, "."), ".growing"));
}

/* Removes the dataset from the result, and writes `document` in its place unless that is NULL. */
static void replace_dataset(const char *name, const cJSON *document) {
    const hid_t file = qs_h5_open(text("%s/" NAME ".h5", out), H5F_ACC_RDWR);
    ck_assert_int_ge(H5Ldelete(file, name, H5P_DEFAULT), 0);
    ck_assert(!document || qs_h5_write_json(file, name, document));
    H5Fclose(file);
}

static void shift_signature(double amount) {
    const cJSON *record = record_in(out);
    qs_entry_list(cJSON_GetObjectItem(record, "gauge_fixing"), "signature")->child->valuedouble +=
        amount;
    replace_dataset("record", record);
}

START_TEST(another_gribov_copy_is_refused) {
    start(tiny_lattice);
    assert_exit(run_of("  fix: coulomb\naction: {masses: 1}" SCIDAC, NULL), 0);
    shift_signature(0.01);
    assert_cannot_grow("  fix: coulomb\naction: {masses: [2, 1]}" SCIDAC, "Gribov copy");
}
END_TEST

START_TEST(propagators_are_read_back_only_in_the_very_same_gauge) {
    start(tiny_lattice);
    assert_exit(run_of("  fix: landau\naction: {masses: 1}" PAIRS HDF5, NULL), 0);
    shift_signature(_i * 1e-7);
    const char *settings = "  fix: landau\naction: {masses: [2, 1]}" PAIRS HDF5;
    const char *before = snapshot(out);
    assert_exit(run_of(settings, NULL), 0);
    ck_assert_int_eq(count_idle_masses(before), 1 - _i);
    assert_reads_like(out, one_run(settings), NAME);
}
END_TEST

START_TEST(a_result_that_lacks_a_dataset_does_not_grow) {
    start(tiny_lattice);
    assert_exit(run_of("action: {masses: 1}", NULL), 0);
    replace_dataset("mesons/rho", NULL);
    assert_cannot_grow("action: {masses: [2, 1]}", "/mesons/rho");
}
END_TEST

START_TEST(a_damaged_propagator_is_not_used) {
    start(tiny_lattice);
    assert_exit(run_of("action: {masses: 1}" PAIRS SCIDAC, NULL), 0);
    size_t bytes;
    const char *path = text("%s/" NAME ".m0.lime", out);
    char *data = read_file(path, &bytes);
    data[bytes / 2] ^= 1;
    write_file(path, data, bytes);
    const char *settings = "action: {masses: [1, 2]}" PAIRS SCIDAC, *before = snapshot(out);
    const program_result run = run_of(settings, NULL);
    assert_exit(run, 0);
    assert_contains(run.err, "do not match its checksum");
    ck_assert_int_eq(count_idle_masses(before), 0);
    assert_same_dataset(read_dataset(out, NAME ".h5", "unequal_mesons/pion"),
                        read_dataset(one_run(settings), NAME ".h5", "unequal_mesons/pion"), 1e-8);
}
END_TEST

START_TEST(a_source_file_that_only_the_result_names_must_be_unchanged) {
    start(tiny_lattice);
    const char *path = text("%s/b.h5", folder);
    const char *first = text("%s/" NAME ".h5", one_run("action: {masses: 1}" HDF5));
    const char *second = text("%s/" NAME ".h5", one_run("action: {masses: 2}" HDF5));
    ck_assert_int_eq(link(first, path), 0);
#define BOTH "\nsource: [{type: point}, {type: file, file: b.h5}]"
    assert_exit(run_of("action: {masses: 1}" BOTH, NULL), 0);
    assert_exit(run_of("action: {masses: [1, 2]}", NULL), 0);
    assert_reads_like(out, one_run("action: {masses: [1, 2]}" BOTH), NAME);
    ck_assert_int_eq(rename(second, path), 0);
    assert_cannot_grow("action: {masses: 3}", "source file has changed");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_grown_result_is_that_of_one_run, 0, sizeof steps / sizeof *steps);
    add_tests_on_ranks(tests, it_grows_on_several_ranks, 3);
    tcase_add_test(tests, asking_for_less_never_deletes);
    tcase_add_loop_test(tests, only_a_failed_mass_is_made_again, 0, 2);
    tcase_add_test(tests, a_new_mass_that_fails_costs_no_other);
    tcase_add_test(tests, each_result_grows_from_what_it_has);
    tcase_add_test(tests, another_gribov_copy_is_refused);
    tcase_add_loop_test(tests, propagators_are_read_back_only_in_the_very_same_gauge, 0, 2);
    tcase_add_test(tests, a_result_that_lacks_a_dataset_does_not_grow);
    tcase_add_test(tests, a_damaged_propagator_is_not_used);
    tcase_add_test(tests, a_source_file_that_only_the_result_names_must_be_unchanged);
}
