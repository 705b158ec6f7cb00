/* Every entry of references.json, a table of other codes' results, through the program. The table
 * lies two folders above the public files, and names its fields from the folder between. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lattice/core/gamma.h"
#include "lattice/gauge/observables.h"
#include "src/measure/momenta.h"
#include "tests/support/sweeps.h"

static const char *data_path(const char *name) {
    const char *folder = getenv("QUARKSHIFT_PUBLIC_DATA");
    char *full = folder ? realpath(folder, NULL) : NULL;
    const char *path = text("%s/../%s", full ? full : "", name);
    free(full);
    return path;
}

static cJSON *table;

static const cJSON *item(const cJSON *object, const char *key) {
    return cJSON_GetObjectItem(object, key);
}

static double number_at(const cJSON *list, int index) {
    return cJSON_GetNumberValue(cJSON_GetArrayItem(list, index));
}

static double complex pair_value(const cJSON *pair) {
    return CMPLX(number_at(pair, 0), number_at(pair, 1));
}

static const char *json_text(const cJSON *value) {
    char *printed = cJSON_PrintUnformatted(value);
    const char *copy = text("%s", printed);
    cJSON_free(printed);
    return copy;
}

static void assert_near(const cJSON *entry, double complex found, double complex expected,
                        double scale) {
    ck_assert_msg(cabs(found - expected) <= qs_entry_number(entry, "tolerance") * scale,
                  "%s: %.15g%+.15gi, not %.15g%+.15gi", qs_entry_text(entry, "name"), creal(found),
                  cimag(found), creal(expected), cimag(expected));
}

/* Bridge++'s file does not state its extents. */
static const char *extents_of(const cJSON *entry) {
    return strstr(qs_entry_text(entry, "file"), "bridge") ? "4x4x4x8" : NULL;
}

static const char *flag_value(const cJSON *value) {
    const char *json = json_text(value);
    return cJSON_IsNumber(value) ? json : text("%.*s", (int)strlen(json) - 2, json + 1);
}

static void check_plaquettes(const cJSON *entry) {
    const char *path = text("%s/smeared", scratch_folder());
    const char *arguments[24] = {"convert", data_path(qs_entry_text(entry, "file")), path,
                                 "--format=nersc"};
    int count = 4;
    if (extents_of(entry))
        arguments[count++] = text("--lattice=%s", extents_of(entry));
    for (const cJSON *key = item(entry, "links")->child; key && count < 23; key = key->next)
        arguments[count++] = text("--%s=%s", key->string, flag_value(key));
    assert_exit(program_wait(program_start(0, arguments, NULL)), 0);
    qs_error error;
    qs_gauge *gauge;
    qs_plaquette_parts parts;
    ASSERT_OK(qs_gauge_load(path, NULL, &gauge, NULL, &error));
    ASSERT_OK(qs_gauge_plaquette_parts(gauge, &parts, &error));
    qs_gauge_destroy(gauge);
    const double *p = parts.planes;
    assert_near(entry, (p[0] + p[1] + p[3]) / 3, number_at(item(entry, "values"), 0), 1);
    assert_near(entry, (p[2] + p[4] + p[5]) / 3, number_at(item(entry, "values"), 1), 1);
}

/* Returns the folder that holds the result, out/conf.h5. */
static const char *run_entry(const cJSON *entry) {
    const char *folder = scratch_folder();
    const cJSON *three_point = item(entry, "three_point");
    const char *measure =
        three_point ? text("{max_momentum_squared: 2, three_point: [%s]}", json_text(three_point))
                    : "{}";
    size_t bytes;
    const char *field = read_file(data_path(qs_entry_text(entry, "file")), &bytes);
    write_file(text("%s/conf", folder), field, bytes);
    write_text(text("%s/run.yaml", folder),
               text("gauge: {files: conf, lattice: %s}\naction: %s\nsource: %s\n"
                    "solver: {tolerance: 1e-14}\noutput: {propagators: hdf5}\nmeasure: %s\n",
                    extents_of(entry) ? extents_of(entry) : "auto",
                    json_text(item(entry, "action")), json_text(item(entry, "source")), measure));
    assert_exit(RUN_PROGRAM("run", text("%s/run.yaml", folder)), 0);
    return folder;
}

/* [sink spin][source spin][sink colour][source colour]; `slices` gets the extent in time. */
static const double complex *propagator_at(const char *folder, const cJSON *site, int *slices) {
    const cJSON *lattice = item(summary_entry(sweep_summary(folder, "out"), 0), "lattice");
    int extents[4], x[4];
    for (int mu = 0; mu < 4; mu++) {
        extents[mu] = (int)number_at(lattice, mu);
        x[mu] = (int)number_at(site, mu);
    }
    *slices = extents[3];
    return read_dataset(folder, "out/conf.h5", "/propagator").values +
           144 * qs_box_index(extents, x);
}

static void check_site(const cJSON *entry, const char *folder) {
    const cJSON *wanted = item(entry, "propagator");
    int slices;
    const double complex *found = propagator_at(folder, item(wanted, "site"), &slices);
    double complex expected[144];
    double largest = 0;
    for (int k = 0; k < 144; k++) {
        const int place[4] = {k / 36, k / 9 % 4, k / 3 % 3, k % 3};
        const cJSON *value = item(wanted, "value");
        for (int axis = 0; axis < 4; axis++)
            value = cJSON_GetArrayItem(value, place[axis]);
        expected[k] = pair_value(value);
        largest = fmax(largest, cabs(expected[k]));
    }
    for (int k = 0; k < 144; k++)
        assert_near(entry, found[k], expected[k], largest);
}

static void check_pion(const cJSON *entry) {
    const char *folder = run_entry(entry);
    const complex_dataset pion = read_dataset(folder, "out/conf.h5", "/mesons/pion");
    const cJSON *values = item(entry, "values");
    ck_assert_int_gt(cJSON_GetArraySize(values), 0);
    for (int t = 0; t < cJSON_GetArraySize(values); t++)
        assert_near(entry, pion.values[t], number_at(values, t), number_at(values, t));
    if (item(entry, "propagator"))
        check_site(entry, folder);
}

/* tmLQCD has exp(-i pi t / T) g_y S g_y, from a source at the origin. */
static void check_tmlqcd_site(const cJSON *entry, const char *folder, int index) {
    const cJSON *site = cJSON_GetArrayItem(item(entry, "sites"), index);
    const cJSON *values = cJSON_GetArrayItem(item(entry, "values"), index);
    int slices;
    const double complex *s = propagator_at(folder, site, &slices);
    const double complex phase = cexp(CMPLX(0, -M_PI * number_at(site, 3) / slices));
    const qs_gamma g = qs_gamma_product(2);
    for (int c = 0; c < cJSON_GetArraySize(item(entry, "columns")); c++) {
        const int column = (int)number_at(item(entry, "columns"), c), j = column / 3;
        for (int row = 0; row < 12; row++) {
            const int i = row / 3;
            const double complex ours =
                s[36 * g.column[i] + 9 * g.column[j] + 3 * (row % 3) + column % 3];
            const double complex expected =
                pair_value(cJSON_GetArrayItem(cJSON_GetArrayItem(values, c), row));
            assert_near(entry, phase * g.value[i] * ours * conj(g.value[j]), expected,
                        cabs(expected));
        }
    }
}

static size_t momentum_index(const qs_momenta *momenta, const cJSON *wanted) {
    const int n[3] = {(int)number_at(wanted, 0), (int)number_at(wanted, 1),
                      (int)number_at(wanted, 2)};
    int p = 0;
    while (p < momenta->count && memcmp(momenta->n[p], n, sizeof n) != 0)
        p++;
    ck_assert_int_lt(p, momenta->count);
    return (size_t)p;
}

/* `found` is [t]. The tolerance is relative to the largest of the entry's values at t. */
static void check_current(const cJSON *entry, int current, int momentum,
                          const double complex *found, int times) {
    const cJSON *values = item(entry, "values"), *other, *series;
    const cJSON *own = cJSON_GetArrayItem(cJSON_GetArrayItem(values, current), momentum);
    ck_assert_int_eq(cJSON_GetArraySize(own), times);
    for (int t = 0; t < times; t++) {
        double largest = 0;
        cJSON_ArrayForEach(other, values) {
            cJSON_ArrayForEach(series, other) {
                largest = fmax(largest, cabs(pair_value(cJSON_GetArrayItem(series, t))));
            }
        }
        /* Chroma leaves the boundary phase out of the conserved current. */
        const double sign = current == 19 && t == times - 1 ? -1 : 1;
        assert_near(entry, sign * found[t], pair_value(cJSON_GetArrayItem(own, t)), largest);
    }
}

static void check_three_point(const cJSON *entry) {
    const char *folder = run_entry(entry);
    const complex_dataset local = read_dataset(folder, "out/conf.h5", "/three_point/0/local");
    const complex_dataset conserved =
        read_dataset(folder, "out/conf.h5", "/three_point/0/conserved");
    qs_error error;
    qs_momenta momenta;
    ASSERT_OK(qs_momenta_init(&momenta, (const int[]){4, 4, 4, 8}, 2, &error));
    const size_t length = local.row_length / 16, times = length / (size_t)momenta.count;
    const cJSON *wanted = item(entry, "momenta");
    ck_assert_int_gt(cJSON_GetArraySize(wanted), 0);
    for (int i = 0; i < cJSON_GetArraySize(wanted); i++)
        for (size_t current = 0; current < 20; current++) {
            const double complex *found = current < 16 ? local.values + current * length
                                                       : conserved.values + (current - 16) * length;
            check_current(entry, (int)current, i,
                          found + times * momentum_index(&momenta, cJSON_GetArrayItem(wanted, i)),
                          (int)times);
        }
    qs_momenta_free(&momenta);
}

START_TEST(an_entry_is_reproduced) {
    const cJSON *entry = cJSON_GetArrayItem(table, _i);
    const char *quantity = qs_entry_text(entry, "quantity");
    if (!strcmp(quantity, "plaquettes")) {
        check_plaquettes(entry);
    } else if (!strcmp(quantity, "pion")) {
        check_pion(entry);
    } else if (!strcmp(quantity, "three-point")) {
        check_three_point(entry);
    } else {
        ck_assert_str_eq(quantity, "propagator");
        const char *folder = run_entry(entry);
        for (int site = 0; site < cJSON_GetArraySize(item(entry, "sites")); site++)
            check_tmlqcd_site(entry, folder, site);
    }
}
END_TEST

static char *whole_file(const char *path) {
    FILE *file = fopen(path, "r");
    char *content = NULL;
    size_t capacity = 0;
    if (file && (getdelim(&content, &capacity, '\0', file) < 0 || fclose(file) != 0))
        abort();
    return content;
}

void add_tests(TCase *tests) {
    char path[QS_PATH_BYTES];
    const char *folder = getenv("QUARKSHIFT_PUBLIC_DATA");
    snprintf(path, sizeof path, "%s/../../references.json", folder ? folder : "");
    char *content = whole_file(path);
    if (!content) {
        skip_tests(1, "there is no references.json two folders above the public files");
        return;
    }
    table = cJSON_Parse(content);
    free(content);
    /* A table that does not parse fails as its first entry. */
    for (int i = 0; i == 0 || i < cJSON_GetArraySize(table); i++)
        tcase_add_loop_test(tests, an_entry_is_reproduced, i, i + 1);
}
