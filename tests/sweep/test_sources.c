/* Sources that depend on the configuration: noise, and files that were made on a field. */
#include <hdf5.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "src/measure/source_gauge.h"
#include "tests/support/sweeps.h"

static const cJSON *entry_of(const char *folder, const char *output, int configuration) {
    return summary_entry(sweep_summary(folder, output), configuration);
}

static const char *folder_of(int configurations, double disorder, const char *rest) {
    const char *folder = scratch_folder();
    for (int i = 0; i < configurations; i++)
        write_gauge(text("%s/conf.%d", folder, i), tiny_lattice, disorder, (uint64_t)i);
    write_text(text("%s/run.yaml", folder), text("gauge: {files: conf.*}\n%s\n", rest));
    return folder;
}

START_TEST(a_random_gauge_is_told_from_an_aligned_one) {
    for (uint64_t seed = 0; seed < 50; seed++) {
        qs_gauge *gauge =
            random_gauge(tiny_lattice, NULL, NULL, seed ? WEAK_FIELD : UNIT_FIELD, seed);
        ck_assert(qs_gauge_is_aligned(gauge));
        transform_gauge(gauge, seed);
        ck_assert(!qs_gauge_is_aligned(gauge));
        qs_gauge_destroy(gauge);
    }
}
END_TEST

/* At a huge mass the propagator is the source over the mass, so it shows the noise's signs. */
static unsigned noise_of(const char *folder, const char *file) {
    const complex_dataset propagator = read_dataset(folder, file, "/propagator");
    unsigned signs = 0;
    for (size_t site = 0; site < 8; site++)
        signs = signs << 1 | (creal(propagator.values[144 * site]) < 0);
    return signs;
}

static const struct {
    double disorder;
    const char *fix, *noise;
} gauges[] = {{RANDOM_FIELD, "none", "shared"},
              {RANDOM_FIELD, "coulomb", "own"},
              {RANDOM_FIELD, "landau", "own"},
              {WEAK_FIELD, "none", "own"}};

START_TEST(noise_follows_the_field_only_in_a_fixed_gauge) {
    const char *folder = folder_of(
        3, gauges[_i].disorder,
        "action: {masses: 1000}\nsource: {type: z2, seed: 3}\noutput: {propagators: hdf5}");
    const char *fix = text("gauge.fix=%s", gauges[_i].fix), *rough = "gauge.fix_tolerance=1e-3";
    assert_exit(SWEEP(folder, "--set", fix, "--set", rough), 0);
    ck_assert_str_eq(qs_entry_text(entry_of(folder, "out", 0), "noise"), gauges[_i].noise);
    const unsigned last = noise_of(folder, "out/conf.2.h5");
    for (int i = 0; i < 2; i++)
        ck_assert((noise_of(folder, text("out/conf.%d.h5", i)) == last) == (_i == 0));

    ck_assert_int_eq(link(text("%s/conf.2", folder), text("%s/alone", folder)), 0);
    const int ranks = _i == 3 && program_has_mpi() ? 2 : 0;
    assert_exit(SWEEP_ON_RANKS(ranks, folder, "--set", fix, "--set", rough, "--set",
                               "gauge.files=alone", "--set", "output.directory=apart"),
                0);
    ck_assert_uint_eq(noise_of(folder, "apart/alone.h5"), last);
}
END_TEST

/* Next to the unit field every point source gives the same pion, and one noise vector on all
 * fields would give one wrong number with no scatter. */
START_TEST(noise_averages_to_the_point_sources) {
    enum { COUNT = 40, T = 2 };
    const char *folder = folder_of(COUNT, 1e-6, "action: {masses: 0.5}");
    assert_exit(SWEEP(folder, "--set", "gauge.files=conf.0", "--set", "output.directory=point"), 0);
    assert_exit(SWEEP(folder, "--set", "source.type=z2"), 0);
    const double exact =
        8 * creal(read_dataset(folder, "point/conf.0.h5", "/mesons/pion").values[T]);
    double mean = 0, square = 0;
    for (int i = 0; i < COUNT; i++) {
        const double ratio =
            creal(read_dataset(folder, text("out/conf.%d.h5", i), "/mesons/pion").values[T]) /
            exact;
        mean += ratio / COUNT;
        square += ratio * ratio / COUNT;
    }
    const double error = sqrt((square - mean * mean) / (COUNT - 1));
    ck_assert_double_lt(error, 0.25);
    ck_assert_double_eq_tol(mean, 1, 3 * error);
}
END_TEST

/* Two fields, and a run file whose source is conf.0's propagator in the gauge `fix`. */
static const char *folder_with_source(const char *fix) {
    const char *folder = folder_of(2, WEAK_FIELD, "action: {masses: 1}");
    assert_exit(SWEEP(folder, "--set", "output.propagators=hdf5", "--set", "output.directory=made",
                      "--set", "gauge.files=conf.0", "--set", text("gauge.fix=%s", fix)),
                0);
    write_text(text("%s/run.yaml", folder), "gauge: {files: conf.*}\naction: {masses: 1}\nsource: "
                                            "{type: file, file: made/conf.0.h5}\n");
    return folder;
}

START_TEST(a_source_of_another_field_fails_unless_it_is_meant) {
    const char *folder = folder_with_source("none");
    for (int round = 0; round < 2; round++) { /* the second finds a result of the mismatch */
        const program_result run = SWEEP(folder, NULL);
        assert_exit(run, 1);
        ck_assert_str_eq(summary_statuses(sweep_summary(folder, "out")),
                         round ? "converged bad_input converged" : "converged bad_input");
        assert_contains(run.err, "another gauge field");
        assert_contains(run.err, "source.ignore_mismatch");
        ck_assert(file_exists(text("%s/out/conf.1.h5", folder)) == round);

        assert_exit(SWEEP(folder, "--set", "source.ignore_mismatch=true"), 0);
        for (int i = 0; i < 2; i++)
            ck_assert_int_eq(
                cJSON_GetArraySize(qs_entry_list(entry_of(folder, "out", i), "warnings")), i);
    }
}
END_TEST

static const struct {
    const char *made, *used, *tolerance, *message;
} fixings[] = {{"none", "coulomb", "1e-14", "gauge.fix: none, not coulomb"},
               {"coulomb", "none", "1e-14", "gauge.fix: coulomb, not none"},
               {"coulomb", "landau", "1e-14", "gauge.fix: coulomb, not landau"},
               {"landau", "landau", "1e-2", "another landau gauge"},
               {"landau", "landau", "1e-15", NULL}};

START_TEST(a_source_must_be_in_the_runs_gauge) {
    const program_result run =
        SWEEP(folder_with_source(fixings[_i].made), "--set", "gauge.files=conf.0", "--set",
              text("gauge.fix=%s", fixings[_i].used), "--set",
              text("gauge.fix_tolerance=%s", fixings[_i].tolerance));
    assert_exit(run, fixings[_i].message != NULL);
    if (fixings[_i].message)
        assert_contains(run.err, fixings[_i].message);
}
END_TEST

/* h5py writes text of variable length. */
START_TEST(a_users_source_may_name_its_field_or_none) {
    const char *folder = folder_with_source("none"), *path = text("%s/made/conf.0.h5", folder);
    hid_t file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT);
    ck_assert(H5Adelete(file, "gauge_fingerprint") >= 0 &&
              H5Ldelete(file, "record", H5P_DEFAULT) >= 0);
    H5Fclose(file);
    assert_exit(SWEEP(folder, NULL), 0);

    const char *fingerprint = qs_entry_text(entry_of(folder, "out", 1), "gauge_fingerprint");
    file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT);
    const hid_t type = H5Tcopy(H5T_C_S1), space = H5Screate(H5S_SCALAR);
    H5Tset_size(type, H5T_VARIABLE);
    const hid_t attribute =
        H5Acreate2(file, "gauge_fingerprint", type, space, H5P_DEFAULT, H5P_DEFAULT);
    ck_assert_int_ge(H5Awrite(attribute, type, (const void *)&fingerprint), 0);
    H5Aclose(attribute);
    H5Fclose(file);
    assert_exit(SWEEP(folder, "--force"), 1);
    /* The last is the result that conf.0 had before. */
    ck_assert_str_eq(summary_statuses(sweep_summary(folder, "out")),
                     "bad_input converged converged");
}
END_TEST

START_TEST(a_scidac_propagator_is_refused_as_a_source) {
    const char *folder = folder_of(1, WEAK_FIELD, "action: {masses: 1}");
    assert_exit(
        SWEEP(folder, "--set", "output.propagators=scidac", "--set", "output.directory=made"), 0);
    const program_result run =
        SWEEP(folder, "--set", "source.type=file", "--set", "source.file=made/conf.0.m0.lime");
    assert_exit(run, 2);
    assert_contains(run.err, "SciDAC");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_random_gauge_is_told_from_an_aligned_one);
    tcase_add_loop_test(tests, noise_follows_the_field_only_in_a_fixed_gauge, 0,
                        sizeof gauges / sizeof *gauges);
    tcase_add_test(tests, noise_averages_to_the_point_sources);
    tcase_add_test(tests, a_source_of_another_field_fails_unless_it_is_meant);
    tcase_add_loop_test(tests, a_source_must_be_in_the_runs_gauge, 0,
                        sizeof fixings / sizeof *fixings);
    tcase_add_test(tests, a_users_source_may_name_its_field_or_none);
    tcase_add_test(tests, a_scidac_propagator_is_refused_as_a_source);
}
