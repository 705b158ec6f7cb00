#include "src/results/provenance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lattice/core/status.h"
#include "src/results/h5.h"

static qs_status check_field(hid_t file, const qs_record *record, qs_error *error) {
    char *fingerprint = qs_h5_read_text_attribute(file, "gauge_fingerprint");
    char *made_from = qs_h5_read_text_attribute(file, "gauge_file");
    qs_status status = QS_OK;
    if (fingerprint && strcasecmp(fingerprint, record->fingerprint) != 0)
        status = QS_FAIL(error, QS_BAD_INPUT,
                         "it was made on another gauge field, %.120s (fingerprint %.16s, not %s)",
                         made_from ? made_from : "unnamed", fingerprint, record->fingerprint);
    free(made_from);
    free(fingerprint);
    return status;
}

/* A gauge condition has many solutions: Gribov copies, and their constant rotations. Release 0.1.0
 * left no signature, and took other steps near the end. From one field, the same maximum is then
 * the evidence; a functional falls short of its maximum by a modest multiple of theta. */
bool qs_is_same_gauge_copy(const cJSON *fixing, const qs_record *record) {
    const cJSON *signature = qs_entry_list(fixing, "signature");
    const double theta = qs_entry_number(fixing, "precision") + record->fixing.theta;
    if (!signature)
        return fabs(qs_entry_number(fixing, "functional") - record->fixing.functional) <
               fmin(1e-8, 1e-12 + 1e3 * theta);
    for (int i = 0; i < QS_SIGNATURE_LENGTH; i++)
        if (!(fabs(cJSON_GetNumberValue(cJSON_GetArrayItem(signature, i)) - record->signature[i]) <
              1e-4))
            return false;
    return true;
}

static qs_status check_gauge(const cJSON *entry, const qs_record *record, qs_gauge_condition fix,
                             qs_error *error) {
    const cJSON *fixing = cJSON_GetObjectItem(entry, "gauge_fixing");
    const char *theirs = fixing ? qs_entry_text(fixing, "gauge") : qs_fix_word(QS_FIX_NONE);
    if (strcmp(theirs, qs_fix_word((int)fix)) != 0)
        return QS_FAIL(error, QS_BAD_INPUT, "it was made with gauge.fix: %.20s, not %s", theirs,
                       qs_fix_word((int)fix));
    if (record->fixed && !qs_is_same_gauge_copy(fixing, record))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "it was made in another %s gauge than this run's fixing reached", theirs);
    return QS_OK;
}

typedef struct expectation {
    const qs_record *record;
    qs_gauge_condition fix;
} expectation;

static qs_status check_file(hid_t file, void *user, qs_error *error) {
    const expectation *expected = user;
    QS_TRY(check_field(file, expected->record, error));
    cJSON *entry = qs_h5_read_json(file, "record");
    qs_status status = QS_OK;
    if (cJSON_HasObjectItem(entry, "gauge_fingerprint"))
        status = check_gauge(entry, expected->record, expected->fix, error);
    else if (!entry && H5Aexists(file, "gauge_fingerprint") &&
             H5Lexists(file, "record", H5P_DEFAULT))
        status = QS_FAIL(error, QS_BAD_INPUT, "its record is garbled, so its gauge is not known");
    cJSON_Delete(entry);
    return status;
}

qs_status qs_provenance_check(const char *path, const qs_record *record, qs_gauge_condition fix,
                              qs_error *error) {
    const qs_status status = qs_h5_read(path, check_file, &(expectation){record, fix}, error);
    if (status != QS_OK)
        qs_error_prefix(error, "source file %s", path);
    return status;
}
