/* The form of what bench prints. Its figures are judged by nobody here. */
#include <cjson/cJSON.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"

static double number(const cJSON *object, const char *key) {
    return cJSON_GetNumberValue(cJSON_GetObjectItem(object, key));
}

static const char *word(const cJSON *object, const char *key) {
    return cJSON_GetStringValue(cJSON_GetObjectItem(object, key));
}

START_TEST(json_has_both_precisions_of_the_hopping_term) {
    const program_result result =
        RUN_PROGRAM("bench", "--lattice", "4x2x4x6", "--kernel", "hop", "--rhs", "4", "--json");
    assert_exit(result, 0);
    cJSON *document = cJSON_ParseWithOpts(result.out, NULL, true);
    const cJSON *kernels = cJSON_GetObjectItem(document, "kernels");
    ck_assert(number(document, "triad_gbs") > 0);
    ck_assert_int_eq(cJSON_GetArraySize(kernels), 2);
    for (int i = 0; i < 2; i++) {
        const cJSON *kernel = cJSON_GetArrayItem(kernels, i);
        ck_assert_pstr_eq(word(kernel, "name"), "hop");
        ck_assert_pstr_eq(word(kernel, "precision"), i ? "double" : "single");
        ck_assert_ptr_nonnull(word(kernel, "isa"));
        ck_assert(number(kernel, "rhs") == 4 && number(kernel, "gflops") > 0);
    }
    cJSON_Delete(document);
}
END_TEST

START_TEST(fixing_keeps_the_plaquette_and_smearing_raises_it) {
    static const char *const tasks[] = {"landau", "coulomb", "stout", "hyp"};
    double plaquettes[4];
    for (int k = 0; k < 4; k++) {
        const program_result result =
            RUN_PROGRAM("bench", "--lattice", "4x2x4x4", "--task", tasks[k], "--json");
        assert_exit(result, 0);
        cJSON *document = cJSON_ParseWithOpts(result.out, NULL, true);
        ck_assert_pstr_eq(word(document, "task"), tasks[k]);
        ck_assert(number(document, "seconds") > 0 && (number(document, "steps") > 1) == (k < 2));
        plaquettes[k] = number(document, "plaquette");
        cJSON_Delete(document);
    }
    ck_assert_double_eq_tol(plaquettes[0], plaquettes[1], 1e-12);
    ck_assert(plaquettes[1] < plaquettes[2] && plaquettes[2] < plaquettes[3]);
}
END_TEST

START_TEST(bad_usage_is_refused) {
    assert_exit(RUN_PROGRAM("bench", "--lattice", "4x4x4x5"), 2);
    assert_exit(RUN_PROGRAM("bench", "--kernel", "dslash"), 2);
    assert_exit(RUN_PROGRAM("bench", "--rhs", "5"), 2);
    assert_exit(RUN_PROGRAM("bench", "--task", "hyp", "--kernel", "hop"), 2);
    assert_exit(RUN_PROGRAM("bench", "--gauge", "conf.0000"), 2);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, json_has_both_precisions_of_the_hopping_term);
    tcase_add_test(tests, fixing_keeps_the_plaquette_and_smearing_raises_it);
    tcase_add_test(tests, bad_usage_is_refused);
}
