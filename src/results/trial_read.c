#include "src/results/trial_read.h"

#include <complex.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/results/h5.h"
#include "src/results/names.h"
#include "src/results/stamp.h"

typedef struct trial {
    const qs_child_call *call;
    char fault[QS_NAME_BYTES]; /* the first object that could not be read */
} trial;

/* The first and the last number, converted to doubles, and the index of any chunks between. */
static bool read_ends(hid_t set) {
    const hid_t stored = H5Dget_type(set), space = H5Dget_space(set);
    const H5T_class_t class = H5Tget_class(stored);
    const hid_t type = class == H5T_COMPOUND ? qs_h5_complex(64) : H5Tcopy(H5T_NATIVE_DOUBLE);
    const hid_t memory = H5Screate_simple(1, &(hsize_t){2}, NULL);
    hsize_t shape[H5S_MAX_RANK], corners[2 * H5S_MAX_RANK] = {0};
    const int rank = H5Sget_simple_extent_dims(space, shape, NULL);
    for (int axis = 0; axis < rank; axis++)
        corners[rank + axis] = shape[axis] - 1;
    bool sound = rank >= 0 && class != H5T_NO_CLASS;
    double complex ends[2] = {0};
    if (rank > 0 && H5Sget_simple_extent_npoints(space) != 0 &&
        (class == H5T_COMPOUND || class == H5T_FLOAT || class == H5T_INTEGER))
        sound = H5Sselect_elements(space, H5S_SELECT_SET, 2, corners) >= 0 &&
                H5Dread(set, type, memory, space, H5P_DEFAULT, ends) >= 0;
    H5Dget_storage_size(set);
    H5Sclose(memory);
    H5Tclose(type);
    H5Sclose(space);
    H5Tclose(stored);
    return sound;
}

static herr_t try_object(hid_t root, const char *name, const H5L_info_t *link, void *user) {
    trial *now = user;
    if (strlen(name) >= QS_PATH_BYTES) /* groups that contain each other */
        return -1;
    if (link->type != H5L_TYPE_HARD)
        return 0;
    qs_child_note_progress(now->call);
    const hid_t object = H5Oopen(root, name, H5P_DEFAULT);
    const bool sound = H5Iget_type(object) != H5I_DATASET || read_ends(object);
    if ((H5Oclose(object) < 0 || !sound) && !now->fault[0])
        snprintf(now->fault, sizeof now->fault, "/%s", name);
    return 0;
}

static qs_status try_file(hid_t file, void *user, qs_error *error) {
    trial *now = user;
    /* What provenance.c reads of a source file. */
    free(qs_h5_read_text_attribute(file, "gauge_fingerprint"));
    free(qs_h5_read_text_attribute(file, "gauge_file"));
    cJSON_Delete(qs_h5_read_json(file, "record"));
    if (H5Lvisit(file, H5_INDEX_NAME, H5_ITER_NATIVE, try_object, now) < 0)
        return QS_FAIL(error, QS_BAD_INPUT, "its list of datasets cannot be read");
    return now->fault[0] ? QS_FAIL(error, QS_BAD_INPUT, "its %s cannot be read", now->fault)
                         : QS_OK;
}

static qs_status try_result(const qs_child_call *call, qs_error *error) {
    trial now = {.call = call};
    return qs_h5_read(call->request.data, try_file, &now, error);
}

static qs_status try_source(const qs_child_call *call, qs_error *error) {
    const qs_status status = try_result(call, error);
    return status == QS_BAD_INPUT ? QS_OK : status;
}

static qs_status run_trial(const qs_child_server *server, qs_child_task *task, const char *path,
                           qs_error *error) {
    qs_bytes reply;
    const qs_status status = qs_child_run_on(server, task, path, &reply, error);
    free(reply.data);
    return status;
}

qs_status qs_trial_read_result(const qs_child_server *server, const char *path, qs_error *error) {
    return run_trial(server, try_result, path, error);
}

qs_status qs_trial_read_source(const qs_child_server *server, const qs_source *source,
                               qs_error *error) {
    char path[QS_PATH_BYTES];
    if (source->type != QS_SOURCE_FILE || (source->pattern && !source->gauge_file) ||
        qs_is_absent(qs_source_path(source, path)))
        return QS_OK;
    const qs_status status = run_trial(server, try_source, path, error);
    if (status != QS_OK)
        qs_error_prefix(error, "source file %s", path);
    return status;
}
