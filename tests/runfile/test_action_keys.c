/* The lists of quarks, the keys within keys, and combinations that have no meaning. */
#include <cjson/cJSON.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"
#include "tests/support/run_file.h"

START_TEST(quarks_pair_up) {
    const char *path =
        run_file_with(MINIMAL_RUN "  twisted_masses: {from: -0.1, to: 0.3, count: 5}\n");
    qs_settings s = settings_of(path, NULL);
    const double typed[] = {-0.1, 0, 0.1, 0.2, 0.3};
    ck_assert_int_eq(s.quark_count, 5);
    for (int i = 0; i < 5; i++)
        ck_assert(s.quarks[i].twisted_mass == typed[i] && s.quarks[i].mass == 0 &&
                  s.kappas[i] == 0.125);
    qs_settings_free(&s);
    s = settings_of(path, ARGUMENTS("action.kappas={from: 0.156, to: 0.148, count: 5}"));
    ck_assert(s.quark_count == 5 && s.kappas[3] == 0.15 && s.quarks[3].twisted_mass == 0.2);
    qs_settings_free(&s);
    s = settings_of(path, ARGUMENTS("action.kappas=null", "action.masses=[-5, 1]", "action.nu=2",
                                    "action.twisted_masses=0.5"));
    ck_assert(s.quark_count == 2 && s.quarks[0].mass == -5 && s.quarks[1].twisted_mass == 0.5);
    qs_settings_free(&s);
}
END_TEST

static void assert_every_term(const qs_settings *s) {
    const qs_action *a = &s->action;
    ck_assert(a->csw_t == 0.5 && a->xi0 == 4 && a->nu == 2 && a->cf == 1.5 && a->boundary[3] == 0);
    ck_assert(a->clover == QS_CLOVER_EXPONENTIAL && a->plain_clover_links);
    ck_assert(a->links.type == QS_LINKS_HYP && a->links.steps == 1 && a->links.weights[2] == 0.3);
    ck_assert(a->links.projection == QS_PROJECT_POLAR && !a->links.space_only);
    const qs_link_smearing *source = &s->sources[0].smearing.links;
    ck_assert(source->weights[0] == 0.6 && source->steps == 20 && source->space_only);
    const qs_smearing *sink = &s->measure.sink;
    ck_assert(sink->steps == 3 && sink->alpha == 0.12 && sink->links.weights[1] == 0.2);
}

START_TEST(every_term_is_read_and_recorded) {
    const char *path = run_file_with(
        MINIMAL_RUN
        "  csw_t: 0.5\n  xi0: 4\n  nu: 2\n  cf: 1.5\n  boundary: [1, 1, 1, 0]\n"
        "  clover: exponential\n  clover_links: plain\n  links: {type: HYP, projection: polar}\n"
        "source: {type: smeared, links: {type: ape, alpha: 0.6, steps: 20, directions: space}}\n"
        "measure: {sink: {steps: 3, alpha: 0.12, links: {type: hex, alphas: [0.1, 0.2, 0.3]}}}\n");
    qs_settings s = settings_of(path, NULL);
    assert_every_term(&s);
    cJSON *record = qs_settings_json(&s);
    char *printed = cJSON_PrintUnformatted(record);
    write_text(path, printed);
    cJSON_free(printed);
    cJSON_Delete(record);
    qs_settings_free(&s);
    s = settings_of(path, ARGUMENTS("gauge.files=conf", "action.kappas=null"));
    assert_every_term(&s);
    qs_settings_free(&s);
}
END_TEST

/* Each is line 5. */
static const char *const faults[][3] = {
    {"  links: {type: stout, rho: 0.1, alpha: 0.5}", "action.links.alpha",
     "action.links.type stout"},
    {"  links: {type: hex, projection: polar}", "action.links.projection", "type hex"},
    {"  links: {type: ape}", "action.links.type ape", "needs action.links.alpha"},
    {"  links: {rho: 0.1}", "action.links.type", "needed"},
    {"  links: stout", "action.links takes keys", "type, steps"},
    {"  links:\n  type: stout", "action.links takes keys", "indented further"},
    {"  links: {type: stout, rho: 0.1, stpes: 2}", "'stpes' in action.links", "mean 'steps'"},
    {"  links: {type: hyp, alphas: [0.7, 0.6]}", "action.links.alphas", "3 numbers"},
    {"  links: {type: stout, rho: 0,125}", "action.links", "125"},
    {"  links: {type: stout, rho: 2}", "action.links.rho", "from 0 to 1"},
    {"  clover: exponential", "action.clover is", "action.csw"},
    {"  clover_links: plain\n  csw: 1", "action.clover_links", "action.links"},
    {"  twist: [0, 0, 0, 1]\n  boundary: [1, 1, 1, 0]", "action.twist", "action.boundary"},
    {"  twisted_masses: {from: 1, to: 2}", "action.twisted_masses.count", "needed"},
    {"  twisted_masses: {from: 1, to: 2, count: 1}", "count is 1", "from and to"},
    {"  xi0: 0", "action.xi0", "must be from"},
    {"source: {links: {type: hyp}}", "source.links", "smeared"},
    {"measure: {sink: {links: {type: hyp}}}", "measure.sink.links", "measure.sink.steps"},
    {"measure: {sink: {steps: 1}, sink_steps: 2}", "measure.sink.steps", "measure.sink_steps"}};

START_TEST(faults_name_the_line_and_the_keys) {
    const char *message = refusal_of(run_file_with(text(MINIMAL_RUN "%s\n", faults[_i][0])), NULL);
    assert_contains(message, "run.yaml: line 5: ");
    assert_contains(message, faults[_i][1]);
    assert_contains(message, faults[_i][2]);
}
END_TEST

START_TEST(lists_must_pair_and_the_diagonal_be_positive) {
    const char *path = run_file_with(MINIMAL_RUN "  twisted_masses: [1, 2, 3]\n  xi0: 3\n");
    assert_contains(refusal_of(path, ARGUMENTS("action.kappas=[0.1, 0.11]")),
                    "line 5: action.twisted_masses has 3 values and action.kappas has 2");
    assert_contains(refusal_of(path, ARGUMENTS("action.kappas=0.25")), "must be above -2");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, quarks_pair_up);
    tcase_add_test(tests, every_term_is_read_and_recorded);
    tcase_add_loop_test(tests, faults_name_the_line_and_the_keys, 0,
                        sizeof faults / sizeof *faults);
    tcase_add_test(tests, lists_must_pair_and_the_diagonal_be_positive);
}
