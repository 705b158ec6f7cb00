/* Streams and Monte Carlo numbers from paths. */
#include <string.h>

#include "src/results/streams.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

/* "origin>latest" is a file that has moved. A number whose order is unknown has a question mark. */
static const struct {
    const char *paths, *expected;
} cases[] = {
    {"/e/c.100 /e/c.20 /e/c.0003", "e/c.*: 3 20 100"},
    {"/e/b/c.2 /e/a/c.2 /e/b/c.1 /e/a/c.1", "a/c.*: 1 2; b/c.*: 1 2"},
    {"/a/c.10 /b/c.15 /a/c.20 /b/c.25", "a/c.*: 10? 20?; b/c.*: 15? 25?"},
    {"/e/H1r0n2 /e/H1r1n1 /e/H1r0n1", "e/H1r0n*: 1 2; e/H1r1n*: 1"},
    {"/e/lat.20.IEEE64BIG /e/lat.10.IEEE64BIG", "e/lat.*.IEEE64BIG: 10 20"},
    {"/y/c.30 /y/c.40 /z/c.10 /z/c.20", "z/c.*: 10 20 30 40"},
    {"/a/c.1 /a/c.2 /b/c.100 /b/c.101", "a/c.*: 1 2; b/c.*: 100 101"},
    {"/job7/c.2 /job9/c.1 /job8/c.3", "job#/c.*: 1 2 3"},
    {"/x7/c.2 /x9/c.1 /x8/c.3", "x9/c.*: 1 2 3"},
    {"/1/a/c.1 /1/b/c.1 /2/b/c.2 /2/a/c.2 /2/a/c.3", "a/c.*: 1 2 3; b/c.*: 1 2"},
    {"/old/c.1>/new/c.1 /old/c.3 /new/c.2 /new/c.4", "old/c.*: 1 2 3 4"},
    {"/a/c.1 /a/c.2>/attic/x /a/c.3", "a/c.*: 1 2 3"},
    {"/a/c.1>/b/c.9 /b/c.1", "a/c.*: 1; b/c.*: 1"},
    {"cold hot", "*: -1? -1?"},
    /* The number is not the last field. */
    {"/e/c.10_r0 /e/c.10_r1 /e/c.10_r2 /e/c.20_r0", "e/c.*_r0: 10 20; e/c.*_r1: 10; e/c.*_r2: 10"},
    {"/e/c.1_0 /e/c.2_0 /e/c.3_0 /e/c.4_0 /e/c.5_0 /e/c.1_1", "e/c.*_0: 1 2 3 4 5; e/c.*_1: 1"},
    {"/e/42/c.v2 /e/100/c.v2 /e/7/c.v2", "*/c.v2: 7 42 100"},
    {"/a/cfg1/u /a/cfg2/u /b/cfg1/u /b/cfg2/u", "a/cfg*/u: 1 2; b/cfg*/u: 1 2"},
    {"/e/1//r1/u /e/2//r1/u /e/1//r2/u", "*/u (r1): 1 2; */u (r2): 1"},
    {"/e/c.100.job9 /e/c.110.job3 /e/c.120.job9", "e/c.*.job#: 100 110 120"},
    {"/e/c.1.job5 /e/c.2.job5 /e/c.1.job6", "e/c.*.job5: 1 2; e/c.*.job6: 1"},
    {"/e/c.10.2024-01-31 /e/c.20.2024-02-01 /e/c.30.2024-02-01 /e/c.40.2024-02-01 "
     "/e/c.50.2024-02-01",
     "e/c.*.2024-#-#: 10 20 30 40 50"},
    /* The names of CLS, MILC and JLab. */
    {"/e/H101r000n1 /e/H101r001n1 /e/H101r002n1 /e/H101r002n2",
     "e/H101r000n*: 1; e/H101r001n*: 1; e/H101r002n*: 1 2"},
    {"/e/l2464f21b676a.12 /e/l2464f21b676a.6 /e/l2464f21b676b.6",
     "e/l2464f21b676a.*: 6 12; e/l2464f21b676b.*: 6"},
    {"/e/cl3-1000_cfg_10.lime /e/cl3-1000_cfg_20.lime /e/cl3-1100_cfg_20.lime",
     "e/cl3-1000_cfg_*.lime: 10 20; e/cl3-1100_cfg_*.lime: 20"},
    /* The order cannot be told. */
    {"/job7/u /job3/u", "job*/u: 3? 7?"},
    {"/e/c.1_0 /e/c.2_0 /e/c.3_0 /e/c.1_1", "e/c.*_0: 1? 2? 3?; e/c.*_1: 1?"},
    {"/e/c.10.52 /e/c.20.51 /e/c.30.53", "e/c.#.*: 51? 52? 53?"},
    {"/e/c.1a /e/c.2b /e/c.3c /e/c.4d /e/c.5e",
     "e/c.*a: 1?; e/c.*b: 2?; e/c.*c: 3?; e/c.*d: 4?; e/c.*e: 5?"}};

START_TEST(paths_give_streams_and_numbers) {
    qs_stream_place places[8];
    int count = 0;
    for (char *rest = text("%s", cases[_i].paths); rest; count++) {
        char *latest = strsep(&rest, " ");
        const char *origin = strsep(&latest, ">");
        places[count] = (qs_stream_place){origin, latest ? latest : origin, .index = count};
    }
    qs_streams streams;
    qs_error error;
    ASSERT_OK(qs_streams_find(places, count, &streams, &error));
    const char *found = "";
    for (int i = 0; i < count; i++) {
        if (i == 0 || places[i].stream != places[i - 1].stream)
            found = text("%s%s%s:", found, i ? "; " : "", streams.names[places[i].stream]);
        found = text("%s %lld%s", found, (long long)places[i].number,
                     places[i].order_unknown ? "?" : "");
    }
    qs_streams_free(&streams);
    ck_assert_str_eq(found, cases[_i].expected);
}
END_TEST

START_TEST(status_tells_of_an_unknown_order_until_it_is_stated) {
    const char *folder = scratch_folder();
    write_text(text("%s/summary.json", folder),
               "{\"configurations\":[{\"file\":\"/e/hot\",\"status\":\"pending\"},"
               "{\"file\":\"/e/cold\",\"status\":\"pending\"}]}");
    assert_contains(RUN_PROGRAM("status", folder).out, "unknown for 2; to state it, list");
    write_text(text("%s/order.txt", folder), "cold\n\nhot\n");
    const program_result result = RUN_PROGRAM("status", folder);
    assert_contains(result.out, "stream 2 of order.txt: 0 of 1 done");
    ck_assert_ptr_null(strstr(result.out, "unknown"));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, status_tells_of_an_unknown_order_until_it_is_stated);
    tcase_add_loop_test(tests, paths_give_streams_and_numbers, 0, sizeof cases / sizeof *cases);
}
