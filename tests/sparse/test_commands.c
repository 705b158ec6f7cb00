/* `quarkshift solve` and `quarkshift experiments`, as a user runs them. */
#include <cjson/cJSON.h>
#include <math.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "src/sparse/files.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

static const char *folder;

static const char *save(const char *name, const char *kind, const char *body) {
    const char *path = text("%s/%s", folder, name);
    write_text(path, text("%%%%MatrixMarket matrix %s\n%s", kind, body));
    return path;
}

/* (2, -i; i, 2), with eigenvalues 1 and 3. */
static const char *start(void) {
    folder = scratch_folder();
    return save("a.mtx", "coordinate complex hermitian", "2 2 3\n1 1 2 0\n2 1 0 1\n2 2 2 0\n");
}

static cJSON *at(const cJSON *object, const char *key, int index) {
    cJSON *item = cJSON_GetObjectItem(object, key);
    item = index < 0 ? item : cJSON_GetArrayItem(item, index);
    ck_assert_msg(item != NULL, "no %s", key);
    return item;
}

static double number(const cJSON *object, const char *key) {
    return cJSON_GetNumberValue(at(object, key, -1));
}

/* The solution of (diagonal - A) x = b, by Cramer's rule. */
static void assert_solution(const double complex *x, double complex diagonal, double b0,
                            double b1) {
    const double complex d = diagonal - 2, determinant = d * d - 1;
    ck_assert_double_lt(cabs(x[0] - (d * b0 - I * b1) / determinant), 1e-12);
    ck_assert_double_lt(cabs(x[1] - (d * b1 + I * b0) / determinant), 1e-12);
}

START_TEST(solve_writes_solutions_and_histories) {
    const char *a = start(), *out = text("%s/new/out", folder);
    const char *b = save("b.mtx", "array real general", "2 3\n1\n2\n0\n0\n-3\n1\n");
    const program_result result = RUN_PROGRAM(
        "solve", a, a, "--shifts", "0.5, -i,2.5e-1-2.5i", "--scale", "-1", "--offsets", "4,7",
        "--rhs", b, "--preconditioner", _i ? "ilu0" : "none", "--out", out, "--json");
    assert_exit(result, 0);
    cJSON *document = cJSON_Parse(result.out);
    double matvecs = 0;
    for (int i = 0; i < 2; i++) {
        const cJSON *system = at(document, "systems", i);
        matvecs += number(system, "matvecs");
        ck_assert_double_le(number(at(system, "shifts", 2), "residual"), 1e-10);
        double complex *x;
        int count;
        qs_error error;
        ASSERT_OK(qs_vectors_read(text("%s/%d.mtx", out, i), 2, 3, &x, &count, &error));
        ck_assert_int_eq(count, 3);
        const double offset = 4 + 3 * i;
        assert_solution(x, offset + 0.5, 1, 2);
        assert_solution(x + 2, offset - I, 0, 0);
        assert_solution(x + 4, offset + 0.25 - 2.5 * I, -3, 1);
        qs_release(x);
    }
    ck_assert_double_gt(matvecs, 0);
    ck_assert_double_eq(number(document, "matvecs"), matvecs);
    assert_contains(read_file(text("%s/0.csv", out), NULL),
                    "shift,iteration,matvecs,residual\n0,1,1,");
    cJSON_Delete(document);
}
END_TEST

START_TEST(solve_fails_one_shift_or_matrix_alone) {
    const char *a = start();
    program_result result = RUN_PROGRAM("solve", a, "--shifts", "-1,1");
    assert_exit(result, 1);
    assert_contains(result.err, "shift 0 (-1+0i): stagnated");
    assert_contains(result.out, "converged");

    const char *swap = save("swap.mtx", "coordinate pattern symmetric", "3 3 2\n2 1\n3 3\n");
    result = RUN_PROGRAM("solve", swap, a, "--shifts", "5,0", "--preconditioner", "ilu0", "--out",
                         folder);
    assert_exit(result, 1);
    assert_contains(result.err, "zero pivot in row 1");
    ck_assert(!file_exists(text("%s/0.mtx", folder)) && file_exists(text("%s/1.mtx", folder)));
    assert_exit(RUN_PROGRAM("solve", swap, a, "--shifts", "5,0"), 0);
}
END_TEST

static const char *in_folder(const char *name) {
    return text("%s/%s", folder, name);
}

/* The second run has two matrices where the first had three. */
START_TEST(no_earlier_answer_outlasts_a_failure) {
    const char *a = start();
    assert_exit(RUN_PROGRAM("solve", a, a, a, "--shifts", "5", "--out", folder), 0);
    const char *answer = read_file(in_folder("0.mtx"), NULL);
    const char *const bad[] = {
        save("swap.mtx", "coordinate pattern symmetric", "2 2 1\n2 1\n"),
        save("cut.mtx", "coordinate real general", "2 2 2\n1 1 1.00000000000\n"),
        in_folder("absent.mtx")};
    assert_exit(RUN_PROGRAM("solve", bad[_i], a, "--shifts", "0", "--preconditioner", "ilu0",
                            "--out", folder),
                _i ? 2 : 1);
    for (const char *const *name = ARGUMENTS("0.mtx", "0.csv", "2.mtx", "2.csv"); *name; name++)
        ck_assert_msg(!file_exists(in_folder(*name)), "%s stays", *name);
    ck_assert(file_exists(in_folder("1.mtx")) == !_i);
    ck_assert_str_eq(read_file(in_folder("0.mtx.stale"), NULL), answer);
    assert_exit(RUN_PROGRAM("solve", a, "--shifts", "1", "--out", folder), 0);
    ck_assert(!file_exists(in_folder("0.mtx.stale")) && !file_exists(in_folder("0.csv.stale")));
    assert_contains(read_file(in_folder("0.mtx"), NULL), "shift 1+0i, converged");
}
END_TEST

START_TEST(only_earlier_answers_are_moved_or_replaced) {
    const char *a = start();
    assert_exit(RUN_PROGRAM("solve", a, a, "--shifts", "5", "--out", folder), 0);
    const char *own = save("7.mtx", "array real general", "1 1\n2\n");
    const char *answer = in_folder("1.mtx");
    assert_exit(RUN_PROGRAM("solve", a, "--shifts", "5", "--rhs", answer, "--out", folder), 0);
    ck_assert(file_exists(answer) && file_exists(own));

    static const char *const names[] = {"0.mtx", "0.csv", "0.mtx.stale"};
    const char *path = save(names[_i], "array real general", "2 1\n1\n2\n");
    const char *content = read_file(path, NULL);
    program_result result = RUN_PROGRAM("solve", a, "--shifts", "5", "--out", folder);
    assert_exit(result, 2);
    assert_contains(result.err, "was not written by quarkshift solve");
    result = RUN_PROGRAM("solve", a, "--shifts", "5", "--rhs", path, "--out", folder);
    assert_exit(result, 2);
    assert_contains(result.err, "is an input");
    ck_assert_str_eq(read_file(path, NULL), content);
}
END_TEST

static void assert_refused(program_result result, const char *cause) {
    assert_exit(result, 2);
    assert_contains(result.err, cause);
    ck_assert_str_eq(result.out, "");
}

START_TEST(solve_refuses_bad_input_before_any_work) {
    const char *a = start();
    static const char *const lists[] = {"1,,2", "1+2", "2i+1", "nan", "1e999", "1 2", "1,"};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        assert_refused(RUN_PROGRAM("solve", a, "--shifts", lists[i]), "is not one");
    assert_refused(RUN_PROGRAM("solve", a), "--shifts");
    assert_refused(RUN_PROGRAM("solve", a, "--shifts", "1", "--offsets", "1,2"), "2 offsets");
    assert_refused(RUN_PROGRAM("solve", a, "--shifts", "1", "--tolerance", "0"), "tolerance");
    const char *wide = save("wide.mtx", "array real general", "1 2\n1\n2\n");
    assert_refused(RUN_PROGRAM("solve", a, wide, "--shifts", "1"), "must be square");
    assert_refused(RUN_PROGRAM("solve", a, "--shifts", "1", "--rhs", wide), "must have 2 rows");
    const char *cut = save("cut.mtx", "coordinate real general", "2 2 2\n1 1 1.00000000000\n");
    assert_refused(RUN_PROGRAM("solve", a, cut, "--shifts", "1"), "cut.mtx");
    const char *huge =
        save("huge.mtx", "coordinate real general", "2000000000 2000000000 1\n1 1 1\n");
    assert_refused(RUN_PROGRAM("solve", huge, "--shifts", "1", "--restart", "1000"), "memory");
    const char *zero = save("0.mtx", "array real general", "1 1\n2\n");
    assert_refused(RUN_PROGRAM("solve", zero, "--shifts", "1", "--out", folder), "is an input");
}
END_TEST

START_TEST(experiments_run_on_gauge_files) {
    folder = scratch_folder();
    assert_refused(RUN_PROGRAM("experiments", folder), "none of the QCD matrices");
    assert_exit(RUN_PROGRAM("generate", "--lattice", "2x2x2x4", "--beta", "5.4", "--count", "2",
                            "--thermalise", "10", "--spacing", "10", "--out", folder),
                0);
    const program_result result = RUN_PROGRAM("experiments", text("%s/conf.0000", folder),
                                              text("%s/conf.0001", folder), "--json");
    assert_exit(result, 0);
    assert_contains(result.err, "sizes: skipped");
    cJSON *document = cJSON_Parse(result.out);
    const cJSON *methods = at(at(document, "methods", -1), "table", -1);
    ck_assert_double_lt(number(at(methods, "srgmres", -1), "matvecs"),
                        number(at(methods, "gmres", -1), "matvecs"));
    /* The space of an independent field costs only its test. */
    const cJSON *given = at(at(at(document, "sequence", -1), "table", -1), "as given", -1);
    ck_assert_double_eq_tol(number(given, "carried"), number(given, "dropped") + 1.5, 0.6);
    ck_assert_int_eq(cJSON_GetArraySize(at(at(document, "marginal", -1), "table", -1)), 20);
    ck_assert_int_eq(cJSON_GetArraySize(at(at(document, "shift-size", -1), "table", 2)), 7);
    cJSON_Delete(document);
}
END_TEST

START_TEST(decimal_commas_are_refused) {
    const char *a = text("%s/a.mtx", scratch_folder());
    write_text(a, "%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 20\n");
    static const char *const suspect[] = {"0,01",    "0,5",      "-0,5",     "1,05",
                                          "0,1,0,2", "1,5, 2,5", "0.1,0,02", "0,5e-3"};
    for (size_t i = 0; i < sizeof suspect / sizeof *suspect; i++)
        assert_refused(RUN_PROGRAM("solve", a, "--shifts", suspect[i]), "decimal comma");
    assert_refused(RUN_PROGRAM("solve", a, a, "--shifts", "1", "--offsets", "0,5"),
                   "decimal comma");
    assert_refused(RUN_PROGRAM("solve", a, "--shifts", "1", "--scale", "1,5"), "decimal comma");
    static const char *const plain[] = {"0,0.01", "0.0,5",   "0, 5", "1,2",
                                        "0,1,2",  "1e-10,5", "10,20"};
    for (size_t i = 0; i < sizeof plain / sizeof *plain; i++)
        assert_exit(RUN_PROGRAM("solve", a, "--shifts", plain[i]), 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, decimal_commas_are_refused);
    tcase_add_loop_test(tests, solve_writes_solutions_and_histories, 0, 2);
    tcase_add_test(tests, solve_fails_one_shift_or_matrix_alone);
    tcase_add_loop_test(tests, no_earlier_answer_outlasts_a_failure, 0, 3);
    tcase_add_loop_test(tests, only_earlier_answers_are_moved_or_replaced, 0, 3);
    tcase_add_test(tests, solve_refuses_bad_input_before_any_work);
    tcase_add_test(tests, experiments_run_on_gauge_files);
}
