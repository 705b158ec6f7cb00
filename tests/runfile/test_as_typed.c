/* Run files as people save and type them: the clean file's settings, or the line and the cause. */
#include <cjson/cJSON.h>
#include <iconv.h>

#include "src/runfile/text.h"
#include "src/runfile/tree.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/run_file.h"

#define SOLVER "solver:\n  tolerance: 1e-9\n  preconditioner: even-odd\n  max_iterations: 2000\n"
#define CLEAN MINIMAL_RUN "  csw: -1.5\n" SOLVER

static void assert_reads_as_clean(const void *content, size_t bytes) {
    const char *path = run_file_with(CLEAN);
    cJSON *records[2];
    for (int i = 0; i < 2; i++) {
        qs_settings settings = settings_of(path, NULL);
        records[i] = qs_settings_json(&settings);
        qs_settings_free(&settings);
        write_file(path, content, bytes);
    }
    ck_assert(cJSON_Compare(records[0], records[1], true));
    cJSON_Delete(records[0]);
    cJSON_Delete(records[1]);
}

static const char *const spellings[] = {
    "\ufeff" CLEAN,
    "gauge:\r\n  files: conf\r\naction:\r\n  kappas: [0.125]\r\n  csw: -1.5\r\n" SOLVER "\x1a",
    "gauge:\r  files: conf\raction:\r  kappas: [0.125]\r  csw: -1.5\r" SOLVER,
    "GAUGE:\n  FILES: conf\nAction:\n  Kappas: 0.125\n  CSW: -1.5\n" SOLVER,
    MINIMAL_RUN "  csw: '-15D-1'\nsolver: {tolerance: 1.d-9, preconditioner: Even_Odd,\n"
                "  max-iterations: 2_000.0}",
    "# M\xfcller's run, in Latin-1\n" CLEAN,
    "gauge:\n\u00a0\u00a0files:\u00a0./conf\naction:\n  masses: 0\n  csw: \u22121.5\n" SOLVER,
    "gauge:\n  files:\n  -\tconf\t\n\t\n\t# note\naction:\n  masses:\t[0,]\n  csw: -1.5\n" SOLVER,
    "%YAML 1.1\n---\n" CLEAN "  restart: auto\nsource:\nmeasure: null\n---\n",
};

START_TEST(spellings_of_one_run) {
    assert_reads_as_clean(spellings[_i], strlen(spellings[_i]));
}
END_TEST

START_TEST(wide_encodings) {
    static const char *const encodings[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    char *in = text("%s# \u03ba\n" CLEAN, _i % 2 ? "\ufeff" : ""), wide[1024], *out = wide;
    size_t left = strlen(in), room = sizeof wide;
    iconv_t converter = iconv_open(encodings[_i / 2], "UTF-8");
    ck_assert_uint_eq(iconv(converter, &in, &left, &out, &room), 0);
    iconv_close(converter);
    assert_reads_as_clean(wide, sizeof wide - room);
}
END_TEST

#define MASSES(line) "gauge:\n  files: conf\naction:\n  " line "\n"

static const struct {
    const char *content;
    int line;
    const char *cause;
} faults[] = {
    {"gauge:\n\tfiles: conf\n", 2, "a tab indents"},
    {MINIMAL_RUN "\tcsw: 1\n", 5, "a tab indents"},
    {MASSES("kappas: [0,155, 0,154]"), 4, "0,155 looks like a decimal comma"},
    {MASSES("masses: [0,155,0,154]"), 4, "decimal comma"},
    {MASSES("masses: [0.1, -0,2]"), 4, "decimal comma"},
    {MASSES("masses: [1,5]"), 4, "decimal comma"},
    {MASSES("masses: [0,1; 0,2]"), 4, "decimal comma"},
    {MASSES("masses: 0.1, 0.2"), 4, "brackets"},
    {MASSES("masses: [0.1 0.2]"), 4, "commas"},
    {MASSES("masses: []"), 4, "0 values"},
    {MASSES("masses: [.nan]"), 4, "takes a number"},
    {MASSES("masses: [1e999]"), 4, "takes a number"},
    {MASSES("masses: [[1]]"), 4, "a list where a single value"},
    {MASSES("kappas:\n  - 0.1\n  - 155"), 6, "action.kappas is 155"},
    {MASSES("csw: 1"), 3, "action.kappas or action.masses"},
    {MINIMAL_RUN "  csw: 1,769\n", 5, "decimal comma"},
    {MINIMAL_RUN "  twist: [0,5, 0, 0]\n", 5, "decimal comma"},
    {MINIMAL_RUN "  csw:\n", 5, "has no value"},
    {MINIMAL_RUN "  masses: [0.1]\n", 5, "both kappas and masses"},
    {MINIMAL_RUN "  KAPPAS: [0.1]\n", 5, "repeated; it is first on line 4"},
    {MINIMAL_RUN "gauge:\n  fix: none\n", 5, "repeated; it is first on line 1"},
    {MINIMAL_RUN "  boundary: [1, 1, -1]\n", 5, "list of 4"},
    {MINIMAL_RUN "  boundary: [1, 1, 0, 1]\n", 5, "1 or -1"},
    {MINIMAL_RUN "  tolerance: 1e-8\n", 5, "belongs under 'solver:'"},
    {MINIMAL_RUN "  solver:\n", 5, "it is a section"},
    {MINIMAL_RUN "  colour: 3\n", 5, "the keys here are kappas, masses, twisted_masses"},
    {MINIMAL_RUN "slover:\n", 5, "did you mean 'solver'?"},
    {MINIMAL_RUN "solver:\n  tolerence: 1e-8\n", 6, "did you mean 'tolerance'?"},
    {MINIMAL_RUN "solver:\n  tolerance:1e-8\n", 5, "a space after the colon"},
    {MINIMAL_RUN "solver:\n  tolerance: 0\n", 6, "above 0 and below 1"},
    {MINIMAL_RUN "solver:\n  restart: 2.5\n", 6, "whole numbers"},
    {MINIMAL_RUN "solver:\n  method: cg\n", 6, "one of auto, sgmres"},
    {MINIMAL_RUN "solver:\n  memory: 6\n", 6, "a unit"},
    {MINIMAL_RUN "solver:\n  memory: 6 GiBs\n", 6, "a unit"},
    {MINIMAL_RUN "source:\n  radius: 2\n", 6, "the type gaussian, and this one is point"},
    {MINIMAL_RUN "source:\n  type: z2\n  seed: -1\n", 7, "whole number"},
    {MINIMAL_RUN "source:\n  type: file\n", 6, "needs the key 'file'"},
    {MINIMAL_RUN "source:\n  type: file\n  file: b.h5\n", 7, "b.h5: No such file"},
    {MINIMAL_RUN "source: []\n", 5, "0 sources"},
    {MINIMAL_RUN "measure:\n  sink_alpha: 0.1\n", 6, "without measure.sink_steps"},
    {MINIMAL_RUN "measure:\n  unequal_masses: some\n", 6, "true or false"},
    {MINIMAL_RUN "output:\n  directory: M\xfcller\n", 6, "save the file as UTF-8"},
    {MINIMAL_RUN "---\nsolver: {}\n", 6, "second document"},
    {MINIMAL_RUN "  twist: [0, 0\nsolver: {}\n", 6, "starts on line 5"},
    {MINIMAL_RUN "\x01", 5, "control character"},
    {"gauge:\n  lattice: [4, 4, 4, 7]\n", 2, "odd extent 7"},
    {"gauge:\n  files: *.nersc\n", 2, "in quotes"},
    {"gauge: &loop\n  files: *loop\n", 2, "no finished anchor"},
    {"action: {masses: 1}\ngauge:\n  files:\n  - conf\n  - lost\n", 5, "lost: No such file"},
    {"action: {masses: 1}\ngauge:\n  files: lost.*\n", 3, "no file matches"},
    {"action: {masses: 1}\ngauge:\n  files: .\n", 3, "is a folder"},
    {"action: {masses: 1}\ngauge:\n  files: [conf, c*]\n", 3, "twice"},
    {"action: {masses: 1}\ngauge:\n  files: a*/../a*/conf\n", 3, "no .."},
    {"```yaml\n" MINIMAL_RUN "```\n", 1, "Markdown fence"},
    {"just words\n", 1, "made of sections"},
};

START_TEST(faults_give_line_and_cause) {
    const char *path = run_file_with(faults[_i].content), *message = refusal_of(path, NULL);
    assert_contains(message, text("%s: line %d: ", path, faults[_i].line));
    assert_contains(message, faults[_i].cause);
}
END_TEST

static const char *const bad_overrides[][2] = {{"solver.method", "section.key=value"},
                                               {"=1", "section.key=value"},
                                               {"solver.method=", "no value"},
                                               {"solver.metod=gmres", "did you mean 'method'?"},
                                               {"method=gmres", "the setting solver.method"},
                                               {"action.masses=1", "both kappas and masses"},
                                               {"action.kappas.3=1", "no item 3"},
                                               {"action.kappas=[0,15]", "decimal comma"},
                                               {"source.type=wall", "which item"},
                                               {"gauge.files.name=1", "has a value"},
                                               {"action.kappas=[0.1", "expected"}};

START_TEST(faults_name_the_override) {
    const char *path = run_file_with(MINIMAL_RUN "source: [{type: point}, {type: z2}]\n");
    const char *message = refusal_of(path, ARGUMENTS(bad_overrides[_i][0]));
    assert_contains(message, text("--set %s: ", bad_overrides[_i][0]));
    assert_contains(message, bad_overrides[_i][1]);
}
END_TEST

static const char *repeated(const char *piece, int times) {
    char *all = text("%*s", times * (int)strlen(piece), ""), *end = all;
    for (int i = 0; i < times; i++)
        end = stpcpy(end, piece);
    return all;
}

static void assert_refused(const char *content, const char *cause) {
    assert_contains(refusal_of(run_file_with(content), NULL), cause);
}

START_TEST(limits) {
    assert_refused(repeated("# comment\n", QS_MAX_RUN_FILE_BYTES / 10 + 1), "at most 8 MiB");
    assert_contains(refusal_of("/dev/zero", NULL), "at most 8 MiB");
    assert_refused(repeated("\xfc", 100000), "not UTF-8 text");
    assert_refused(repeated("[", 1000000), "nested more than 8 deep");
    assert_refused(text("a: %s", repeated("x", QS_MAX_YAML_SCALAR + 1)), "more than 4000 bytes");
    assert_refused(text("[%s]", repeated("&a 1, ", QS_MAX_YAML_ANCHORS + 1)), "256 anchors");
    assert_refused(text("- &a 1\n%s", repeated("- &a [*a, *a, *a, *a, *a, *a]\n", 20)), "aliases");
    assert_refused(text(MASSES("masses: [%s]"), repeated("0.1, ", QS_MAX_SHIFTS + 1)), "1025 val");
    assert_refused(text("source: [%s]", repeated("{}, ", QS_MAX_SOURCES + 1)), "1025 sources");
    qs_settings most = settings_of(
        run_file_with(text(MASSES("masses: [%s]"), repeated("0.1, ", QS_MAX_SHIFTS))), NULL);
    ck_assert_int_eq(most.quark_count, QS_MAX_SHIFTS);
    qs_settings_free(&most);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, spellings_of_one_run, 0, sizeof spellings / sizeof *spellings);
    tcase_add_loop_test(tests, wide_encodings, 0, 8);
    tcase_add_loop_test(tests, faults_give_line_and_cause, 0, sizeof faults / sizeof *faults);
    tcase_add_loop_test(tests, faults_name_the_override, 0,
                        sizeof bad_overrides / sizeof *bad_overrides);
    tcase_add_test(tests, limits);
}
