/* Moves a four-dimensional array of equal records between a file and the ranks, a few MiB at a
 * time, with its checksum. Each rank reads its own share. The calls are collective. */
#ifndef QS_FORMATS_FILE_ARRAY_H
#define QS_FORMATS_FILE_ARRAY_H

#include "lattice/core/geometry.h"
#include "lattice/files/atomic_file.h"
#include "lattice/files/input.h"
#include "lattice/formats/checksum.h"

typedef struct qs_file_array {
    const qs_comm *comm;
    int global[4], local[4], origin[4]; /* the file's fastest index first */
    size_t bytes;                       /* of one record */
    qs_sum_kind sum_kind;
    bool big_endian;
    bool parallel; /* each rank writes its own share if it can; else rank 0 writes all */
    /* Decodes or encodes this rank's record number `record`. Many threads call it at once. */
    void (*convert)(const void *user, int64_t record, unsigned char *bytes);
    const void *user;
} qs_file_array;

/* One record for each site, in natural order; the caller fills in the rest. */
qs_file_array qs_file_array_of_sites(const qs_geometry *geometry);

qs_status qs_file_array_read(const qs_file_array *array, const qs_input *input, int64_t offset,
                             qs_sums *sums, qs_error *error);

/* Into a file that rank 0 has open. `sums` may be NULL. */
qs_status qs_file_array_write_into(const qs_file_array *array, const qs_atomic_file *file,
                                   int64_t offset, qs_sums *sums, qs_error *error);

/* What stands before and after the records. Its writers bound their texts to fit. */
typedef struct qs_frame_part {
    size_t size;
    unsigned char bytes[16384];
} qs_frame_part;
typedef struct qs_frame {
    qs_frame_part head, tail;
} qs_frame;

/* Fills an empty frame. The size of the head must not depend on the sums. */
typedef void (*qs_framer)(const void *label, qs_sums sums, qs_frame *frame);

qs_status qs_file_array_write(const qs_file_array *array, qs_framer framer, const void *label,
                              const char *path, qs_error *error);

#endif
