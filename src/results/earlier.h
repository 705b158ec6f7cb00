/* What an earlier run left in the output folder. For ranks that write: nothing here communicates.
 */
#ifndef QS_RESULTS_EARLIER_H
#define QS_RESULTS_EARLIER_H

#include "src/results/record.h"

typedef enum qs_earlier_kind {
    QS_EARLIER_NONE,
    QS_EARLIER_REUSABLE, /* if the gauge data are the same */
    QS_EARLIER_GROWS,    /* likewise its numbers stay, but it lacks something or a mass failed */
    QS_EARLIER_REDO,     /* all that it holds is to be made again */
    QS_EARLIER_DAMAGED,
    QS_EARLIER_CONFLICT /* only --force may replace it */
} qs_earlier_kind;

typedef struct qs_earlier {
    qs_earlier_kind kind;
    bool other_sources; /* a source file of the configuration's own has changed */
    bool unites; /* its settings can be united with the run's, so nothing of them is dropped */
    char path[QS_PATH_BYTES];
    char reason[200];  /* the damage, or a conflict as it follows the path in a sentence */
    char missing[300]; /* if it grows: what it lacks, and the solves that this takes */
    struct cJSON *entry, *settings; /* its /record and /settings, or NULL */
} qs_earlier;

/* A whole result's entry comes ready for this run's summary. With `force`, only a result of the
 * same solver keeps its numbers. Fails if the system cannot read what is there: nothing may then be
 * changed. Call qs_earlier_free either way. */
qs_status qs_earlier_read(const qs_output *output, int index, bool force, qs_earlier *earlier,
                          qs_error *error);
void qs_earlier_free(qs_earlier *earlier);

/* As far as its `entry` and `settings` tell, for the run with those recorded settings. Opens no
 * file, and fills in `unites`, `reason` and `missing`. */
qs_earlier_kind qs_earlier_judge(const struct cJSON *run, bool force, qs_earlier *earlier);

/* Once the gauge field is loaded: a result with biased noise is a conflict. Fails for one of
 * another field, which could not be read when the name was chosen, or was not there yet. */
qs_status qs_earlier_compare_field(qs_earlier *earlier, const qs_record *record, qs_error *error);

/* Says why the result stays, and what the user can do. */
qs_status qs_earlier_refuse(const qs_earlier *earlier, qs_error *error);

/* Removes a configuration's SciDAC files, so that none can be taken for a part of another result,
 * and then its HDF5 file. */
qs_status qs_earlier_remove(const qs_output *output, int index, const qs_earlier *earlier,
                            qs_error *error);

#endif
