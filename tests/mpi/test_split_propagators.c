/* Propagators that the ranks write and read at once are those of one process. */
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "lattice/core/random.h"
#include "lattice/files/file_crc.h"
#include "lattice/files/shared_file.h"
#include "lattice/formats/propagator_file.h"
#include "src/measure/source_file.h"
#include "src/results/propagator_dataset.h"
#include "tests/support/sweeps.h"

static qs_geometry whole, split;
static qs_spinor *all_columns, *own_columns;
static const qs_propagator_label label;

static int rank(void) {
    return qs_comm_rank(test_world());
}

static bool is_last_of_several(void) {
    return rank() > 0 && rank() == qs_comm_size(test_world()) - 1;
}

/* Direction mu takes all the ranks; mu = 4 spreads four of them over x and t. */
static void split_along(int mu, int length) {
    int extents[4] = {4, 2, 4, 4}, grid[4] = {1, 1, 1, 1};
    extents[mu % 4] = length;
    grid[mu % 4] = qs_comm_size(test_world());
    if (mu == 4 && grid[0] == 4)
        grid[0] = grid[3] = 2;
    qs_error error;
    ASSERT_OK(qs_geometry_init(&whole, extents, NULL, NULL, &error));
    ASSERT_OK(qs_geometry_init(&split, extents, test_world(), grid, &error));
    all_columns = random_spinors(&whole, 12, 4);
    own_columns = random_spinors(&split, 12, 4);
}

static void drop_columns(void) {
    free(all_columns);
    free(own_columns);
}

static void assert_as_on_one_rank(const char *path, int precision) {
    const char *alone = text("%s/%d", scratch_folder(), rank());
    qs_error error;
    ASSERT_OK(qs_propagator_write(&whole, all_columns, &label, precision, alone, &error));
    size_t one_size, many_size;
    const char *one = read_file(alone, &one_size), *many = read_file(path, &many_size);
    ck_assert_uint_eq(one_size, many_size);
    ck_assert_int_eq(memcmp(one, many, one_size), 0);
    qs_comm_any(test_world(), false); /* before the first rank removes the files */
}

/* The last is so long that each of four ranks writes more than one piece. */
START_TEST(a_scidac_file_is_the_same_on_any_grid) {
    split_along(_i, _i == 4 ? 128 : 8);
    const char *folder = scratch_folder(), *path = text("%s/all", folder);
    const int precision = _i % 2 ? 32 : 64;
    qs_error error;
    ASSERT_OK(qs_propagator_write(&split, own_columns, &label, precision, path, &error));
    assert_as_on_one_rank(path, precision);
    ck_assert_str_eq(folder_listing(folder, "."), "all");
}
END_TEST

START_TEST(paths_that_trouble_mpi_are_written) {
    split_along(4, 128);
    const char *folder = text("%s/%s", scratch_folder(), _i ? text("%0240d", 0) : "12:30");
    ck_assert(rank() != 0 || mkdir(folder, 0700) == 0);
    const char *path = text("%s/%0200d", folder, 1);
    qs_error error;
    ASSERT_OK(qs_propagator_write(&split, own_columns, &label, 64, path, &error));
    assert_as_on_one_rank(path, 64);
}
END_TEST

/* As with a folder on the first node's own disk. */
START_TEST(a_rank_that_does_not_see_the_file_sends_its_share) {
    split_along(4, 8);
    const char *folder = scratch_folder(), *elsewhere = scratch_folder();
    char before[QS_PATH_BYTES];
    ck_assert(getcwd(before, sizeof before));
    ck_assert_int_eq(chdir(is_last_of_several() ? elsewhere : folder), 0);
    qs_error error;
    ASSERT_OK(qs_propagator_write(&split, own_columns, &label, 64, "all", &error));
    ck_assert_int_eq(chdir(before), 0);
    assert_as_on_one_rank(text("%s/all", folder), 64);
}
END_TEST

/* The limit falls within the last rank's last write, and would not be felt if the first rank wrote
 * for it. On the first rank it stops the file from being reserved. */
START_TEST(a_full_disk_on_one_rank_fails_all_and_leaves_nothing) {
    split_along(_i ? 0 : 3, 8);
    const char *folder = scratch_folder();
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    const rlim_t limit = (rlim_t)whole.volume * qs_propagator_site_bytes(64);
    if (rank() == (_i == 2 ? 0 : qs_comm_size(test_world()) - 1))
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){limit, before.rlim_max});
    qs_error error;
    const qs_status status =
        qs_propagator_write(&split, own_columns, &label, 64, text("%s/all", folder), &error);
    setrlimit(RLIMIT_FSIZE, &before);
    ck_assert_int_eq(status, QS_IO_ERROR);
    assert_contains(error.message, text("%s/all: cannot write", folder));
    assert_contains(error.message, "File too large");
    ck_assert_str_eq(folder_listing(folder, "."), "");
}
END_TEST

/* `masses` is 1, or 3 of which the second has failed. The last has the columns. */
static void write_dataset(const char *path, int precision, int masses) {
    qs_atomic_file file = {0};
    const qs_propagator_dataset set = {&split, precision, &file};
    hid_t id = 0;
    qs_error error;
    if (rank() == 0) {
        ASSERT_OK(qs_atomic_open(&file, path, &error));
        ASSERT_OK(qs_h5_start(&file, 1 << 16, &id, &error));
        ck_assert(qs_propagator_dataset_create(&set, id, "propagator", masses));
    }
    for (int mass = masses - 1; mass >= 0; mass--)
        ASSERT_OK(qs_propagator_dataset_put(&set, id, "propagator", mass,
                                            mass == 1 ? NULL : own_columns, &error));
    ck_assert_int_eq(qs_propagator_dataset_put(&set, id, "propagator", masses, NULL, &error),
                     QS_IO_ERROR);
    if (rank() == 0) {
        ck_assert(qs_h5_dataset(id, "later", H5T_NATIVE_INT, 0, NULL, &masses));
        ck_assert_int_ge(H5Fclose(id), 0);
        ASSERT_OK(qs_atomic_commit(&file, &error));
    }
    qs_comm_any(test_world(), false);
}

START_TEST(hdf5_reads_what_the_ranks_wrote) {
    split_along(_i, 8);
    const char *folder = scratch_folder();
    const bool single = _i % 2;
    write_dataset(text("%s/all.h5", folder), single ? 32 : 64, 3);
    const complex_dataset found = read_dataset(folder, "all.h5", "propagator");
    ck_assert_uint_eq(found.row_length, 144 * (size_t)whole.volume);
    int wrong = 0;
    for (size_t i = 0; i < found.row_length; i++) {
        const size_t column = 3 * (i / 9 % 4) + i % 3;
        double complex value =
            all_columns[column * (size_t)whole.volume + i / 144].e[i / 36 % 4][i / 3 % 3];
        value = single ? (float complex)value : value;
        wrong += found.values[i] != value || !isnan(cimag(found.values[found.row_length + i])) ||
                 found.values[2 * found.row_length + i] != value;
    }
    ck_assert_int_eq(wrong, 0);
    qs_comm_any(test_world(), false);
}
END_TEST

START_TEST(each_rank_reads_its_share_of_a_source) {
    split_along(_i, 8);
    const char *path = text("%s/all.h5", scratch_folder());
    write_dataset(path, 64, 1);
    const size_t bytes = (size_t)split.volume * sizeof(qs_spinor);
    qs_error error;
    for (int column = 0; column < 12; column++) {
        ASSERT_OK(qs_source_file_read(path, &split, column, all_columns, &error));
        ck_assert_mem_eq(all_columns, own_columns + column * split.volume, bytes);
    }
    qs_comm_any(test_world(), false);
}
END_TEST

/* The colon leaves it to the first rank. The third span ends beyond the file. */
START_TEST(the_ranks_copy_a_span_between_files) {
    split_along(3, 8);
    const char *folder = scratch_folder(), *from = text("%s/from", folder);
    const char *to = text("%s/to%s", folder, _i == 1 ? ":" : "");
    qs_error error;
    ASSERT_OK(qs_propagator_write(&split, own_columns, &label, 64, from, &error));
    size_t size, copied;
    const char *content = read_file(from, &size);
    const qs_file_span span = {5, 3, (int64_t)size - (_i == 2 ? 4 : 7)};
    qs_atomic_file file = {0};
    ck_assert(rank() != 0 || qs_atomic_open(&file, to, &error) == QS_OK);
    const qs_status status = qs_shared_copy(test_world(), from, &file, span, &error);
    ck_assert(rank() != 0 || qs_atomic_commit(&file, &error) == QS_OK);
    ck_assert_int_eq(status, _i == 2 ? QS_BAD_INPUT : QS_OK);
    if (_i == 2)
        assert_contains(error.message, "from: the file is cut short");
    else if (rank() == 0)
        ck_assert(memcmp(read_file(to, &copied) + 3, content + 5, size - 7) == 0 &&
                  copied == size - 4);
}
END_TEST

START_TEST(the_ranks_shares_give_a_files_checksum) {
    split_along(3, 8);
    const size_t bytes = _i ? (5 << 20) + 3 : 1;
    unsigned char *content = (unsigned char *)text("%*s", (int)bytes, "");
    for (size_t i = 0; i < bytes; i++)
        content[i] = (unsigned char)qs_mix_bits(i);
    const char *path = text("%s/file", scratch_folder());
    char sum[QS_CRC_TEXT];
    if (rank() == 0)
        write_file(path, content, bytes);
    qs_comm_any(test_world(), false);
    qs_error error;
    ASSERT_OK(qs_file_crc(path, test_world(), sum, &error));
    ck_assert_str_eq(sum, text("%08lx", crc32(0, content, (uInt)bytes)));
    const bool last = rank() == qs_comm_size(test_world()) - 1;
    ck_assert_int_eq(
        qs_file_crc(text("%s%s", path, last ? ".gone" : ""), test_world(), sum, &error),
        QS_IO_ERROR);
    assert_contains(error.message, "file.gone: cannot open");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, drop_columns);
    tcase_add_loop_test(tests, a_scidac_file_is_the_same_on_any_grid, 0, 5);
    tcase_add_loop_test(tests, paths_that_trouble_mpi_are_written, 0, 2);
    tcase_add_test(tests, a_rank_that_does_not_see_the_file_sends_its_share);
    tcase_add_loop_test(tests, a_full_disk_on_one_rank_fails_all_and_leaves_nothing, 0, 3);
    tcase_add_loop_test(tests, hdf5_reads_what_the_ranks_wrote, 0, 5);
    tcase_add_loop_test(tests, each_rank_reads_its_share_of_a_source, 0, 5);
    tcase_add_loop_test(tests, the_ranks_copy_a_span_between_files, 0, 3);
    tcase_add_loop_test(tests, the_ranks_shares_give_a_files_checksum, 0, 2);
}
