#include "src/results/h5.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

#include "lattice/core/escape.h"
#include "lattice/core/status.h"

enum { EMPTY_FILE_BYTES = 8192, LONGEST_TEXT = 1 << 26 };

#define CHECKSUM_ATTRIBUTE "checksum"

/* Closes any kind of object, or nothing if making it failed. */
static bool release(hid_t id) {
    return id >= 0 && H5Idec_ref(id) >= 0;
}

static hid_t quiet_access(void) {
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
    H5Pset_file_locking(access, false, true);
#endif
    return access;
}

hid_t qs_h5_open(const char *path, unsigned flags) {
    const hid_t access = quiet_access();
    const hid_t file = H5Fopen(path, flags, access);
    release(access);
    return file;
}

/* A damaged address makes an argument invalid, which is no fault of the system. */
static bool is_system_error(int code) {
    return code && code != EINVAL && code != EOVERFLOW && code != EFAULT;
}

/* HDF5 tells of a failed system call only in its messages. */
static herr_t find_system_error(unsigned depth, const H5E_error2_t *step, void *cause) {
    (void)depth;
    const char *text = step->desc ? strstr(step->desc, "errno = ") : NULL;
    const int code = text ? (int)strtol(text + strlen("errno = "), NULL, 10) : 0;
    if (is_system_error(code))
        *(int *)cause = code;
    return 0;
}

static herr_t note_system_error(hid_t stack, void *cause) {
    return H5Ewalk2(stack, H5E_WALK_UPWARD, find_system_error, cause);
}

/* A damaged size also makes an allocation fail, but then a modest one succeeds. */
static bool memory_is_short(void) {
    void *volatile room = malloc(LONGEST_TEXT / 4);
    const bool lacking = !room;
    free(room);
    return lacking;
}

/* The lstat within H5Fopen leaves its cause only in errno. ENOMEM there may also come of a damaged
 * size, but then it comes again. */
static hid_t open_to_read(const char *path, hid_t access, int *cause) {
    errno = 0;
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    if (file >= 0 || *cause || !is_system_error(errno))
        return file;
    if (errno == ENOMEM)
        return H5Fopen(path, H5F_ACC_RDONLY, access);
    *cause = errno;
    return file;
}

qs_status qs_h5_read(const char *path, qs_h5_reader *reader, void *user, qs_error *error) {
    struct stat found;
    if (stat(path, &found) != 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s", strerror(errno));
    if (!S_ISREG(found.st_mode))
        return QS_FAIL(error, QS_BAD_INPUT, "it is not a file");
    /* HDF5 refuses a file that this process has open with other options, as h5py may, unless the
     * driver differs. The log driver, with nothing to log, reads just like the default one. */
    const hid_t access = quiet_access();
    H5Pset_fapl_log(access, NULL, 0, 0);
    H5Pset_fclose_degree(access, H5F_CLOSE_STRONG);
    int cause = 0;
    H5Eset_auto2(H5E_DEFAULT, note_system_error, &cause);
    const hid_t file = open_to_read(path, access, &cause);
    const qs_status status =
        file >= 0 ? reader(file, user, error)
                  : QS_FAIL(error, QS_BAD_INPUT, "it does not open as a whole HDF5 file");
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    release(file);
    release(access);
    if (cause)
        return QS_FAIL(error, QS_IO_ERROR, "%s", strerror(cause));
    if (status == QS_BAD_INPUT && memory_is_short())
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "%s", strerror(ENOMEM));
    return status;
}

/* The bytes of an HDF5 file with nothing in it, made in memory. */
static ssize_t empty_image(const char *name, char image[EMPTY_FILE_BYTES]) {
    const hid_t access = quiet_access();
    const hid_t file = H5Pset_fapl_core(access, EMPTY_FILE_BYTES, false) < 0
                           ? H5I_INVALID_HID
                           : H5Fcreate(name, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    const ssize_t bytes =
        H5Fflush(file, H5F_SCOPE_LOCAL) < 0 ? -1 : H5Fget_file_image(file, image, EMPTY_FILE_BYTES);
    release(file);
    release(access);
    return bytes;
}

qs_status qs_h5_start(const qs_atomic_file *file, int64_t bytes, hid_t *id, qs_error *error) {
    char image[EMPTY_FILE_BYTES];
    const ssize_t size = empty_image(file->temporary, image);
    if (size < 0)
        return QS_FAIL(error, QS_IO_ERROR, "%s: HDF5 cannot create it", file->path);
    QS_TRY(qs_atomic_write(file, image, (size_t)size, 0, error));
    QS_TRY(qs_atomic_reserve(file, bytes, error));
    *id = qs_h5_open(file->temporary, H5F_ACC_RDWR);
    return *id >= 0 ? QS_OK : QS_FAIL(error, QS_IO_ERROR, "%s: HDF5 cannot open it", file->path);
}

hid_t qs_h5_complex(int precision) {
    const hid_t part = precision == 32 ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
    const size_t bytes = (size_t)precision / 8;
    const hid_t type = H5Tcreate(H5T_COMPOUND, 2 * bytes);
    if (H5Tinsert(type, "r", 0, part) >= 0 && H5Tinsert(type, "i", bytes, part) >= 0)
        return type;
    release(type);
    return H5I_INVALID_HID;
}

static hid_t text_type(size_t length) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    if (H5Tset_size(type, length + 1) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0)
        return type;
    release(type);
    return H5I_INVALID_HID;
}

static hid_t space_of(int rank, const hsize_t *shape) {
    return rank ? H5Screate_simple(rank, shape, NULL) : H5Screate(H5S_SCALAR);
}

static hid_t create_dataset(hid_t file, const char *name, hid_t type, int rank,
                            const hsize_t *shape, hid_t properties) {
    const hid_t space = space_of(rank, shape), links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(links, 1);
    const hid_t set = H5Dcreate2(file, name, type, space, links, properties, H5P_DEFAULT);
    release(links);
    release(space);
    return set;
}

bool qs_h5_dataset(hid_t file, const char *name, hid_t type, int rank, const hsize_t *shape,
                   const void *data) {
    const hid_t set = create_dataset(file, name, type, rank, shape, H5P_DEFAULT);
    const bool written = !data || H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0;
    return release(set) && written;
}

bool qs_h5_set_aside(hid_t file, const char *name, hid_t type, int rank, const hsize_t *shape) {
    const hid_t properties = H5Pcreate(H5P_DATASET_CREATE);
    const bool made = H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY) >= 0 &&
                      H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER) >= 0 &&
                      release(create_dataset(file, name, type, rank, shape, properties));
    release(properties);
    return made;
}

int64_t qs_h5_offset(hid_t file, const char *name, int64_t bytes) {
    const hid_t set = H5Dopen2(file, name, H5P_DEFAULT);
    const haddr_t offset = H5Dget_offset(set);
    const bool fits = offset != HADDR_UNDEF && H5Dget_storage_size(set) >= (hsize_t)bytes;
    release(set);
    return fits ? (int64_t)offset : -1;
}

bool qs_h5_write_block(hid_t file, const char *name, hid_t type, int rank, const hsize_t *start,
                       const hsize_t *count, const void *data) {
    const hid_t set = H5Dopen2(file, name, H5P_DEFAULT);
    const hid_t target = H5Dget_space(set), block = space_of(rank, count);
    const bool written =
        H5Sselect_hyperslab(target, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
        H5Dwrite(set, type, block, target, H5P_DEFAULT, data) >= 0;
    release(block);
    release(target);
    return release(set) && written;
}

/* The low 31 bits of the CRC-32, which fit an attribute of type int. */
static int checksum_of(const char *text) {
    return (int)(crc32(0, (const Bytef *)text, (uInt)strlen(text)) & INT32_MAX);
}

static bool write_text(hid_t file, const char *name, const char *text) {
    const hid_t type = text_type(strlen(text));
    const hid_t set = create_dataset(file, name, type, 0, NULL, H5P_DEFAULT);
    const bool written =
        H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text) >= 0 &&
        qs_h5_attribute(set, CHECKSUM_ATTRIBUTE, H5T_NATIVE_INT, 0, &(int){checksum_of(text)});
    release(type);
    return release(set) && written;
}

/* Releases up to 0.2.0 wrote no checksum. */
static bool suits_checksum(hid_t set, const char *text) {
    return H5Aexists(set, CHECKSUM_ATTRIBUTE) == 0 ||
           qs_h5_read_integer_attribute(set, CHECKSUM_ATTRIBUTE) == checksum_of(text);
}

static char *read_text(hid_t file, const char *name) {
    const hid_t set = H5Dopen2(file, name, H5P_DEFAULT);
    const hid_t stored = H5Dget_type(set), space = H5Dget_space(set);
    const size_t length = H5Tget_size(stored);
    const hid_t type = text_type(length);
    const bool scalar = H5Sget_simple_extent_npoints(space) == 1;
    char *text = scalar && length < LONGEST_TEXT ? calloc(length + 1, 1) : NULL;
    if (text && (H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text) < 0 ||
                 !suits_checksum(set, text))) {
        free(text);
        text = NULL;
    }
    release(type);
    release(space);
    release(stored);
    release(set);
    return text;
}

bool qs_h5_write_json(hid_t file, const char *name, const cJSON *document) {
    char *text = qs_escape_json(cJSON_PrintUnformatted(document));
    const bool written = text && write_text(file, name, text);
    free(text);
    return written;
}

cJSON *qs_h5_read_json(hid_t file, const char *name) {
    char *text = read_text(file, name);
    cJSON *document = cJSON_Parse(text);
    free(text);
    return document;
}

bool qs_h5_attribute(hid_t file, const char *name, hid_t type, hsize_t count, const void *data) {
    const hid_t space = space_of(count > 0, &count);
    const hid_t attribute = H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, type, data) >= 0;
    release(space);
    return release(attribute) && written;
}

bool qs_h5_text_attribute(hid_t file, const char *name, const char *text) {
    char *escaped = qs_escape_name(text);
    if (!escaped)
        return false;
    const hid_t type = text_type(strlen(escaped));
    const bool written = qs_h5_attribute(file, name, type, 0, escaped);
    release(type);
    free(escaped);
    return written;
}

static char *read_fixed_text(hid_t attribute, hid_t type) {
    const size_t length = H5Tget_size(type);
    char *text = length < LONGEST_TEXT ? calloc(length + 1, 1) : NULL;
    if (text && H5Aread(attribute, type, text) >= 0)
        return text;
    free(text);
    return NULL;
}

static char *read_variable_text(hid_t attribute, hid_t type) {
    char *held = NULL;
    char *text = H5Aread(attribute, type, (void *)&held) >= 0 && held ? strdup(held) : NULL;
    H5free_memory(held);
    return text;
}

char *qs_h5_read_text_attribute(hid_t file, const char *name) {
    const hid_t attribute = H5Aopen(file, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute), type = H5Aget_type(attribute);
    char *text = NULL;
    if (H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1)
        text = H5Tis_variable_str(type) > 0 ? read_variable_text(attribute, type)
                                            : read_fixed_text(attribute, type);
    release(type);
    release(space);
    release(attribute);
    return text;
}

int qs_h5_read_integer_attribute(hid_t file, const char *name) {
    const hid_t attribute = H5Aopen(file, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    int value = -1;
    if (H5Sget_simple_extent_npoints(space) != 1 || H5Aread(attribute, H5T_NATIVE_INT, &value) < 0)
        value = -1;
    release(space);
    release(attribute);
    return value;
}
