/* A report on a results folder; docs/report.md describes it. */
#ifndef QS_REPORT_REPORT_H
#define QS_REPORT_REPORT_H

#include "src/report/caveats.h"

typedef struct qs_report_request {
    const char *directory;
    qs_analysis_options options;
    int excluded_count;
    const char **excluded; /* patterns of gauge files */
} qs_report_request;

/* Its parts point to one another, so it may not be copied. */
typedef struct qs_report {
    qs_ensemble ensemble;
    qs_analysis analysis;
    qs_caveats caveats;
} qs_report;

/* Call qs_report_free even if this fails. */
qs_status qs_report_make(qs_report *report, const qs_report_request *request, qs_error *error);
void qs_report_free(qs_report *report);

/* Writes spectrum.csv and report.html into the folder, each whole or not at all. */
qs_status qs_report_save(const qs_report *report, qs_error *error);

#endif
