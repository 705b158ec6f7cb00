/* Streams and Monte Carlo numbers from paths. */
#include <string.h>

#include "src/results/streams.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

/* "origin>latest" is a file that has moved. */
static const struct {
    const char *paths, *expected;
} cases[] = {{"/e/c.100 /e/c.20 /e/c.0003", "e/c.*: 3 20 100"},
             {"/e/b/c.2 /e/a/c.2 /e/b/c.1 /e/a/c.1", "a/c.*: 1 2; b/c.*: 1 2"},
             {"/a/c.10 /b/c.15 /a/c.20 /b/c.25", "a/c.*: 10 20; b/c.*: 15 25"},
             {"/e/H1r0n2 /e/H1r1n1 /e/H1r0n1", "e/H1r0n*: 1 2; e/H1r1n*: 1"},
             {"/e/lat.20.IEEE64BIG /e/lat.10.IEEE64BIG", "e/lat.*.IEEE64BIG: 10 20"},
             {"/y/c.30 /y/c.40 /z/c.10 /z/c.20", "z/c.*: 10 20 30 40"},
             {"/a/c.1 /a/c.2 /b/c.100 /b/c.101", "a/c.*: 1 2; b/c.*: 100 101"},
             {"/job7/c.2 /job9/c.1 /job8/c.3", "job9/c.*: 1 2 3"},
             {"/1/a/c.1 /1/b/c.1 /2/b/c.2 /2/a/c.2 /2/a/c.3", "a/c.*: 1 2 3; b/c.*: 1 2"},
             {"/old/c.1>/new/c.1 /old/c.3 /new/c.2 /new/c.4", "old/c.*: 1 2 3 4"},
             {"/a/c.1 /a/c.2>/attic/x /a/c.3", "a/c.*: 1 2 3"},
             {"/a/c.1>/b/c.9 /b/c.1", "a/c.*: 1; b/c.*: 1"},
             {"cold hot", "*: -1 -1"}};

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
        found = text("%s %lld", found, (long long)places[i].number);
    }
    qs_streams_free(&streams);
    ck_assert_str_eq(found, cases[_i].expected);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, paths_give_streams_and_numbers, 0, sizeof cases / sizeof *cases);
}
