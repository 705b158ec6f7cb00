/* The CRC-32 of a whole file, of which each rank reads a share. */
#ifndef QS_FILES_FILE_CRC_H
#define QS_FILES_FILE_CRC_H

#include "lattice/core/comm.h"

enum { QS_CRC_TEXT = 9 };

/* As eight hexadecimal digits. Collective. */
qs_status qs_file_crc(const char *path, const qs_comm *comm, char text[QS_CRC_TEXT],
                      qs_error *error);

#endif
