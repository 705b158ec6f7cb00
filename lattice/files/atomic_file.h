/* A file that appears under its name only when whole. It is written as ".<name>.<unique>.tmp" in
 * the same folder, flushed to the disk and renamed. These calls do not communicate. */
#ifndef QS_FILES_ATOMIC_FILE_H
#define QS_FILES_ATOMIC_FILE_H

#include "quarkshift.h"

enum { QS_PATH_BYTES = 4096 };

/* All zero is a closed file. */
typedef struct qs_atomic_file {
    char path[QS_PATH_BYTES];
    char temporary[QS_PATH_BYTES]; /* a library such as HDF5 may write to this name itself */
    int descriptor;
} qs_atomic_file;

/* Creates the empty temporary file. Follow a success with commit or discard. */
qs_status qs_atomic_open(qs_atomic_file *file, const char *path, qs_error *error);
qs_status qs_atomic_write(const qs_atomic_file *file, const void *data, size_t bytes,
                          int64_t offset, qs_error *error);
/* Takes the disk space for `bytes` now, so that a full disk shows before the work. A file system
 * that cannot do so is left alone. */
qs_status qs_atomic_reserve(const qs_atomic_file *file, int64_t bytes, qs_error *error);
/* Replaces what was under the final name. If it fails, it discards. */
qs_status qs_atomic_commit(qs_atomic_file *file, qs_error *error);
/* Does nothing to a closed file. */
void qs_atomic_discard(qs_atomic_file *file);

/* The error of a write that failed with this errno. */
qs_status qs_cannot_write(const char *path, int cause, qs_error *error);

/* Open, write and commit. */
qs_status qs_atomic_save(const char *path, const void *data, size_t bytes, qs_error *error);

#endif
