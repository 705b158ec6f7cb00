#include "lattice/formats/checksum.h"

#include <stdio.h>
#include <zlib.h>

#include "lattice/files/bytes.h"

static uint32_t rotate(uint32_t word, unsigned bits) {
    return word << bits | word >> (-bits & 31);
}

static qs_sums milc_term(size_t width, bool big_endian, const unsigned char *record, size_t bytes,
                         int64_t index) {
    const int64_t first_word = index * (int64_t)(bytes / width);
    unsigned by29 = (unsigned)(first_word % 29), by31 = (unsigned)(first_word % 31);
    qs_sums sums = {0};
    for (size_t at = 0; at < bytes; at += width) {
        const uint32_t word = qs_load32(record + at, big_endian) +
                              (width == 8 ? qs_load32(record + at + 4, big_endian) : 0);
        sums.mod29 ^= rotate(word, by29);
        sums.mod31 ^= rotate(word, by31);
        by29 = by29 == 28 ? 0 : by29 + 1;
        by31 = by31 == 30 ? 0 : by31 + 1;
    }
    return sums;
}

qs_sums qs_sums_of_record(qs_sum_kind kind, bool big_endian, const unsigned char *record,
                          size_t bytes, int64_t index) {
    if (kind == QS_SUM_MILC || kind == QS_SUM_MILC_64)
        return milc_term(kind == QS_SUM_MILC ? 4 : 8, big_endian, record, bytes, index);
    if (kind == QS_SUM_SCIDAC) {
        const uint32_t crc = (uint32_t)crc32(0, record, (unsigned)bytes);
        return (qs_sums){0, rotate(crc, (unsigned)(index % 29)),
                         rotate(crc, (unsigned)(index % 31))};
    }
    uint32_t total = 0;
    for (size_t at = 0; at < bytes; at += 4)
        total += qs_load32(record + at, big_endian);
    return (qs_sums){total, 0, 0};
}

qs_sums qs_sums_over_ranks(const qs_comm *comm, qs_sums sums) {
    uint64_t total = sums.total, rotated[2] = {sums.mod29, sums.mod31};
    qs_comm_sum_integers(comm, &total, 1);
    qs_comm_xor(comm, rotated, 2);
    return (qs_sums){(uint32_t)total, (uint32_t)rotated[0], (uint32_t)rotated[1]};
}

void qs_sums_print(qs_sum_kind kind, qs_sums sums, char text[QS_SUMS_TEXT]) {
    if (kind == QS_SUM_NERSC)
        snprintf(text, QS_SUMS_TEXT, "%08x", sums.total);
    else
        snprintf(text, QS_SUMS_TEXT, "%08x %08x", sums.mod29, sums.mod31);
}
