/* The few kinds of HDF5 object that results are made of. Failure is a negative id or false. */
#ifndef QS_RESULTS_H5_H
#define QS_RESULTS_H5_H

#include <cjson/cJSON.h>
#include <hdf5.h>
#include <stdbool.h>

#include "lattice/files/atomic_file.h"

/* Opens a file, without HDF5's own locking and printing. */
hid_t qs_h5_open(const char *path, unsigned flags);

/* It fails with QS_BAD_INPUT for what it cannot read. */
typedef qs_status qs_h5_reader(hid_t file, void *user, qs_error *error);

/* Opens a file for `reader`, and closes it with all its objects. If a system call fails meanwhile,
 * the status is QS_IO_ERROR whatever the reader made of it. So QS_BAD_INPUT is about the file's
 * content alone. A message does not name the file. A damaged file can crash this: see child.h. */
qs_status qs_h5_read(const char *path, qs_h5_reader *reader, void *user, qs_error *error);

/* Starts an HDF5 file in the empty temporary of `file`, with `bytes` reserved on the disk. HDF5
 * cannot close a file once a write has failed, so a full disk must show here. */
qs_status qs_h5_start(const qs_atomic_file *file, int64_t bytes, hid_t *id, qs_error *error);

/* The compound {r, i} of 32 or 64 bits a part. Close it with H5Tclose. */
hid_t qs_h5_complex(int precision);

/* Makes the dataset and the groups above it. `data` is NULL if blocks will follow. */
bool qs_h5_dataset(hid_t file, const char *name, hid_t type, int rank, const hsize_t *shape,
                   const void *data);
/* Makes a dataset whose room in the file is fixed at once, and which HDF5 leaves unwritten. */
bool qs_h5_set_aside(hid_t file, const char *name, hid_t type, int rank, const hsize_t *shape);
/* Where its data start in the file, or -1 unless it has at least `bytes` in one piece. */
int64_t qs_h5_offset(hid_t file, const char *name, int64_t bytes);
bool qs_h5_write_block(hid_t file, const char *name, hid_t type, int rank, const hsize_t *start,
                       const hsize_t *count, const void *data);
/* The dataset gets the checksum of its text, as the attribute `checksum`. */
bool qs_h5_write_json(hid_t file, const char *name, const cJSON *document);
/* The caller deletes it. NULL if there is no such text, or it fails its checksum or is not JSON. */
cJSON *qs_h5_read_json(hid_t file, const char *name);

/* Attributes of the root. A `count` of 0 makes a scalar. */
bool qs_h5_attribute(hid_t file, const char *name, hid_t type, hsize_t count, const void *data);
bool qs_h5_text_attribute(hid_t file, const char *name, const char *text);
/* The caller frees it. NULL if there is no such text, of fixed or of variable length. */
char *qs_h5_read_text_attribute(hid_t file, const char *name);
/* -1 if there is no such number. */
int qs_h5_read_integer_attribute(hid_t file, const char *name);

#endif
