/* The names within a result file that both its writer and its readers need. */
#ifndef QS_RESULTS_DATASETS_H
#define QS_RESULTS_DATASETS_H

#include <stdbool.h>

#include "src/measure/contractions.h"
#include "src/results/names.h"
#include "src/runfile/settings.h"

#define QS_LATTICE_ATTRIBUTE "lattice"
#define QS_MASSES_DATASET "masses"
#define QS_TWISTED_MASSES_DATASET "twisted_masses"
#define QS_POSITIONS_DATASET "source_positions"
#define QS_MOMENTA_DATASET "momenta"
#define QS_PAIRS_DATASET "pairs"
#define QS_SOURCES_GROUP "sources"
#define QS_SINKS_GROUP "sinks"
#define QS_THREE_POINT_GROUP "three_point"

/* The datasets of one three-point function. */
#define QS_LOCAL_DATASET "local"                    /* [mass, 16, momentum, t] */
#define QS_CONSERVED_DATASET "conserved"            /* [mass, 4, momentum, t] */
#define QS_TWO_POINT_DATASET "two_point"            /* [mass], with the spectator, at the sink */
#define QS_SEQUENTIAL_RESIDUALS_DATASET "residuals" /* [mass], real */

/* It follows the mesons' channels. */
enum { QS_NUCLEON_DATASET = QS_MESON_COUNT };

/* These return `name`. With several sources, each has a group of its own. */
const char *qs_sink_dataset(int source_count, int source, int sink, bool unequal, int channel,
                            char name[QS_NAME_BYTES]);
const char *qs_three_point_dataset(int source_count, int source, int index, const char *leaf,
                                   char name[QS_NAME_BYTES]);
const char *qs_propagator_dataset_name(int source_count, int source, char name[QS_NAME_BYTES]);

#endif
