#include "src/results/output.h"

#include "lattice/core/status.h"
#include "src/results/identity.h"

qs_status qs_output_init(qs_output *output, const qs_settings *settings, const qs_comm *comm,
                         qs_error *error) {
    *output = (qs_output){.settings = settings, .folder = settings->output.directory};
    QS_TRY(qs_identity_create(settings, comm, &output->identity, error));
    return qs_comm_agree(
        comm, qs_names_init(&output->names, settings->gauge.count, settings->gauge.files, error),
        error);
}

void qs_output_free(qs_output *output) {
    qs_names_free(&output->names);
    cJSON_Delete(output->identity);
    *output = (qs_output){0};
}

const char *qs_output_path(const qs_output *output, int configuration, char path[QS_PATH_BYTES]) {
    char name[QS_NAME_BYTES];
    qs_result_name(output->names.stems[configuration], name);
    return qs_path_in(output->folder, name, path);
}
