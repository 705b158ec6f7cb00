#include "tests/support/gauge_files.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/harness.h"
#include "tests/support/program.h"

static const char *new_path(void) {
    return text("%s/field", scratch_folder());
}

static void append_real(byte_string *bytes, double value, int precision, bool big_endian) {
    const union {
        double value;
        uint64_t bits;
    } wide = {value};
    const union {
        float value;
        uint32_t bits;
    } narrow = {(float)value};
    const uint64_t bits = precision == 64 ? wide.bits : narrow.bits;
    for (int shift = 0; shift < precision; shift += 8)
        bytes->data[bytes->size++] =
            (unsigned char)(bits >> (big_endian ? precision - 8 - shift : shift));
}

byte_string link_bytes(const qs_gauge *gauge, int rows, int precision, bool big_endian) {
    byte_string bytes = {(unsigned char *)text("%*s", 576 * (int)gauge->geometry.volume, ""), 0};
    for (int64_t link = 0; link < 4 * gauge->geometry.volume; link++)
        for (int k = 0; k < 3 * rows; k++) {
            append_real(&bytes, creal(gauge->links[link].e[k / 3][k % 3]), precision, big_endian);
            append_real(&bytes, cimag(gauge->links[link].e[k / 3][k % 3]), precision, big_endian);
        }
    return bytes;
}

const char *file_of(const char *header, byte_string body) {
    const char *path = new_path();
    char *whole = text("%s%*s", header, (int)body.size, "");
    memcpy(whole + strlen(header), body.data, body.size);
    write_file(path, whole, strlen(header) + body.size);
    return path;
}

const char *nersc_file(const qs_gauge *gauge, const char *lines, byte_string links,
                       bool big_endian) {
    uint32_t sum = 0;
    for (size_t i = 0; i < links.size; i++)
        sum += (uint32_t)links.data[i] << 8 * (big_endian ? 3 - i % 4 : i % 4);
    const int *n = gauge->geometry.global;
    return file_of(text("BEGIN_HEADER\nCHECKSUM = %x\n%s\nDIMENSION_4 = %d\nDIMENSION_1 = %d\n"
                        "DIMENSION_2 = %d\nDIMENSION_3 = %d\nEND_HEADER\n",
                        sum, lines, n[3], n[0], n[1], n[2]),
                   links);
}

const char *written_file(const qs_gauge *gauge, qs_gauge_format format, int precision) {
    const char *path = new_path();
    const qs_write_options options = {.format = format, .precision = precision};
    qs_error error;
    ASSERT_OK(qs_gauge_write(gauge, path, &options, &error));
    return path;
}

void scale_time_links(qs_gauge *gauge, int t, double factor) {
    for (int64_t site = 0; site < gauge->geometry.volume; site++) {
        int x[4];
        qs_global_position(&gauge->geometry, site, x);
        for (int k = 0; k < 9 && x[3] == t; k++)
            gauge->links[4 * site + 3].e[k / 3][k % 3] *= factor;
    }
}

double gauge_distance(const qs_gauge *a, const qs_gauge *b) {
    ck_assert_mem_eq(a->geometry.local, b->geometry.local, sizeof a->geometry.local);
    double largest = 0;
    for (int64_t link = 0; link < 4 * a->geometry.volume; link++)
        for (int k = 0; k < 9; k++) {
            const double gap =
                cabs(a->links[link].e[k / 3][k % 3] - b->links[link].e[k / 3][k % 3]);
            largest = isnan(gap) ? INFINITY : fmax(largest, gap);
        }
    qs_comm_max(a->geometry.comm, &largest, 1);
    return largest;
}

qs_gauge_info assert_loads_as(const char *path, const qs_read_options *options,
                              const qs_gauge *expected, double tolerance) {
    qs_gauge *gauge;
    qs_gauge_info info;
    qs_error error;
    ASSERT_OK(qs_gauge_load(path, options, &gauge, &info, &error));
    const double distance = gauge_distance(gauge, expected);
    ck_assert_double_le(distance, tolerance);
    qs_gauge_destroy(gauge);
    return info;
}

const char *gauge_refusal(const char *path, const qs_read_options *options) {
    qs_gauge *gauge;
    qs_error error;
    const qs_status status = qs_gauge_load(path, options, &gauge, NULL, &error);
    ck_assert_int_ne(status, QS_OK);
    ck_assert_int_eq(status, error.status);
    ck_assert_ptr_null(gauge);
    assert_contains(error.message, path);
    return text("%s", error.message);
}

const char *notes_of(const qs_gauge_info *info) {
    const char *all = "";
    for (int i = 0; i < info->note_count; i++)
        all = text("%s%s\n", all, info->notes[i]);
    return all;
}

static const double complex collection_gamma[4][4][4] = {
    {{0, 0, 0, I}, {0, 0, I, 0}, {0, -I, 0, 0}, {-I, 0, 0, 0}},
    {{0, 0, 0, 1}, {0, 0, -1, 0}, {0, -1, 0, 0}, {1, 0, 0, 0}},
    {{0, 0, I, 0}, {0, 0, 0, -I}, {-I, 0, 0, 0}, {0, I, 0, 0}},
    {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, -1, 0}, {0, 0, 0, -1}}};

static void print_hops(FILE *file, const qs_gauge *gauge, int site, int mu) {
    const int *extents = gauge->geometry.global;
    int x[4];
    qs_box_position(extents, site, x);
    x[mu] = (x[mu] + 1) % extents[mu];
    const int ahead = (int)qs_box_index(extents, x);
    const qs_su3 *u = &gauge->links[4 * site + mu];
    for (int n = 0; n < 2 * 144; n++) {
        const int back = n / 144, r = n / 12 % 12, c = n % 12;
        const double complex spin =
            (r / 3 == c / 3) + (back ? 1 : -1) * collection_gamma[mu][r / 3][c / 3];
        const double complex value = spin * (back ? conj(u->e[c % 3][r % 3]) : u->e[r % 3][c % 3]);
        if (spin != 0)
            fprintf(file, "%d %d %.10f %.10f\n", 12 * (back ? ahead : site) + r + 1,
                    12 * (back ? site : ahead) + c + 1, creal(value), cimag(value));
    }
}

static void print_hopping_matrix(FILE *file, const qs_gauge *gauge, const char *line_end) {
    const int volume = (int)gauge->geometry.volume;
    fprintf(file, "%%%%MatrixMarket matrix coordinate complex general%s%d %d %d%s", line_end,
            12 * volume, 12 * volume, 12 * 39 * volume, line_end);
    for (int link = 0; link < 4 * volume; link++)
        print_hops(file, gauge, link / 4, link % 4);
}

static void print_numbers(FILE *file, const qs_gauge *gauge, const char *line_end) {
    for (int64_t k = 0; k < 36 * gauge->geometry.volume; k++) {
        const double complex entry = gauge->links[k / 9].e[k % 9 / 3][k % 3];
        fprintf(file, "%.14e%s%.17g%s", creal(entry), line_end, cimag(entry), line_end);
    }
}

const char *text_file(const qs_gauge *gauge, qs_gauge_format format, const char *line_end) {
    const char *path = new_path();
    if (qs_comm_rank(test_world()) == 0) {
        FILE *file = fopen(path, "w");
        ck_assert_ptr_nonnull(file);
        (format == QS_FORMAT_BRIDGE ? print_numbers : print_hopping_matrix)(file, gauge, line_end);
        ck_assert_int_eq(fclose(file), 0);
    }
    qs_comm_any(test_world(), false); /* the others wait for the file */
    return path;
}
