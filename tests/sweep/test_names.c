/* Names that are not UTF-8, or hold a terminal's codes, through every command. */
#include <iconv.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/escape.h"
#include "lattice/core/random.h"
#include "tests/support/sweeps.h"

#define ODD "caf\xe9 \x1b[2J\xc2\x9b\n\x7f β"
#define SHOWN "caf\\xe9 \\x1b[2J\\xc2\\x9b\\x0a\\x7f β"
#define RECORDED "caf\\xe9 \x1b[2J\xc2\x9b\n\x7f β"

/* The C library judges the encoding. */
static void assert_plain_text(const char *content) {
    size_t left = strlen(content), room = 4 * left + 4;
    char *in = text("%s", content), *out = text("%*s", (int)room, "");
    const uint32_t *codes = (const void *)out;
    iconv_t converter = iconv_open("WCHAR_T", "UTF-8");
    iconv(converter, &in, &left, &out, &room);
    iconv_close(converter);
    ck_assert_msg(left == 0, "not UTF-8: %.300s", in);
    for (; (const char *)codes < out; codes++)
        ck_assert_msg(*codes == '\n' || *codes == '\t' || (*codes >= ' ' && *codes < 0x7f) ||
                          (*codes >= 0xa0 && *codes <= 0x10ffff),
                      "the code %x in %.300s", *codes, content);
}

static const char *shown(program_result result, int status) {
    assert_exit(result, status);
    const char *all = text("%s%s", result.out, result.err);
    assert_plain_text(all);
    return all;
}

static const char *odd_folder(void) {
    const char *folder = text("%s/" ODD, scratch_folder());
    ck_assert_int_eq(mkdir(folder, 0700), 0);
    write_gauge(text("%s/conf." ODD, folder), tiny_lattice, WEAK_FIELD, 0);
    write_text(text("%s/run.yaml", folder), "gauge: {files: conf.*}\naction: {masses: 1}\n");
    return folder;
}

START_TEST(any_bytes_make_valid_json) {
    static const char pieces[] =
        "a\"\\\n\x1b\x7f\x80\x9b\xa0\xbf\xc0\xc2\xe0\xe2\xed\xf0\xf4\xf8\xff";
    qs_random random = qs_random_stream(24, 0, 0);
    for (int round = 0; round < 2000; round++) {
        char name[9] = "";
        for (size_t i = 0; i < sizeof name - 1; i++)
            name[i] = pieces[qs_random_bits(&random) % (sizeof pieces - 1)];
        cJSON *string = cJSON_CreateString(name);
        char *json = qs_escape_json(cJSON_PrintUnformatted(string));
        assert_plain_text(json);
        cJSON *parsed = cJSON_Parse(json);
        ck_assert(cJSON_IsString(parsed));
        qs_unescape_name(parsed->valuestring);
        ck_assert_str_eq(parsed->valuestring, name);
        cJSON_Delete(parsed);
        cJSON_Delete(string);
        free(json);
    }
}
END_TEST

START_TEST(a_run_records_resumes_and_reports_them) {
    const char *folder = odd_folder(), *out = text("%s/out", folder);
    assert_contains(shown(SWEEP(folder, NULL), 0), SHOWN "/conf." SHOWN ": converged");
    assert_plain_text(read_file(text("%s/summary.json", out), NULL));
    const cJSON *entry = summary_entry(sweep_summary(folder, "out"), 0);
    ck_assert_str_eq(qs_entry_text(entry, "result"), "conf." RECORDED ".h5");
    size_t bytes;
    const char *result = read_file(text("%s/conf." ODD ".h5", out), &bytes);
    int raw = 0;
    for (size_t i = 0; i + 5 < bytes; i++)
        raw += memcmp(result + i, "caf\xe9 ", 5) == 0;
    ck_assert_int_eq(raw, 0);

    assert_contains(shown(SWEEP(folder, NULL), 0), "skipped");
    assert_contains(shown(SWEEP(folder, "--set", "action.csw=1"), 2), SHOWN);
    write_gauge(text("%s/conf." ODD, folder), tiny_lattice, WEAK_FIELD, 1);
    write_text(text("%s/conf.\xff\x1b", folder), "no field");
    assert_contains(shown(SWEEP(folder, NULL), 1), "the gauge data have changed");
    assert_plain_text(read_file(text("%s/summary.json", out), NULL));

    assert_contains(shown(RUN_PROGRAM("report", out, "--exclude", "conf.\xff*"), 0), SHOWN);
    for (const char *const *name = ARGUMENTS("report.html", "spectrum.csv"); *name; name++) {
        const char *content = read_file(text("%s/%s", out, *name), NULL);
        assert_contains(content, "conf.\\xff\\x1b");
        for (char *end = strchr(content, '\r'); end; end = strchr(end, '\r'))
            *end = ' ';
        assert_plain_text(content);
    }
}
END_TEST

START_TEST(the_other_commands_show_them_as_text) {
    const char *folder = odd_folder(), *field = text("%s/conf." ODD, folder);
    const char *matrix = text("%s/a.mtx", folder);
    write_text(matrix, "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 2\n2 2 3\n");
    assert_contains(shown(RUN_PROGRAM("info", field), 0), SHOWN);
    assert_contains(shown(RUN_PROGRAM("info", field, "--json"), 0), "caf\\\\xe9 \\u001b[2J\\u009b");
    assert_contains(shown(RUN_PROGRAM("solve", matrix, "--shifts", "1"), 0), SHOWN);
    assert_contains(shown(RUN_PROGRAM("solve", matrix, "--shifts", "1", "--json"), 0),
                    "caf\\\\xe9");
    assert_contains(shown(RUN_PROGRAM("generate", "--lattice", "2x2x2x2", "--beta", "6",
                                      "--thermalise", "0", "--spacing", "1", "--out", folder),
                          0),
                    SHOWN);
    assert_contains(shown(RUN_PROGRAM("convert", ODD, "to", "--format", "milc"), 2), SHOWN);
    assert_contains(shown(RUN_PROGRAM(ODD), 2), SHOWN);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, any_bytes_make_valid_json);
    tcase_add_test(tests, a_run_records_resumes_and_reports_them);
    tcase_add_test(tests, the_other_commands_show_them_as_text);
}
