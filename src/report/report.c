#include "src/report/report.h"

#include <stdlib.h>

#include "lattice/core/status.h"
#include "lattice/files/atomic_file.h"
#include "src/report/csv.h"
#include "src/report/page.h"

qs_status qs_report_make(qs_report *report, const qs_report_request *request, qs_error *error) {
    *report = (qs_report){0};
    QS_TRY(qs_ensemble_load(request->directory, request->excluded_count, request->excluded,
                            &report->ensemble, error));
    QS_TRY(qs_analyse(&report->analysis, &report->ensemble, &request->options, error));
    return qs_caveats_collect(&report->caveats, &report->analysis, error);
}

void qs_report_free(qs_report *report) {
    qs_caveats_free(&report->caveats);
    qs_analysis_free(&report->analysis);
    qs_ensemble_free(&report->ensemble);
}

static qs_status save(const qs_report *report, const char *name,
                      void (*compose)(FILE *, const qs_analysis *, const qs_caveats *),
                      qs_error *error) {
    char path[2 * QS_PATH_BYTES], *text = NULL;
    snprintf(path, sizeof path, "%s/%s", report->ensemble.catalogue.folder, name);
    size_t bytes = 0;
    FILE *out = open_memstream(&text, &bytes);
    bool whole = out != NULL;
    if (out) {
        compose(out, &report->analysis, &report->caveats);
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

qs_status qs_report_save(const qs_report *report, qs_error *error) {
    QS_TRY(save(report, "spectrum.csv", qs_csv_write, error));
    return save(report, "report.html", qs_page_write, error);
}
