#include <dirent.h>
#include <errno.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/files/atomic_file.h"
#include "tests/support/file_field.h"

static int files_in(const char *folder) {
    DIR *listing = opendir(folder);
    int count = -2;
    while (listing && readdir(listing))
        count++;
    if (listing)
        closedir(listing);
    return count;
}

START_TEST(the_old_content_stays_until_a_commit) {
    const char *folder = scratch_folder(), *path = text("%s/result", folder);
    qs_error error;
    ASSERT_OK(qs_atomic_save(path, "old", 3, &error));
    qs_atomic_file kept, dropped;
    ASSERT_OK(qs_atomic_open(&kept, path, &error));
    ASSERT_OK(qs_atomic_open(&dropped, path, &error));
    ASSERT_OK(qs_atomic_write(&kept, "new", 3, 0, &error));
    ASSERT_OK(qs_atomic_write(&dropped, "other", 5, 0, &error));
    ck_assert_str_eq(read_file(path, NULL), "old");
    ASSERT_OK(qs_atomic_commit(&kept, &error));
    qs_atomic_discard(&dropped);
    qs_atomic_discard(&kept);
    ck_assert_str_eq(read_file(path, NULL), "new");
    ck_assert_int_eq(files_in(folder), 1);
}
END_TEST

START_TEST(the_umask_sets_the_permissions) {
    const char *path = text("%s/shared", scratch_folder());
    const mode_t before = umask(027);
    qs_error error;
    ASSERT_OK(qs_atomic_save(path, "", 0, &error));
    umask(before);
    struct stat facts = {0};
    stat(path, &facts);
    ck_assert_int_eq(facts.st_mode & 0777, 0640);
}
END_TEST

START_TEST(a_bad_place_is_named) {
    const char *folder = scratch_folder();
    qs_error error;
    ck_assert_int_eq(qs_atomic_save(text("%s/no/file", folder), "", 0, &error), QS_IO_ERROR);
    assert_contains(error.message, "no/file: cannot write: No such file");
    ck_assert_int_eq(qs_atomic_save(folder, "", 0, &error), QS_IO_ERROR);
    assert_contains(error.message, "not a regular file");
}
END_TEST

/* A limit on the size of files stands in for a full disk. */
START_TEST(a_write_that_runs_out_of_room_leaves_nothing) {
    const char *folder = scratch_folder(), *path = text("%s/field", folder);
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){50000, before.rlim_max});
    qs_error error;
    const qs_status status = qs_gauge_write(field, path, NULL, &error);
    setrlimit(RLIMIT_FSIZE, &before);
    ck_assert_int_eq(status, QS_IO_ERROR);
    assert_contains(error.message, path);
    ck_assert_int_eq(files_in(folder), 0);
}
END_TEST

/* This program's stand-in for the C library's call, to play file systems that fail it. */
static int fallocate_fault;
int fallocate64(int descriptor, int mode, off_t offset, off_t bytes);
int fallocate64(int descriptor, int mode, off_t offset, off_t bytes) {
    (void)descriptor;
    (void)mode;
    (void)offset;
    (void)bytes;
    errno = fallocate_fault;
    return -1;
}

START_TEST(space_is_not_reserved_by_writing) {
    qs_atomic_file file;
    qs_error error;
    ASSERT_OK(qs_atomic_open(&file, text("%s/large", scratch_folder()), &error));
    fallocate_fault = EOPNOTSUPP;
    ASSERT_OK(qs_atomic_reserve(&file, 1 << 20, &error));
    ck_assert_int_eq(lseek(file.descriptor, 0, SEEK_END), 0);
    fallocate_fault = ENOSPC;
    ck_assert_int_eq(qs_atomic_reserve(&file, 1 << 20, &error), QS_IO_ERROR);
    assert_contains(error.message, "large: cannot write 1048576 bytes");
    qs_atomic_discard(&file);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, make_field, drop_field);
    tcase_add_test(tests, the_old_content_stays_until_a_commit);
    tcase_add_test(tests, the_umask_sets_the_permissions);
    tcase_add_test(tests, a_bad_place_is_named);
    tcase_add_test(tests, a_write_that_runs_out_of_room_leaves_nothing);
    tcase_add_test(tests, space_is_not_reserved_by_writing);
}
