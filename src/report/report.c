#include "src/report/report.h"

#include <stdlib.h>

#include "lattice/core/status.h"
#include "lattice/files/atomic_file.h"

static qs_status save(const qs_spectrum *spectrum, const char *directory, const char *name,
                      void (*compose)(FILE *, const qs_spectrum *), qs_error *error) {
    char path[2 * QS_PATH_BYTES], *text = NULL;
    snprintf(path, sizeof path, "%s/%s", directory, name);
    size_t bytes = 0;
    FILE *out = open_memstream(&text, &bytes);
    bool whole = out != NULL;
    if (out) {
        compose(out, spectrum);
        whole = !ferror(out);
        whole = fclose(out) == 0 && whole && text;
    }
    qs_status status = QS_OUT_OF_MEMORY;
    if (whole)
        status = qs_atomic_save(path, text, bytes, error);
    else
        qs_error_set(error, status, "%s: out of memory", path);
    free(text);
    return status;
}

qs_status qs_report_save(const qs_spectrum *spectrum, const char *directory, qs_error *error) {
    QS_TRY(save(spectrum, directory, "spectrum.csv", qs_report_csv, error));
    return save(spectrum, directory, "report.html", qs_report_page, error);
}
