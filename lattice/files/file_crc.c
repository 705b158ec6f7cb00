#include "lattice/files/file_crc.h"

#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "lattice/core/status.h"
#include "lattice/files/input.h"

enum { BLOCK_BYTES = 1 << 20 };

/* A CRC is linear: that of the file is the XOR of its parts', each moved past the bytes after it.
 */
static qs_status sum_share(const qs_input *input, const qs_comm *comm, uint64_t *term,
                           qs_error *error) {
    const int64_t share = input->size / qs_comm_size(comm), start = share * qs_comm_rank(comm);
    const int64_t end = qs_comm_rank(comm) == qs_comm_size(comm) - 1 ? input->size : start + share;
    unsigned char *block = malloc(BLOCK_BYTES);
    qs_status status = qs_comm_allocated(NULL, block != NULL, "a file buffer", error);
    uLong sum = 0;
    for (int64_t at = start; status == QS_OK && at < end; at += BLOCK_BYTES) {
        const uInt bytes = (uInt)(end - at < BLOCK_BYTES ? end - at : BLOCK_BYTES);
        status = qs_input_read(input, block, bytes, at, error);
        if (status == QS_OK)
            sum = crc32(sum, block, bytes);
    }
    free(block);
    *term = crc32_combine(sum, 0, (z_off_t)(input->size - end));
    return status;
}

qs_status qs_file_crc(const char *path, const qs_comm *comm, char text[QS_CRC_TEXT],
                      qs_error *error) {
    qs_input input;
    uint64_t sum = 0;
    qs_status status = qs_input_open(&input, path, error);
    if (status == QS_OK)
        status = sum_share(&input, comm, &sum, error);
    qs_input_close(&input);
    if (status != QS_OK)
        qs_error_prefix(error, "%s", path);
    qs_comm_xor(comm, &sum, 1);
    snprintf(text, QS_CRC_TEXT, "%08x", (uint32_t)sum);
    return qs_comm_agree(comm, status, error);
}
