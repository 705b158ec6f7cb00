/* Random positions, counts and each configuration's own source file, through the program. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/results/h5.h"
#include "tests/support/grown.h"

static const int slab[4] = {4, 4, 2, 8};
static const char *folder;

static void start(const int extents[4], int configurations) {
    setenv("OMP_NUM_THREADS", "1", 1);
    folder = sweep_folder(extents, configurations);
}

static program_result run_into(const char *output, int ranks, const char *files,
                               const char *settings, const char *flag) {
    write_text(text("%s/run.yaml", folder), text("gauge: {files: %s}\n%s\n", files, settings));
    return SWEEP_ON_RANKS(program_has_mpi() ? ranks : 0, folder,
                          text("--set=output.directory=%s", output), flag);
}

static const cJSON *record_of(const char *output, const char *name) {
    return result_json(text("%s/%s", folder, output), name, "record");
}

/* As "[x, y, z, t]". The dataset and the record must agree. */
static const char *position_of(const char *output, const char *name, int source) {
    const hid_t file = qs_h5_open(text("%s/%s/%s.h5", folder, output, name), H5F_ACC_RDONLY);
    const hid_t set = H5Dopen2(file, "source_positions", H5P_DEFAULT);
    int positions[16][4];
    ck_assert_int_ge(H5Dread(set, H5T_NATIVE_INT, H5S_ALL, H5S_ALL, H5P_DEFAULT, positions), 0);
    H5Dclose(set);
    H5Fclose(file);
    const int *x = positions[source];
    const cJSON *listed =
        cJSON_GetArrayItem(qs_entry_list(record_of(output, name), "source_positions"), source);
    for (int mu = 0; mu < 4; mu++)
        ck_assert_double_eq(cJSON_GetNumberValue(cJSON_GetArrayItem(listed, mu)), x[mu]);
    return text("[%d, %d, %d, %d]", x[0], x[1], x[2], x[3]);
}

static complex_dataset pion_of(const char *output, const char *name, int source) {
    return read_dataset(folder, text("%s/%s.h5", output, name),
                        text("/sources/%d/mesons/pion", source));
}

#define HEAVY "action: {masses: 2}\n"
#define EVERYTHING                                                                                 \
    "action: {masses: [2, 3]}\noutput: {propagators: scidac}\n"                                    \
    "measure: {max_momentum_squared: 1, unequal_masses: true, sinks: [{steps: 1}],\n"              \
    "          three_point: [{separation: 3, sink_momentum: [1, 0, 0]}]}\n"

START_TEST(a_drawn_source_measures_like_one_that_was_put_there) {
    start(slab, 1);
    assert_exit(run_into("drawn", 0, "conf.0",
                         EVERYTHING "source: {type: smeared, steps: 2, position: random, count: 2}",
                         NULL),
                0);
    const char *first = position_of("drawn", "conf.0", 0);
    const char *second = position_of("drawn", "conf.0", 1);
    ck_assert_str_ne(first, second);
    assert_exit(run_into("put", 0, "conf.0",
                         text(EVERYTHING "source: [{type: smeared, steps: 2, position: %s}, "
                                         "{type: smeared, steps: 2, position: %s}]",
                              first, second),
                         NULL),
                0);
    static const char *const names[] = {"mesons/pion",         "baryons/nucleon",
                                        "unequal_mesons/rho",  "sinks/0/mesons/pion",
                                        "three_point/0/local", "three_point/0/conserved"};
    for (size_t i = 0; i < 2 * sizeof names / sizeof *names; i++) {
        const char *name = text("/sources/%zu/%s", i % 2, names[i / 2]);
        assert_same_dataset(read_dataset(folder, "drawn/conf.0.h5", name),
                            read_dataset(folder, "put/conf.0.h5", name), 1e-12);
    }
    size_t bytes, expected;
    const char *drawn = read_file(text("%s/drawn/conf.0.s1.m0.lime", folder), &bytes);
    const char *put = read_file(text("%s/put/conf.0.s1.m0.lime", folder), &expected);
    ck_assert(bytes == expected && memcmp(drawn, put, bytes) == 0);
}
END_TEST

START_TEST(draws_follow_only_the_seed_and_the_field) {
    start(slab, 2);
    assert_exit(run_into("all", 0, "conf.*",
                         HEAVY
                         "source: [{type: z2, count: 2}, {position: random, count: 2, seed: 7},"
                         " {position: random, seed: 8}]",
                         NULL),
                0);
    ck_assert_str_ne(position_of("all", "conf.0", 2), position_of("all", "conf.1", 2));
    ck_assert_str_ne(position_of("all", "conf.1", 2), position_of("all", "conf.1", 4));
    ck_assert_double_gt(
        row_distance(pion_of("all", "conf.1", 0), 0, pion_of("all", "conf.1", 1), 0), 1e-6);
    ck_assert_int_eq(rename(text("%s/conf.1", folder), text("%s/moved", folder)), 0);
    assert_exit(run_into("part", 2, "moved",
                         HEAVY "source: [{position: random, count: 3, seed: 7}, {type: z2}, "
                               "{type: z2, draw: 1}]",
                         NULL),
                0);
    static const int same[][2] = {{0, 2}, {1, 3}, {3, 0}, {4, 1}};
    for (int i = 0; i < 4; i++) {
        ck_assert_str_eq(position_of("part", "moved", same[i][0]),
                         position_of("all", "conf.1", same[i][1]));
        assert_same_dataset(pion_of("part", "moved", same[i][0]),
                            pion_of("all", "conf.1", same[i][1]), 1e-8);
    }
}
END_TEST

/* The last run knows the third source only from the result, and solves its new mass. */
START_TEST(a_larger_count_grows_a_result) {
    start(slab, 1);
    static const char *const steps[] = {
        HEAVY "source: {position: random, count: 2}", HEAVY "source: {position: random, count: 3}",
        "action: {masses: [2, 3]}\nsource: {position: random, count: 2}"};
    for (int i = 0; i < 3; i++)
        assert_exit(run_into("out", 0, "conf.0", steps[i], NULL), 0);
    assert_exit(run_into("once", 0, "conf.0", steps[2], "--set=source.count=3"), 0);
    for (int i = 0; i < 3; i++) {
        ck_assert_str_eq(position_of("out", "conf.0", i), position_of("once", "conf.0", i));
        assert_same_dataset(pion_of("out", "conf.0", i), pion_of("once", "conf.0", i), 1e-8);
    }
}
END_TEST

START_TEST(random_times_avoid_the_ends_of_an_open_field) {
    start(tiny_lattice, 0);
    qs_gauge *gauge = random_gauge(tiny_lattice, NULL, NULL, WEAK_FIELD, 1);
    open_time_boundary(gauge);
    qs_error error;
    ASSERT_OK(qs_gauge_write(gauge, text("%s/open", folder), NULL, &error));
    qs_gauge_destroy(gauge);
    const char *settings = HEAVY "source: {type: wall, position: [0, 0, 0, random], count: 2}";
    assert_exit(run_into("out", 2, "open", settings, NULL), 0);
    const char *both = text("%s%s", position_of("out", "open", 0), position_of("out", "open", 1));
    assert_contains(both, "1]");
    assert_contains(both, "2]");
    const program_result run = run_into("more", 0, "open", settings, "--set=source.count=3");
    assert_exit(run, 2);
    assert_contains(run.err, "only 2 different sources");
}
END_TEST

#define OWN_FILES "source: {type: file, file: 'made/{name}.h5'}"

static void make_sources(const char *files, double mass) {
    assert_exit(run_into("made", 0, files,
                         text("action: {masses: %g}\noutput: {propagators: hdf5}", mass), NULL),
                0);
}

static const char *checksum_of(const char *name) {
    const cJSON *files = cJSON_GetObjectItem(record_of("out", name), "source_files");
    return qs_entry_text(cJSON_GetObjectItem(files, "made/{name}.h5"), "crc32");
}

START_TEST(a_missing_source_file_fails_only_its_configuration) {
    start(tiny_lattice, 2);
    make_sources("conf.1", 1);
    program_result run = run_into("out", 0, "conf.*", HEAVY OWN_FILES, "--dry-run");
    assert_exit(run, 2);
    assert_contains(run.err, "made/conf.0.h5: No such file");
    assert_contains(run.err, "1 of the 2 configurations lack");
    run = run_into("out", 2, "conf.*", HEAVY OWN_FILES, NULL);
    assert_exit(run, 1);
    ck_assert_int_eq(count_occurrences(run.err, "made/conf.0.h5: No such file"), 1);
    ck_assert_str_eq(summary_statuses(sweep_summary(folder, "out")), "io_error converged");
    ck_assert_ptr_null(strstr(folder_listing(folder, "out"), "conf.0.h5"));

    assert_exit(
        run_into("named", 2, "conf.1", HEAVY "source: {type: file, file: made/conf.1.h5}", NULL),
        0);
    assert_same_results(folder, "out/conf.1.h5", "named/conf.1.h5");
    const cJSON *settings = result_json(text("%s/named", folder), "conf.1", "settings");
    ck_assert_uint_eq(strlen(checksum_of("conf.1")), 8);
    ck_assert_str_eq(checksum_of("conf.1"),
                     qs_entry_text(qs_entry_list(settings, "source")->child, "file_crc32"));
}
END_TEST

START_TEST(a_result_follows_the_bytes_of_its_source_file_and_outlives_it) {
    start(tiny_lattice, 2);
    make_sources("conf.*", 1);
    assert_exit(run_into("out", 0, "conf.*", HEAVY OWN_FILES, NULL), 0);
    const char *kept = file_stamp(folder, "out/conf.0.h5"), *sum = checksum_of("conf.1");
    ck_assert_int_eq(utimensat(AT_FDCWD, text("%s/made/conf.0.h5", folder), NULL, 0), 0);
    ck_assert_int_eq(remove(text("%s/made/conf.1.h5", folder)), 0);
    assert_exit(run_into("out", 0, "conf.*", HEAVY OWN_FILES, "--dry-run"), 0);
    assert_exit(run_into("out", 0, "conf.*", HEAVY OWN_FILES, NULL), 0);
    ck_assert_str_eq(file_stamp(folder, "out/conf.0.h5"), kept);

    /* Another source can be added without the file. */
    const char *two = HEAVY "source: [{type: file, file: 'made/{name}.h5'}, {type: point}]";
    assert_exit(run_into("out", 0, "conf.*", two, NULL), 0);
    ck_assert_str_eq(checksum_of("conf.1"), sum);

    const complex_dataset before = pion_of("out", "conf.1", 0);
    kept = file_stamp(folder, "out/conf.0.h5");
    make_sources("conf.1", 0.5);
    program_result run =
        run_into("out", 0, "conf.1", "action: {masses: [2, 3]}\nsource: {type: point}", NULL);
    assert_exit(run, 1);
    assert_contains(run.err, "cannot grow");
    run = run_into("out", 0, "conf.*", two, NULL);
    assert_exit(run, 0);
    assert_contains(run.err, "source file has changed");
    ck_assert_str_ne(checksum_of("conf.1"), sum);
    ck_assert_double_gt(row_distance(pion_of("out", "conf.1", 0), 0, before, 0), 0.01);
    ck_assert_str_eq(file_stamp(folder, "out/conf.0.h5"), kept);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_drawn_source_measures_like_one_that_was_put_there);
    tcase_add_test(tests, draws_follow_only_the_seed_and_the_field);
    tcase_add_test(tests, a_larger_count_grows_a_result);
    tcase_add_test(tests, random_times_avoid_the_ends_of_an_open_field);
    tcase_add_test(tests, a_missing_source_file_fails_only_its_configuration);
    tcase_add_test(tests, a_result_follows_the_bytes_of_its_source_file_and_outlives_it);
}
