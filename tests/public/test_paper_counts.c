/* The paper's first experiment on three of its matrices, against the counts of an independent NumPy
 * implementation, and their published kappa_c against our estimate. */
#include <cjson/cJSON.h>
#include <stdlib.h>

#include "src/sparse/files.h"
#include "src/sparse/wilson.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

static const char *const names[] = {"conf5.0-00l4x4-1000", "conf5.0-00l4x4-1400", "conf6_0-4x4-30"};
static const double kappa_c[] = {0.20611, 0.20328, 0.16453};

/* Our rgmres drops a recycle space that does not help the next matrix, and so may take fewer. */
static const struct {
    const char *method, *recycle;
    double matvecs, fewer, more; /* the count, and the shares by which ours may differ */
} counts[] = {{"gmres", "0", 913, 0.003, 0.003}, {"sgmres", "0", 728, 0.003, 0.003},
              {"rgmres", "5", 710, 0.02, 0},     {"rgmres", "25", 621, 0.1, 0},
              {"srgmres", "5", 561, 0.01, 0.01}, {"srgmres", "25", 463, 0.015, 0.015}};

static const char *path_of(int i) {
    const char *folder = getenv("QUARKSHIFT_PUBLIC_DATA");
    ck_assert_msg(folder != NULL, "QUARKSHIFT_PUBLIC_DATA is not set");
    return text("%s/suitesparse/%s.mtx.gz", folder, names[i]);
}

START_TEST(counts_are_those_of_the_other_implementation) {
    const char *offsets = text("%.17g,%.17g,%.17g", 1 / kappa_c[0] + 1e-3, 1 / kappa_c[1] + 1e-3,
                               1 / kappa_c[2] + 1e-3);
    const program_result result =
        RUN_PROGRAM("solve", path_of(0), path_of(1), path_of(2), "--scale", "-1", "--offsets",
                    offsets, "--shifts", "0.01,0.02,0.03,1,2,3", "--preconditioner", "ilu0",
                    "--tolerance", "1e-8", "--restart", "35", "--method", counts[_i].method,
                    "--recycle", counts[_i].recycle, "--json");
    assert_exit(result, 0);
    cJSON *document = cJSON_Parse(result.out);
    const double matvecs = cJSON_GetNumberValue(cJSON_GetObjectItem(document, "matvecs"));
    ck_assert_double_ge(matvecs, (1 - counts[_i].fewer) * counts[_i].matvecs);
    ck_assert_double_le(matvecs, (1 + counts[_i].more) * counts[_i].matvecs);
    cJSON_Delete(document);
}
END_TEST

START_TEST(estimate_finds_the_published_kappa_c) {
    qs_error error;
    qs_csr matrix;
    double rightmost;
    ASSERT_OK(qs_csr_read(&matrix, path_of(_i), &error));
    ASSERT_OK(qs_rightmost_eigenvalue(&matrix, &rightmost, &error));
    ck_assert_double_eq_tol(1 / rightmost, kappa_c[_i], 1e-5);
    qs_csr_release(&matrix);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, counts_are_those_of_the_other_implementation, 0,
                        sizeof counts / sizeof *counts);
    tcase_add_loop_test(tests, estimate_finds_the_published_kappa_c, 0, 3);
}
