/* The parts of a sweep that need no solve. */
#include "lattice/core/random.h"
#include "src/results/folder.h"
#include "src/sweep/columns.h"
#include "tests/support/sweeps.h"

START_TEST(equal_names_get_their_folders) {
    const char *root = scratch_folder();
    static const char *const given[] = {"a/x/conf", "b/x/conf", "c/conf", "c_conf"};
    char *files[4];
    qs_error error;
    for (int i = 0; i < 4; i++)
        files[i] = text("%s/%s", root, given[i]);
    ASSERT_OK(qs_folder_make(text("%s/a/x", root), &error));
    ASSERT_OK(qs_folder_make(text("%s/b/x", root), &error));
    ASSERT_OK(qs_folder_make(text("%s/c", root), &error));
    qs_names names;
    ASSERT_OK(qs_names_init(&names, 3, files, &error));
    ck_assert_str_eq(names.stems[0], "a_x_conf");
    ck_assert_str_eq(names.stems[1], "b_x_conf");
    ck_assert_str_eq(names.stems[2], "c_conf");
    qs_names_free(&names);

    /* c/conf and c_conf read alike at every depth. */
    ck_assert_int_eq(qs_names_init(&names, 4, files, &error), QS_BAD_INPUT);
    assert_contains(error.message, "the same result file");
}
END_TEST

START_TEST(history_is_bounded_and_even) {
    qs_history history = {0};
    for (int step = 0; step < 1000; step++) {
        qs_history_add(&history, step, 1.0 / (step + 1));
        ck_assert(history.count <= QS_HISTORY_POINTS);
        ck_assert(history.count > (step < QS_HISTORY_POINTS ? step : QS_HISTORY_POINTS / 2));
        ck_assert_int_eq(history.points[history.count - 1].iterations, step);
    }
    for (int i = 0; i < history.count - 1; i++)
        ck_assert_int_eq(history.points[i].iterations, 16 * i);
}
END_TEST

enum { MASSES = 5, SITES = 3 };

static void assert_marked(const qs_spinor *columns, int mass, double mark) {
    for (int i = 0; i < QS_COLUMNS * SITES; i++)
        ck_assert(columns[i].e[3][2] == CMPLX(mass + mark, i));
}

/* Columns come in a random order of the masses; each gathered mass is changed, as by smearing. */
START_TEST(columns_come_back_from_any_number_of_buffers) {
    const char *folder = scratch_folder();
    qs_columns store;
    ck_assert(qs_columns_init(&store, SITES, MASSES, _i, true, folder));
    qs_random random = qs_random_stream(1, (uint64_t)_i, 0);
    int next[MASSES] = {0};
    for (int placed = 0; placed < MASSES * QS_COLUMNS;) {
        const int mass = (int)(qs_random_bits(&random) % MASSES), column = next[mass];
        if (column == QS_COLUMNS)
            continue;
        qs_spinor *field = qs_columns_place(&store, mass, column);
        for (int site = 0; site < SITES; site++)
            field[site].e[3][2] = CMPLX(mass, column * SITES + site);
        placed++;
        if (++next[mass] < QS_COLUMNS)
            continue;
        qs_spinor *whole = qs_columns_gather(&store, mass);
        assert_marked(whole, mass, 0);
        for (int i = 0; i < QS_COLUMNS * SITES; i++)
            whole[i].e[3][2] += 0.5;
        for (int other = 0; other < MASSES; other++)
            if (other != mass && next[other] == QS_COLUMNS)
                assert_marked(qs_columns_peek(&store, other), other, 0.5);
        assert_marked(whole, mass, 0.5);
    }
    ck_assert_int_eq(store.failure.status, QS_OK);
    ck_assert(store.spilled == (_i < MASSES));
    ck_assert_str_eq(folder_listing(folder, "."), "");
    qs_columns_free(&store);
}
END_TEST

START_TEST(a_scratch_file_that_cannot_be_made_is_reported) {
    qs_columns store;
    ck_assert(qs_columns_init(&store, SITES, 2, 1, false, text("%s/gone", scratch_folder())));
    qs_columns_place(&store, 0, 0);
    qs_columns_place(&store, 1, 0);
    ck_assert_int_eq(store.failure.status, QS_IO_ERROR);
    assert_contains(store.failure.message, "scratch file");
    qs_columns_free(&store);
}
END_TEST

static qs_writer_state only_live_lives(void *user, const char *stem) {
    (void)user;
    return stem && strcmp(stem, "live.s1") == 0 ? QS_WRITER_LIVES : QS_WRITER_DEAD;
}

START_TEST(only_a_sweeps_temporaries_are_cleared) {
    const char *folder = scratch_folder();
    static const char *const names[] = {".c.h5.0123abcd.tmp",
                                        ".c.s1.m10.lime.0123abcd.tmp",
                                        ".summary.json.0123abcd.tmp",
                                        ".report.html.0123abcd.tmp",
                                        "c.h5",
                                        ".live.s1.m0.lime.0123abcd.tmp"};
    for (int i = 0; i < 6; i++)
        write_text(text("%s/%s", folder, names[i]), "");
    qs_folder_tidy(folder, only_live_lives, NULL);
    ck_assert_str_eq(folder_listing(folder, "."),
                     ".live.s1.m0.lime.0123abcd.tmp .report.html.0123abcd.tmp c.h5");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, equal_names_get_their_folders);
    tcase_add_test(tests, history_is_bounded_and_even);
    tcase_add_loop_test(tests, columns_come_back_from_any_number_of_buffers, 1, MASSES + 1);
    tcase_add_test(tests, a_scratch_file_that_cannot_be_made_is_reported);
    tcase_add_test(tests, only_a_sweeps_temporaries_are_cleared);
}
