#include "tests/support/sweeps.h"

#include <dirent.h>
#include <hdf5.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "src/results/lock.h"

const int tiny_lattice[4] = {2, 2, 2, 4};

/* Zeroed memory that lasts until the test ends. */
static void *lasting(size_t bytes) {
    return memset(text("%*s", (int)bytes, ""), 0, bytes);
}

static void leave(void *memory) {
    (void)memory;
}

void write_gauge(const char *path, const int extents[4], double disorder, uint64_t seed) {
    qs_error error;
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, disorder, seed);
    ASSERT_OK(qs_gauge_write(gauge, path, NULL, &error));
    qs_gauge_destroy(gauge);
}

const char *sweep_folder(const int extents[4], int configurations) {
    const char *folder = scratch_folder();
    for (int i = 0; i < configurations; i++)
        write_gauge(text("%s/conf.%d", folder, i), extents, WEAK_FIELD, (uint64_t)i);
    write_text(text("%s/run.yaml", folder),
               "gauge:\n  files: conf.*\naction:\n  masses: [0.5, 0.2, 1]\n");
    return folder;
}

program_result run_with(const char *folder, const char *output, const char *sections) {
    write_text(text("%s/run.yaml", folder), text("gauge: {files: conf.0}\n%s\n", sections));
    return SWEEP(folder, "--set", text("output.directory=%s", output));
}

const char *open_folder(const int extents[4], qs_gauge_format format) {
    const char *folder = scratch_folder();
    qs_error error;
    qs_gauge *gauge = random_gauge(extents, NULL, NULL, WEAK_FIELD, 0);
    open_time_boundary(gauge);
    ASSERT_OK(qs_gauge_write(gauge, text("%s/conf.0", folder),
                             &(qs_write_options){.format = format}, &error));
    qs_gauge_destroy(gauge);
    return folder;
}

const char *least_memory(const char *folder) {
    int refused = 0, fits = 4096;
    while (fits - refused > 1) {
        const int middle = (refused + fits) / 2;
        const program_result plan =
            SWEEP(folder, "--dry-run", "--set", text("solver.memory=%d KiB", 64 * middle));
        *(plan.status == 0 ? &fits : &refused) = middle;
    }
    return text("solver.memory=%d KiB", 64 * fits);
}

const cJSON *lasting_json(const char *content) {
    cJSON_InitHooks(&(cJSON_Hooks){lasting, leave});
    const cJSON *document = cJSON_Parse(content);
    cJSON_InitHooks(NULL);
    ck_assert_msg(document, "not JSON: %.200s", content);
    return document;
}

const cJSON *sweep_summary(const char *folder, const char *output) {
    return lasting_json(read_file(text("%s/%s/summary.json", folder, output), NULL));
}

static const cJSON *listed(const cJSON *object, const char *key, int index) {
    const cJSON *item = cJSON_GetArrayItem(cJSON_GetObjectItem(object, key), index);
    ck_assert_msg(item, "there is no %s[%d]", key, index);
    return item;
}

const cJSON *summary_entry(const cJSON *summary, int configuration) {
    return listed(summary, "configurations", configuration);
}

const cJSON *entry_mass(const cJSON *entry, int mass) {
    return listed(entry, "masses", mass);
}

const char *summary_statuses(const cJSON *summary) {
    const char *all = "";
    for (const cJSON *entry = summary_entry(summary, 0); entry; entry = entry->next)
        all = text("%s%s%s", all, *all ? " " : "", qs_entry_text(entry, "status"));
    return all;
}

complex_dataset read_dataset(const char *folder, const char *file, const char *name) {
    const hid_t id = H5Fopen(text("%s/%s", folder, file), H5F_ACC_RDONLY, H5P_DEFAULT);
    const hid_t set = H5Dopen2(id, name, H5P_DEFAULT), space = H5Dget_space(set);
    hsize_t shape[H5S_MAX_RANK] = {1};
    ck_assert_msg(H5Sget_simple_extent_dims(space, shape, NULL) > 0, "no %s in %s", name, file);
    const size_t count = (size_t)H5Sget_simple_extent_npoints(space);
    double complex *values = lasting(count * sizeof *values);
    const hid_t type = H5Tcreate(H5T_COMPOUND, sizeof *values);
    H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE);
    ck_assert_int_ge(H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), 0);
    H5Tclose(type);
    H5Sclose(space);
    H5Dclose(set);
    H5Fclose(id);
    return (complex_dataset){shape[0], count / shape[0], values};
}

double row_distance(complex_dataset found, size_t row, complex_dataset expected, size_t other_row) {
    ck_assert_uint_eq(found.row_length, expected.row_length);
    double gap = 0, scale = 0;
    for (size_t i = 0; i < found.row_length; i++) {
        const double complex value = expected.values[other_row * found.row_length + i];
        const double difference = cabs(found.values[row * found.row_length + i] - value);
        gap = isnan(difference) ? INFINITY : fmax(gap, difference);
        scale = fmax(scale, cabs(value));
    }
    return gap / scale;
}

bool row_is_nan(complex_dataset dataset, size_t row) {
    size_t count = 0;
    for (size_t i = 0; i < dataset.row_length; i++)
        count += isnan(creal(dataset.values[row * dataset.row_length + i])) != 0;
    ck_assert(count == 0 || count == dataset.row_length);
    return count > 0;
}

void assert_same_dataset(complex_dataset found, complex_dataset expected, double tolerance) {
    ck_assert_uint_eq(found.rows, expected.rows);
    for (size_t row = 0; row < found.rows; row++)
        ck_assert_double_le(row_distance(found, row, expected, row), tolerance);
}

void assert_same_results(const char *folder, const char *found, const char *expected) {
    static const char *const names[] = {"/mesons/pion", "/baryons/nucleon"};
    for (int i = 0; i < 2; i++)
        assert_same_dataset(read_dataset(folder, found, names[i]),
                            read_dataset(folder, expected, names[i]), 1e-8);
}

const char *folder_listing(const char *folder, const char *output) {
    struct dirent **names;
    const int count = scandir(text("%s/%s", folder, output), &names, NULL, alphasort);
    ck_assert_int_ge(count, 0);
    const char *all = "";
    for (int i = 0; i < count; i++) {
        if (strspn(names[i]->d_name, ".") < strlen(names[i]->d_name) &&
            strcmp(names[i]->d_name, QS_LOCK_NAME) != 0)
            all = text("%s%s%s", all, *all ? " " : "", names[i]->d_name);
        free(names[i]);
    }
    free(names);
    return all;
}

const char *file_stamp(const char *folder, const char *file) {
    struct stat about;
    ck_assert_int_eq(stat(text("%s/%s", folder, file), &about), 0);
    return text("%ju %jd.%ld", (uintmax_t)about.st_ino, (intmax_t)about.st_mtim.tv_sec,
                about.st_mtim.tv_nsec);
}

int count_occurrences(const char *whole, const char *part) {
    int count = 0;
    for (const char *at = strstr(whole, part); at; at = strstr(at + 1, part))
        count++;
    return count;
}
