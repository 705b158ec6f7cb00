/* The checksums of lattice files. Each is a sum or an XOR of terms, one for each record, so any
 * thread or rank can take any share. */
#ifndef QS_FORMATS_CHECKSUM_H
#define QS_FORMATS_CHECKSUM_H

#include "lattice/core/comm.h"

typedef enum qs_sum_kind {
    QS_SUM_SCIDAC,
    QS_SUM_NERSC,
    QS_SUM_MILC,
    QS_SUM_MILC_64 /* GLU's: the word of a double is the sum of its halves */
} qs_sum_kind;

/* NERSC has `total`; the others have the XORs of words rotated by their index mod 29 and 31. */
typedef struct qs_sums {
    uint32_t total, mod29, mod31;
} qs_sums;

/* The term of the file's record number `index`. */
qs_sums qs_sums_of_record(qs_sum_kind kind, bool big_endian, const unsigned char *record,
                          size_t bytes, int64_t index);

static inline qs_sums qs_sums_join(qs_sums a, qs_sums b) {
    return (qs_sums){a.total + b.total, a.mod29 ^ b.mod29, a.mod31 ^ b.mod31};
}

qs_sums qs_sums_over_ranks(const qs_comm *comm, qs_sums sums);

enum { QS_SUMS_TEXT = 20 };
void qs_sums_print(qs_sum_kind kind, qs_sums sums, char text[QS_SUMS_TEXT]);

#endif
