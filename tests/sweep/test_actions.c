/* Every action from the run file to the result. */
#include <glob.h>
#include <math.h>
#include <stdlib.h>

#include "tests/support/sources.h"
#include "tests/support/sweeps.h"

#define RESULT "out/conf.0.h5"
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static const int long_lattice[4] = {2, 2, 2, 8};

static const cJSON *first_entry(const char *folder) {
    return summary_entry(sweep_summary(folder, "out"), 0);
}

/* Computed with the routines of openQCD 2.4.2: the pion, and the first component of the propagator
 * at (1, 0, 2, 1), in our basis. */
static const struct {
    const char *file, *action, *position;
    double pion[8];
    int site;
    double component[2];
} from_openqcd[] = {
    {"open_a_4x4x4x8.openqcd",
     "kappas: 0.13, csw: 1.769, cf: 1.3",
     "[0, 0, 0, 3]",
     {1.2639619503969, 0.11695994409958, 0.02410394010906, 0.004070881182287, 0, 0,
      0.018671363651806, 0.13175178477545},
     97,
     {0.00086285176915602, -0.0015418225257624}},
    {"open_a_4x4x4x8.openqcd",
     "kappas: 0.13, csw: 1.769, clover: exponential, cf: 1.3",
     "[0, 0, 0, 3]",
     {1.1673954577809, 0.092535540853125, 0.016250996072342, 0.0024719491855984, 0, 0,
      0.012724260965131, 0.10108805377762},
     97,
     {0.00054064428072012, -0.0011210824849828}},
    {"periodic_4x6x4x8.openqcd",
     "kappas: 0.13, csw: 1.769, twisted_masses: 0.05",
     "[1, 4, 2, 3]",
     {1.2372100875734, 0.10412953700771, 0.019067072111319, 0.0046481650940192, 0.002075445494712,
      0.0042064087213762, 0.018221631660696, 0.10904043898057},
     145,
     {-3.2379982480354e-05, 0.00056284092410926}},
};

START_TEST(openqcd_is_reproduced) {
    const char *folder = scratch_folder();
    size_t bytes;
    const char *field = read_file(text("tests/data/openqcd/%s", from_openqcd[_i].file), &bytes);
    write_file(text("%s/conf.0", folder), field, bytes);
    assert_exit(run_with(folder, "out",
                         text("action: {%s}\nsource: {position: %s}\nsolver: {tolerance: 1e-13}\n"
                              "output: {propagators: hdf5}",
                              from_openqcd[_i].action, from_openqcd[_i].position)),
                0);
    const complex_dataset pion = read_dataset(folder, RESULT, "/mesons/pion");
    for (int t = 0; t < 8; t++)
        ck_assert_double_le(cabs(pion.values[t] - from_openqcd[_i].pion[t]),
                            1e-11 * from_openqcd[_i].pion[t]);
    const double *z = from_openqcd[_i].component;
    const complex_dataset propagator = read_dataset(folder, RESULT, "/propagator");
    ck_assert_double_lt(cabs(propagator.values[144 * from_openqcd[_i].site] - CMPLX(z[0], z[1])),
                        1e-13);
    ck_assert_str_eq(qs_entry_text(first_entry(folder), "time_boundary"),
                     _i < 2 ? "open" : "periodic");
    ck_assert(!cJSON_HasObjectItem(entry_mass(first_entry(folder), 0), "unresolved_from"));
}
END_TEST

START_TEST(only_twisted_quarks_lose_the_nucleon) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    assert_exit(run_with(folder, "plain", "action: {masses: 0.5}"), 0);
    const program_result run = run_with(folder, "out",
                                        "action: {masses: 0.5, twisted_masses: [0, 0.25, -0.25]}\n"
                                        "measure: {unequal_masses: true}");
    assert_exit(run, 0);
    assert_contains(run.err, "nucleon is left out");
    assert_contains(run.out, "-0.25");
    const complex_dataset nucleon = read_dataset(folder, RESULT, "/baryons/nucleon");
    ck_assert_double_lt(
        row_distance(nucleon, 0, read_dataset(folder, "plain/conf.0.h5", "/baryons/nucleon"), 0),
        1e-8);
    for (size_t i = nucleon.row_length; i < 3 * nucleon.row_length; i++)
        ck_assert(isnan(creal(nucleon.values[i])));
    for (int i = 0; i < 3; i++)
        ck_assert(cJSON_HasObjectItem(entry_mass(first_entry(folder), i), "left_out") == (i > 0));
    ck_assert(qs_entry_number(entry_mass(first_entry(folder), 2), "twisted_mass") == -0.25);
    /* S(mu) - S(-mu) = -2 i mu S(-mu) g5 S(mu) and S(-mu) = g5 S(mu)^+ g5 make the sums over t of
     * tr S(mu) S(mu)^+ equal for both signs; the pair of opposite signs is another meson. */
    const complex_dataset pion = read_dataset(folder, RESULT, "/mesons/pion");
    double complex gap = 0;
    for (size_t t = 0; t < pion.row_length; t++)
        gap += pion.values[pion.row_length + t] - pion.values[2 * pion.row_length + t];
    ck_assert_double_lt(cabs(gap), 1e-8);
    ck_assert_double_gt(
        row_distance(read_dataset(folder, RESULT, "/unequal_mesons/pion"), 2, pion, 1), 1e-4);
}
END_TEST

/* Smearing all three alike equals smearing the file, and each of the three has its own effect. */
START_TEST(each_smearing_starts_from_the_plain_field) {
    static const char links[] = "links: {type: stout, rho: 0.1}";
    const char *folder = sweep_folder(tiny_lattice, 1), *smeared = scratch_folder();
    assert_exit(RUN_PROGRAM("convert", text("%s/conf.0", folder), text("%s/conf.0", smeared),
                            "--format=nersc", "--links=stout", "--rho=0.1"),
                0);
    static const char pattern[] = "action: {masses: 0.5, csw: 1, %s}\n"
                                  "source: {type: smeared, steps: 2, %s}\n"
                                  "measure: {sink: {steps: 2, %s}}\noutput: {propagators: hdf5}";
    assert_exit(run_with(smeared, text("%s/by_hand", folder), text(pattern, "", "", "")), 0);
    assert_exit(run_with(folder, "all", text(pattern, links, links, links)), 0);
    assert_same_results(folder, "all/conf.0.h5", "by_hand/conf.0.h5");
    assert_exit(run_with(folder, "out", text(pattern, links, _i ? links : "", _i ? "" : links)), 0);
    static const char *const names[] = {"/mesons/pion", "/propagator"};
    for (int k = 0; k < 2; k++) {
        const double gap = row_distance(read_dataset(folder, RESULT, names[k]), 0,
                                        read_dataset(folder, "all/conf.0.h5", names[k]), 0);
        ck_assert(_i && k ? gap < 1e-8 : gap > 1e-5); /* the propagator has a point sink */
    }
}
END_TEST

/* One step before the source a heavy nucleon does not feel the edge, so it has the sign that it
 * has with periodic quarks. */
START_TEST(the_nucleon_takes_no_sign_where_nothing_wraps) {
    static const char pattern[] =
        "action: {masses: 2, boundary: [1, 1, 1, %d]}\nsource: {position: [0, 0, 0, 8]}";
    const int extents[4] = {2, 2, 2, 16};
    const char *periodic = sweep_folder(extents, 1);
    const char *folder = _i ? open_folder(extents, QS_FORMAT_NERSC) : periodic;
    assert_exit(run_with(periodic, "round", text(pattern, 1)), 0);
    assert_exit(run_with(folder, "out", text(pattern, -_i)), 0);
    const double complex expected =
        read_dataset(periodic, "round/conf.0.h5", "/baryons/nucleon").values[15];
    ck_assert_double_lt(
        cabs(read_dataset(folder, RESULT, "/baryons/nucleon").values[15] / expected - 1), 1e-2);
}
END_TEST

/* From t = 6 the only slices lie behind the source. */
START_TEST(resolution_counts_the_distance_on_an_open_field) {
    const char *folder = open_folder(long_lattice, QS_FORMAT_NERSC);
    assert_exit(run_with(folder, "out",
                         "action: {masses: 30}\nsource: {position: [0, 0, 0, 6]}\nsolver: "
                         "{tolerance: 1e-6, slice_tolerance: 1}"),
                0);
    const cJSON *mass = entry_mass(first_entry(folder), 0);
    const int from = (int)qs_entry_number(mass, "unresolved_from");
    ck_assert_msg(from > 1 && from < 6, "from %d", from);
}
END_TEST

static const struct {
    bool open;
    qs_gauge_format format;
    const char *sections, *message;
} unsuited[] = {
    {true, QS_FORMAT_OPENQCD, "action: {masses: 1}",
     "run.yaml: source.position has t = 0 (the default)"},
    {true, QS_FORMAT_ILDG,
     "action: {masses: 1}\nsource:\n- {position: [0, 0, 0, 1]}\n- {type: wall, position: [0, 0, 0, "
     "7]}",
     "line 5: source.1.position has t = 7"},
    {true, QS_FORMAT_DDALPHAAMG, "action: {masses: 1, twist: [0, 0, 0, 1]}",
     "line 2: action.twist"},
    {false, QS_FORMAT_NERSC, "action:\n  masses: 1\n  cf: 1.1", "line 4: action.cf is 1.1"}};

START_TEST(what_the_field_refutes_is_refused_before_any_work) {
    const char *folder = unsuited[_i].open ? open_folder(long_lattice, unsuited[_i].format)
                                           : sweep_folder(tiny_lattice, 1);
    const program_result run = run_with(folder, "out", unsuited[_i].sections);
    assert_exit(run, 2);
    assert_contains(run.err, unsuited[_i].message);
    ck_assert_str_eq(SWEEP(folder, "--dry-run").err, run.err);
    ck_assert(!file_exists(text("%s/out", folder)));
}
END_TEST

START_TEST(a_file_source_must_keep_off_the_end_slices) {
    const char *folder = open_folder(long_lattice, QS_FORMAT_NERSC);
    qs_spinor *columns = calloc(QS_COLUMNS * 64, sizeof *columns);
    ck_assert_ptr_nonnull(columns);
    for (int column = 0; column < QS_COLUMNS; column++)
        columns[64 * column + 8].e[0][0] = 1;
    columns[64 * QS_COLUMNS - 1].e[3][2] = _i;
    write_source_file(text("%s/source.h5", folder), "source", long_lattice, 0, columns);
    free(columns);
    const program_result run =
        run_with(folder, "out", "action: {masses: 1}\nsource: {type: file, file: source.h5}");
    assert_exit(run, _i);
    assert_contains(run.err, _i ? "is not zero on t = 7" : "converged");
}
END_TEST

START_TEST(resuming_compares_each_key) {
    static const char *const changes[] = {"action.links.rho=0.2",
                                          "action.clover_links=plain",
                                          "action.clover=exponential",
                                          "action.xi0=2",
                                          "action.nu=2",
                                          "action.csw_t=2",
                                          "action.cf=2",
                                          "source.links={type: hyp}",
                                          "measure.sink.links={type: hex}"};
    const char *folder = open_folder(long_lattice, QS_FORMAT_NERSC);
    assert_exit(
        run_with(folder, "out",
                 "action: {masses: 1, csw: 1, links: {type: stout, rho: 0.1}}\n"
                 "source: {type: smeared, position: [0, 0, 0, 3]}\nmeasure: {sink_steps: 1}"),
        0);
    assert_contains(SWEEP(folder, "--set", "action.csw_t=1").err, "skipped");
    for (int i = 0; i < COUNT(changes); i++) {
        const program_result run = SWEEP(folder, "--set", changes[i]);
        assert_exit(run, 2);
        const size_t section = strcspn(changes[i], ".") + 1;
        assert_contains(run.err,
                        text("differs in %.*s;",
                             (int)(section + strcspn(changes[i] + section, ".=")), changes[i]));
    }
}
END_TEST

static const struct {
    const char *action, *parts[3];
} labels[] = {
    {"twisted_masses: -0.5", {"<FermAct>QUARKSHIFT<", "<twisted_mass>-0.5<", "<Mass>1<"}},
    {"links: {type: hyp}",
     {"<FermAct>QUARKSHIFT<", "<links><type>hyp</type><alphas>0.75 ", "max_trace"}},
    {"csw: 1, clover: exponential",
     {"<FermAct>QUARKSHIFT<", "<clovCoeff>1<", "<clover>exponential<"}},
    {"csw: 1, csw_t: 0.5, xi0: 4, links: {type: stout, rho: 0.125, directions: space}",
     {"<FermAct>CLOVER</FermAct><Mass>1</Mass><clovCoeffR>1</clovCoeffR><clovCoeffT>0.5<",
      "<xi_0>4<", "<rho>0.125</rho><n_smear>1</n_smear><orthog_dir>3<"}},
    {"csw: 1, boundary: [1, 1, 1, 0]",
     {"<FermAct>QUARKSHIFT<", "<clovCoeff>1<", "<boundary>1 1 1 0<"}},
    {"boundary: [1, 1, 1, 0]", {"<FermAct>WILSON<", "SIMPLE_FERMBC", "<boundary>1 1 1 0<"}},
    {"csw: 1, twist: [1, 0, 2, 0]", {"<FermAct>CLOVER<", "SIMPLE_FERMBC", "<boundary>-1 1 1 -1<"}},
    {"twist: [0.25, 0, 0, 0]",
     {"<FermAct>QUARKSHIFT<", "<FermBC>QUARKSHIFT</FermBC></FermionBC>", "<boundary_im>0.707"}}};

START_TEST(a_scidac_file_names_its_action) {
    const char *folder = sweep_folder(tiny_lattice, 1);
    assert_exit(
        run_with(folder, "out",
                 text("action: {masses: 1, %s}\noutput: {propagators: scidac}", labels[_i].action)),
        0);
    size_t bytes;
    char *content = read_file(text("%s/out/conf.0.m0.lime", folder), &bytes);
    for (size_t i = 0; i < bytes; i++)
        if (!content[i])
            content[i] = ' ';
    for (int i = 0; i < 3; i++)
        assert_contains(content, labels[_i].parts[i]);
}
END_TEST

START_TEST(the_families_run_files_pass_a_dry_run) {
    glob_t found;
    ck_assert_int_eq(glob("configs/*.yaml", 0, NULL, &found), 0);
    const char *output = text("output.directory=%s/out", scratch_folder());
    int count = 0;
    /* The fields of the sweeps and of the demo have to be made first. */
    for (size_t i = 0; i < found.gl_pathc; i++)
        if (!strstr(found.gl_pathv[i], "-sweep") && !strstr(found.gl_pathv[i], "demo")) {
            assert_exit(RUN_PROGRAM("run", found.gl_pathv[i], "--dry-run", "--set", output), 0);
            count++;
        }
    globfree(&found);
    ck_assert_int_ge(count, 12);
}
END_TEST

START_TEST(ranks_do_not_change_the_results) {
    const char *folder = open_folder(long_lattice, QS_FORMAT_OPENQCD);
    assert_exit(
        run_with(
            folder, "one",
            "action: {masses: 1, twisted_masses: [0.1, 0], csw: 1, cf: 1.2, xi0: 2, links: {type: "
            "hex}}\n"
            "source: {type: smeared, position: [0, 1, 0, 5], links: {type: hyp}}\n"
            "measure: {sink: {steps: 2, links: {type: ape, alpha: 0.5, projection: unitary}}}"),
        0);
    assert_exit(SWEEP_ON_RANKS(2, folder, "--set", "parallel.grid=[1, 1, 1, 2]"), 0);
    assert_same_dataset(read_dataset(folder, RESULT, "/mesons/rho"),
                        read_dataset(folder, "one/conf.0.h5", "/mesons/rho"), 1e-8);
    const program_result run = SWEEP_ON_RANKS(2, folder, "--set", "source.position=null");
    ck_assert_int_ne(run.status, 0);
    ck_assert_int_eq(count_occurrences(run.err, "an end slice"), 1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, openqcd_is_reproduced, 0, COUNT(from_openqcd));
    tcase_add_test(tests, only_twisted_quarks_lose_the_nucleon);
    tcase_add_loop_test(tests, each_smearing_starts_from_the_plain_field, 0, 2);
    tcase_add_loop_test(tests, the_nucleon_takes_no_sign_where_nothing_wraps, 0, 2);
    tcase_add_test(tests, resolution_counts_the_distance_on_an_open_field);
    tcase_add_loop_test(tests, what_the_field_refutes_is_refused_before_any_work, 0,
                        COUNT(unsuited));
    tcase_add_loop_test(tests, a_file_source_must_keep_off_the_end_slices, 0, 2);
    tcase_add_test(tests, resuming_compares_each_key);
    tcase_add_loop_test(tests, a_scidac_file_names_its_action, 0, COUNT(labels));
    tcase_add_test(tests, the_families_run_files_pass_a_dry_run);
    add_tests_on_ranks(tests, ranks_do_not_change_the_results, 1);
}
