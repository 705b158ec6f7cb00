/* A SciDAC file says which field its propagator belongs to. */
#include "tests/support/sweeps.h"

START_TEST(a_fixed_field_is_not_taken_for_its_file) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    assert_exit(SWEEP(folder, "--set=action.masses=1", "--set=output.propagators=scidac",
                      _i ? "--set=gauge.fix=coulomb" : NULL),
                0);
    size_t bytes;
    char *content = read_file(text("%s/out/conf.0.m0.lime", folder), &bytes);
    for (size_t i = 0; i < bytes; i++)
        if (!content[i])
            content[i] = ' ';
    const cJSON *entry = summary_entry(sweep_summary(folder, "out"), 0);
    assert_contains(content, _i ? "</version><gauge_fixing><gauge>coulomb</gauge>"
                                : "</version><gauge_file>");
    assert_contains(content, text("<gauge_fingerprint>%s</gauge_fingerprint>%s",
                                  qs_entry_text(entry, "gauge_fingerprint"),
                                  _i ? "</before_fixing></gauge_fixing>" : "<source>"));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_fixed_field_is_not_taken_for_its_file, 0, 2);
}
