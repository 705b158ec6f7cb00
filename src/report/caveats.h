/* All that the reader of a report must know. The long form, the table and the page each show
 * this one list, whole. The summary shows at least the first caveat of each keyword. */
#ifndef QS_REPORT_CAVEATS_H
#define QS_REPORT_CAVEATS_H

#include "src/report/analysis.h"

typedef struct qs_caveat {
    const char *word; /* for scripts */
    char text[1000];  /* may hold foreign text */
} qs_caveat;

typedef struct qs_caveats {
    int count;
    qs_caveat *list;
    bool incomplete; /* memory was short */
} qs_caveats;

/* Call qs_caveats_free even if this fails. */
qs_status qs_caveats_collect(qs_caveats *caveats, const qs_analysis *analysis, qs_error *error);
void qs_caveats_free(qs_caveats *caveats);

#endif
