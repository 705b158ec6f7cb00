/* The errors do not depend on how the gauge files are named, and an order that is not known is not
 * hidden. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/campaigns.h"
#include "tests/support/csv.h"
#include "tests/support/sweeps.h"
#include "tests/support/synthetic.h"

enum { COUNT = 20, HALF = COUNT / 2 };

typedef enum naming {
    PLAIN,
    NUMBERED_FOLDERS,
    JOB_AFTER,
    BARE_JOB_AFTER,
    JOB_FOLDERS,
    TWO_FOLDERS, /* from here on, two streams */
    REPLICA_AFTER,
    CLS,
    REPLICA_AND_JOB,
    HASHES, /* from here on, the order cannot be told */
    WORDS,
    DEALT_OUT,
    NAMING_COUNT
} naming;

/* The path of the ith configuration of the chain, from 0. */
static const char *path_of(naming kind, int i) {
    const int job = 77000 + i * i * 37 % 991, stream = i / HALF, step = i % HALF;
    const char *const paths[] = {[PLAIN] = text("e/conf.%04d", i),
                                 [NUMBERED_FOLDERS] = text("e/%d/conf.nersc", i),
                                 [JOB_AFTER] = text("e/conf.%d.job%d", 100 + 10 * i, job),
                                 [BARE_JOB_AFTER] = text("e/conf.%d.%d", 100 + 10 * i, job),
                                 [JOB_FOLDERS] = text("job%d/conf.%d", i % 3, i),
                                 [TWO_FOLDERS] = text("%c/conf.%d", 'a' + stream, step),
                                 [REPLICA_AFTER] = text("e/conf.%04d_r%d", step, stream),
                                 [CLS] = text("e/H101r%03dn%d", stream, step + 1),
                                 [REPLICA_AND_JOB] = text("e/conf.%d_%d.job%d", step, stream, job),
                                 [HASHES] = text("e/conf.%08x", (unsigned)(i + 1) * 0x9e3779b9u),
                                 [WORDS] = text("e/conf.%c%c", 'a' + i % 7, 'a' + i / 7),
                                 [DEALT_OUT] = text("disk%c/conf.%d", 'a' + i % 2, i)};
    return paths[kind];
}

/* Gives the results that are already in the folder other gauge files. */
static void rename_gauge_files(const char *folder, const char *summary, naming kind) {
    for (int i = 0; i < COUNT; i++) {
        const char *old = text("\"ensemble/conf.%d\"", i + 1), *at = strstr(summary, old);
        ck_assert_ptr_nonnull(at);
        summary =
            text("%.*s\"/%s\"%s", (int)(at - summary), summary, path_of(kind, i), at + strlen(old));
    }
    write_text(text("%s/summary.json", folder), summary);
}

static const char *summary_of(const char *folder) {
    return read_file(text("%s/summary.json", folder), NULL);
}

static double pion_error(const char *folder) {
    report(folder);
    return csv_number(folder, "pion", "error");
}

static const char *list_of(naming kind, int first, int end, const char *line_end) {
    const char *list = "";
    for (int i = first; i < end; i++)
        list = text("%s%s%s", list, path_of(kind, i), line_end);
    return list;
}

static void state_order(const char *folder, const char *content) {
    write_text(text("%s/order.txt", folder), content);
}

START_TEST(ordinary_names_give_the_same_errors) {
    const char *folder =
        synthetic_folder(&(synthetic_run){.count = COUNT, .noise = 0.03, .memory = 0.8});
    const char *summary = summary_of(folder);
    double expected = 0;
    for (naming kind = PLAIN; kind < HASHES; kind++) {
        rename_gauge_files(folder, summary, kind);
        const double error = pion_error(folder);
        expected = kind == PLAIN || kind == TWO_FOLDERS ? error : expected;
        ck_assert_msg(error == expected, "%s: %g for %g", path_of(kind, 1), error, expected);
        ck_assert_double_gt(csv_number(folder, "pion", "tau_int"), 0.7);
        assert_caveat(folder, "order", false);
    }
}
END_TEST

START_TEST(an_unknown_order_is_said_and_can_be_stated) {
    const naming kind = (naming)_i;
    const char *folder =
        synthetic_folder(&(synthetic_run){.count = COUNT, .noise = 0.1, .memory = 0.5});
    const double expected = pion_error(folder);
    assert_status(folder, "plaquette", "ok");
    rename_gauge_files(folder, summary_of(folder), kind);
    const program_result result = RUN_PROGRAM("report", folder);
    assert_contains(result.out, "order.txt");
    assert_contains(csv_of(folder), "autocorrelation is unknown");
    assert_status(folder, "plaquette", "unknown_order");
    ck_assert_ptr_null(strstr(csv_of(folder), ",ok,,,\"\""));

    state_order(folder,
                text("\xef\xbb\xbf# one chain\r\n\r\n%s", list_of(kind, 0, COUNT, " \r\n")));
    ck_assert_double_eq(pion_error(folder), expected);
    assert_status(folder, "plaquette", "ok");
    assert_caveat(folder, "order", false);

    state_order(folder, list_of(kind, 0, COUNT - 2, "\n"));
    assert_contains(report(folder), "order of 2 of the 20");
    assert_status(folder, "plaquette", "ok");
}
END_TEST

START_TEST(a_stated_order_overrules_the_names) {
    const char *top = sweep_folder(tiny_lattice, 5), *folder = text("%s/out", top);
    assert_exit(SWEEP(top, NULL), 0);
    state_order(folder, text("conf.1\nconf.3\n\n\n../conf.4\nnot yet made\n%s/conf.0\n", top));
    const char *listed = listed_results(top);
    assert_contains(listed, "stream 1 of order.txt: 1 3; stream 2 of order.txt: 1 3; ");
    assert_contains(listed, "conf.*: 2");
    /* A mistake in the file stops no job. */
    state_order(folder, "");
    assert_exit(SWEEP(top, NULL), 0);
}
END_TEST

START_TEST(a_faulty_order_is_refused_with_its_cause) {
    static const char *const faults[][2] = {
        {"# nothing\n", "order.txt: it lists no gauge file"},
        {"streama/conf.0\nx\nstreama/conf.0\n", "both name streama/conf.0"},
        {"conf.1\n", "line 1 fits both"},
        {"conf.1.h5\n", "names none of the folder's gauge files"},
        {"# format_version 2\nstreama/conf.0\n", "needs a newer quarkshift"}};
    const char *folder = synthetic_folder(&(synthetic_run){.count = 4, .stream_length = 2});
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        state_order(folder, faults[i][0]);
        const program_result result = RUN_PROGRAM("report", folder);
        assert_exit(result, 2);
        assert_contains(result.err, faults[i][1]);
    }
    write_file(text("%s/order.txt", folder), "c\0o\0", 4);
    assert_contains(RUN_PROGRAM("report", folder).err, "UTF-8");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, ordinary_names_give_the_same_errors);
    tcase_add_loop_test(tests, an_unknown_order_is_said_and_can_be_stated, HASHES, NAMING_COUNT);
    tcase_add_test(tests, a_stated_order_overrules_the_names);
    tcase_add_test(tests, a_faulty_order_is_refused_with_its_cause);
}
