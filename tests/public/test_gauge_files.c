/* Files written by other codes load with the values in their index. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/formats/gauge_file.h"
#include "tests/support/gauge_files.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

enum { NAME, LATTICE, PLAQUETTE, LINK_TRACE, FORMAT, COLUMNS };

static qs_gauge_format format_called(const char *description) {
    static const char *const starts[] = {"NERSC",      "ILDG ",      "MILC",
                                         "openQCD",    "DDalphaAMG", "SciDAC",
                                         "ILDG (bare", "Bridge++",   "SuiteSparse"};
    int format = QS_FORMAT_MATRIX_MARKET;
    while (format > 0 && strncmp(description, starts[format], strlen(starts[format])) != 0)
        format--;
    return (qs_gauge_format)format;
}

static void check_file(const char *folder, char *const row[COLUMNS]) {
    int extents[4];
    char *rest = row[LATTICE];
    for (int mu = 0; mu < 4; mu++)
        extents[mu] = (int)strtol(rest + (mu > 0), &rest, 10);
    const qs_gauge_format format = format_called(row[FORMAT]);
    qs_read_options options = {0};
    if (format == QS_FORMAT_LIME || format == QS_FORMAT_BRIDGE)
        memcpy(options.extents, extents, sizeof extents);
    qs_gauge *gauge;
    qs_gauge_info info;
    qs_error error;
    ASSERT_OK(qs_gauge_load(text("%s/%s", folder, row[NAME]), &options, &gauge, &info, &error));
    qs_gauge_destroy(gauge);
    ck_assert_int_eq(info.format, format);
    ck_assert_ptr_null(strstr(notes_of(&info), "scrambled"));
    ck_assert_ptr_null(strstr(notes_of(&info), "does not close"));
    ck_assert_mem_eq(info.extents, extents, sizeof extents);
    ck_assert_double_eq_tol(info.plaquette, strtod(row[PLAQUETTE], NULL), 2e-12);
    ck_assert_double_eq_tol(info.link_trace, strtod(row[LINK_TRACE], NULL), 2e-12);
    ck_assert_int_eq(info.sign_undone, strstr(row[NAME], "quda") != NULL);
    if (format == QS_FORMAT_NERSC || format == QS_FORMAT_MILC || format == QS_FORMAT_SCIDAC)
        ck_assert_int_eq(info.checksum, QS_CHECK_OK);
}

START_TEST(every_file_of_the_index_loads_with_its_values) {
    const char *folder = getenv("QUARKSHIFT_PUBLIC_DATA");
    ck_assert_msg(folder, "QUARKSHIFT_PUBLIC_DATA is not set");
    char *lines;
    strtok_r(read_file(text("%s/index.tsv", folder), NULL), "\n", &lines);
    int files = 0;
    for (char *line; (line = strtok_r(NULL, "\n", &lines)); files++) {
        char *row[COLUMNS];
        for (int column = 0; column < COLUMNS; column++) {
            const char *cell = strsep(&line, "\t");
            row[column] = text("%s", cell ? cell : "");
        }
        check_file(folder, row);
    }
    ck_assert_int_gt(files, 0);
}
END_TEST

static const char *variants_folder(void) {
    const char *folder = getenv("QUARKSHIFT_PUBLIC_DATA");
    return text("%s/../variants", folder ? folder : ".");
}

/* One field as several writers lay it out. */
START_TEST(the_variants_beside_the_folder_hold_one_field) {
    static const char *const names[] = {"two_rows.ildg",        "zero_sums.milc",
                                        "doubles.milc",         "magic_20104.milc",
                                        "grid_checkpoint.lime", "scrambled_extents.nersc"};
    const char *folder = variants_folder();
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        qs_gauge *gauge;
        qs_gauge_info info;
        qs_error error;
        ASSERT_OK(qs_gauge_load(text("%s/%s", folder, names[i]), NULL, &gauge, &info, &error));
        qs_gauge_destroy(gauge);
        if (strstr(names[i], "scrambled"))
            assert_contains(notes_of(&info), "as 2x4x4x6 gives");
        else
            ck_assert_double_eq_tol(info.plaquette, 0.5905771, 1e-7);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_file_of_the_index_loads_with_its_values);
    if (file_exists(variants_folder()))
        tcase_add_test(tests, the_variants_beside_the_folder_hold_one_field);
    else
        skip_tests(1, "there is no folder `variants` beside the public files");
}
