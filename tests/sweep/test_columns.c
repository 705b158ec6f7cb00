/* Columns that wait on disk come back as they went, or the store fails. */
#include <unistd.h>

#include "src/sweep/columns.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

START_TEST(a_changed_scratch_file_is_noticed) {
    qs_columns store;
    ck_assert(qs_columns_init(&store, 1, 2, 1, false, scratch_folder()));
    for (int slot = 0; slot < 2; slot++)
        for (int column = 0; column < QS_COLUMNS; column++)
            *qs_columns_place(&store, slot, column) = (qs_spinor){{{100 * slot + column}}};
    ck_assert(store.spilled);
    if (_i)
        ck_assert_int_eq(pwrite(store.scratch.descriptor, "x", 1, 500), 1);
    const qs_spinor *columns = qs_columns_gather(&store, 0);
    ck_assert_int_eq(store.failure.status, _i ? QS_IO_ERROR : QS_OK);
    if (_i)
        assert_contains(store.failure.message, "other data");
    else
        ck_assert(columns[7].e[0][0] == 7);
    qs_columns_free(&store);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_changed_scratch_file_is_noticed, 0, 2);
}
