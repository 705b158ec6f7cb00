/* Reading one configuration's correlators from its HDF5 file. The file describes itself: those of
 * one folder may hold different masses, sources and sinks, and in any order. */
#ifndef QS_RESULTS_CORRELATORS_H
#define QS_RESULTS_CORRELATORS_H

#include "src/results/catalogue.h"
#include "src/results/correlator_file.h"
#include "src/results/identity.h"

typedef struct qs_correlators {
    qs_correlator_file file;
    const cJSON *settings, *record; /* the file's own, else the summary's; either may be NULL */
    cJSON *own_settings, *own_record;
} qs_correlators;

/* A message starts with the file's name. A failure leaves nothing to free. */
qs_status qs_correlators_read(const qs_catalogue *catalogue, int configuration,
                              qs_correlators *correlators, qs_error *error);
void qs_correlators_free(qs_correlators *correlators);

/* The item of an entry's masses[] that has these values, or NULL. */
const cJSON *qs_entry_find_mass(const cJSON *entry, double mass, double twisted_mass);

#endif
