#include "tests/support/grown.h"

#include <glob.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/random.h"
#include "src/results/h5.h"

enum { MOST_DATASETS = 1000, MOST_FILES = 100 };

static const double TOLERANCE = 1e-6; /* single precision is among the cases */

typedef struct numbers {
    const char *name, *shape;
    size_t rows, row_length; /* in reals */
    bool is_complex;
    double *values;
} numbers;

typedef struct contents {
    int count;
    numbers sets[MOST_DATASETS];
} contents;

static void *lasting(size_t bytes) {
    return memset(text("%*s", (int)bytes, ""), 0, bytes);
}

static const char *leaf(const char *path) {
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

/* Sorted, and ended by NULL. */
static const char **files_like(const char *pattern) {
    glob_t found = {0};
    glob(pattern, GLOB_MARK, NULL, &found);
    ck_assert_uint_lt(found.gl_pathc, MOST_FILES);
    const char **paths = (const char **)lasting(MOST_FILES * sizeof *paths);
    for (size_t i = 0, count = 0; i < found.gl_pathc; i++)
        if (*leaf(found.gl_pathv[i]))
            paths[count++] = text("%s", found.gl_pathv[i]);
    globfree(&found);
    return paths;
}

const char *snapshot(const char *folder) {
    const char *copy = scratch_folder();
    for (const char **path = files_like(text("%s/*", folder)); *path; path++) {
        size_t bytes;
        const char *data = read_file(*path, &bytes);
        write_file(text("%s/%s", copy, leaf(*path)), data, bytes);
    }
    return copy;
}

static hid_t open_result(const char *folder, const char *name) {
    const hid_t file = H5Fopen(text("%s/%s.h5", folder, name), H5F_ACC_RDONLY, H5P_DEFAULT);
    ck_assert_msg(file >= 0, "%s has no whole result of %s", folder, name);
    return file;
}

static void leave(void *memory) {
    (void)memory;
}

const cJSON *result_json(const char *folder, const char *name, const char *dataset) {
    const hid_t file = open_result(folder, name);
    cJSON_InitHooks(&(cJSON_Hooks){lasting, leave});
    const cJSON *document = qs_h5_read_json(file, dataset);
    cJSON_InitHooks(NULL);
    H5Fclose(file);
    ck_assert(document);
    return document;
}

static void read_numbers(hid_t set, hid_t stored, numbers *into) {
    const hid_t space = H5Dget_space(set), pair = qs_h5_complex(64);
    hsize_t shape[H5S_MAX_RANK] = {1};
    const int rank = H5Sget_simple_extent_dims(space, shape, NULL);
    into->shape = text("%zu bytes", H5Tget_size(stored));
    for (int axis = 0; axis < rank; axis++)
        into->shape = text("%s x %llu", into->shape, (unsigned long long)shape[axis]);
    into->is_complex = H5Tget_class(stored) == H5T_COMPOUND;
    const size_t reals = (size_t)H5Sget_simple_extent_npoints(space) * (into->is_complex ? 2 : 1);
    into->rows = shape[0];
    into->row_length = reals / shape[0];
    into->values = lasting(reals * sizeof(double));
    ck_assert_int_ge(H5Dread(set, into->is_complex ? pair : H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL,
                             H5P_DEFAULT, into->values),
                     0);
    H5Tclose(pair);
    H5Sclose(space);
}

static herr_t add_object(hid_t root, const char *name, const H5L_info_t *link, void *user) {
    (void)link;
    contents *all = user;
    ck_assert_int_lt(all->count, MOST_DATASETS);
    numbers *next = &all->sets[all->count++];
    *next = (numbers){.name = text("%s", name), .shape = "no numbers"};
    const hid_t object = H5Oopen(root, name, H5P_DEFAULT);
    if (H5Iget_type(object) == H5I_DATASET) {
        const hid_t stored = H5Dget_type(object);
        if (H5Tget_class(stored) != H5T_STRING)
            read_numbers(object, stored, next);
        H5Tclose(stored);
    }
    return H5Oclose(object);
}

static const contents *read_result(const char *folder, const char *name) {
    contents *all = lasting(sizeof *all);
    const hid_t file = open_result(folder, name);
    ck_assert_int_ge(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, add_object, all), 0);
    H5Fclose(file);
    return all;
}

static bool agree(const double *found, const double *expected, size_t count) {
    double gap = 0, scale = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isnan(found[i]) != !isnan(expected[i]))
            return false;
        gap = fmax(gap, fabs(found[i] - expected[i]));
        scale = fmax(scale, fabs(expected[i]));
    }
    return gap <= TOLERANCE * scale + 1e-13;
}

static uint64_t big_endian(const char *bytes, size_t count) {
    uint64_t value = 0;
    for (size_t i = 0; i < count; i++)
        value = value << 8 | (unsigned char)bytes[i];
    return value;
}

/* The numbers in the LIME record of binary data. */
static const double *scidac_numbers(const char *path, size_t *count) {
    enum { HEADER = 144 };
    size_t bytes;
    const char *record = read_file(path, &bytes), *end = record + bytes;
    size_t width = sizeof(double);
    for (; strcmp(record + 16, "scidac-binary-data") != 0; ck_assert(record < end)) {
        const size_t length = big_endian(record + 8, 8);
        if (strstr(text("%.*s", (int)length, record + HEADER), "<precision>F"))
            width = sizeof(float);
        record += HEADER + (length + 7) / 8 * 8;
    }
    *count = big_endian(record + 8, 8) / width;
    double *values = lasting(*count * sizeof *values);
    for (size_t i = 0; i < *count; i++) {
        const uint64_t bits = big_endian(record + HEADER + i * width, width);
        float single;
        memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single);
        memcpy(&values[i], &bits, sizeof bits);
        values[i] = width == sizeof single ? single : values[i];
    }
    return values;
}

void assert_same_scidac_file(const char *found, const char *expected) {
    size_t count, expected_count;
    const double *ours = scidac_numbers(found, &count);
    const double *theirs = scidac_numbers(expected, &expected_count);
    ck_assert_msg(count == expected_count && agree(ours, theirs, count), "%s is not like %s", found,
                  expected);
}

static const char **scidac_files(const char *folder, const char *name) {
    return files_like(text("%s/%s.*.lime", folder, name));
}

static void assert_same_scidac_files(const char *found, const char *expected, const char *name) {
    const char **ours = scidac_files(found, name), **theirs = scidac_files(expected, name);
    size_t total = 0, bytes;
    for (; *ours && *theirs; ours++, theirs++, total += bytes) {
        ck_assert_str_eq(leaf(*ours), leaf(*theirs));
        assert_same_scidac_file(*ours, *theirs);
        read_file(*ours, &bytes);
    }
    ck_assert_msg(!*ours && !*theirs, "only one result has %s", *ours ? *ours : *theirs);
    if (total > 0)
        ck_assert_double_eq(qs_entry_number(result_json(found, name, "record"), "propagator_bytes"),
                            (double)total);
    ck_assert_ptr_null(strstr(folder_listing(found, "."), ".growing"));
    ck_assert_ptr_null(strstr(folder_listing(found, "."), ".tmp"));
}

static void assert_same_keys(const cJSON *found, const cJSON *expected, const char *const *equal) {
    ck_assert_int_eq(cJSON_GetArraySize(found), cJSON_GetArraySize(expected));
    for (const cJSON *item = expected->child; item; item = item->next)
        ck_assert_msg(cJSON_HasObjectItem(found, item->string), "%s is missing", item->string);
    for (; *equal; equal++) {
        const cJSON *item = cJSON_GetObjectItem(expected, *equal);
        ck_assert_msg(!item || cJSON_Compare(cJSON_GetObjectItem(found, *equal), item, true),
                      "%s differs", *equal);
    }
}

static void assert_same_records(const char *found, const char *expected, const char *name) {
    assert_same_keys(result_json(found, name, "settings"), result_json(expected, name, "settings"),
                     ARGUMENTS("gauge", "action", "source", "measure", "solver"));
    const cJSON *ours = result_json(found, name, "record");
    const cJSON *theirs = result_json(expected, name, "record");
    assert_same_keys(ours, theirs,
                     ARGUMENTS("status", "result", "noise", "source_positions", "source_files",
                               "gauge_fingerprint"));
    const int masses = cJSON_GetArraySize(qs_entry_list(theirs, "masses"));
    ck_assert_int_eq(cJSON_GetArraySize(qs_entry_list(ours, "masses")), masses);
    for (int i = 0; i < masses; i++) {
        const cJSON *mass = entry_mass(ours, i);
        assert_same_keys(mass, entry_mass(theirs, i),
                         ARGUMENTS("mass", "kappa", "twisted_mass", "status", "left_out"));
        ck_assert(qs_entry_number(mass, "residual") > 0 && qs_entry_list(mass, "history"));
    }
}

void assert_reads_like(const char *found, const char *expected, const char *name) {
    const contents *ours = read_result(found, name), *theirs = read_result(expected, name);
    ck_assert_int_eq(ours->count, theirs->count);
    for (const numbers *a = ours->sets, *b = theirs->sets; a < ours->sets + ours->count; a++, b++) {
        ck_assert_str_eq(text("%s: %s", a->name, a->shape), text("%s: %s", b->name, b->shape));
        for (size_t row = 0; row < a->rows; row++) {
            const double *one = a->values + row * a->row_length;
            const double *other = b->values + row * a->row_length;
            ck_assert_msg(strcmp(leaf(a->name), "residuals") == 0
                              ? (*one > 0 && *one < 1e-8) == (*other > 0 && *other < 1e-8)
                              : agree(one, other, a->row_length),
                          "row %zu of %s differs", row, a->name);
        }
    }
    assert_same_records(found, expected, name);
    assert_same_scidac_files(found, expected, name);
}

static uint64_t row_hash(const numbers *set, size_t row) {
    const bool any_order = strstr(set->name, "unequal") != NULL;
    uint64_t sum = 0;
    for (size_t i = 0; i < set->row_length; i++) {
        const double value = set->values[row * set->row_length + i];
        uint64_t bits;
        memcpy(&bits, &(double){any_order ? fabs(value) : value}, sizeof bits);
        sum += qs_mix_bits(bits + (any_order ? 0 : i));
    }
    return sum;
}

static bool holds_row(const contents *all, const numbers *set, size_t row) {
    const uint64_t hash = row_hash(set, row);
    for (const numbers *other = all->sets; other < all->sets + all->count; other++)
        for (size_t i = 0; strcmp(leaf(other->name), leaf(set->name)) == 0 && i < other->rows; i++)
            if (row_hash(other, i) == hash)
                return true;
    return false;
}

static bool holds_file(const char **files, const char *path) {
    size_t bytes, other_bytes;
    const char *data = read_file(path, &bytes);
    for (; *files; files++) {
        const char *other = read_file(*files, &other_bytes);
        if (bytes == other_bytes && memcmp(data, other, bytes) == 0)
            return true;
    }
    return false;
}

void assert_bits_kept(const char *before, const char *after, const char *name) {
    const contents *old = read_result(before, name), *now = read_result(after, name);
    for (const numbers *set = old->sets; set < old->sets + old->count; set++) {
        const bool counts =
            set->is_complex || strstr(set->name, "masses") || strcmp(set->name, "kappas") == 0;
        for (size_t row = 0; counts && row < set->rows; row++)
            ck_assert_msg(isnan(set->values[row * set->row_length]) || holds_row(now, set, row),
                          "row %zu of %s has changed", row, set->name);
    }
    for (const char **path = scidac_files(before, name); *path; path++)
        ck_assert_msg(holds_file(scidac_files(after, name), *path), "%s has changed", leaf(*path));
}
