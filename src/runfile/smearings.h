/* The keys within `links` and `sink`. `section` is the full name, such as "action.links". */
#ifndef QS_RUNFILE_SMEARINGS_H
#define QS_RUNFILE_SMEARINGS_H

#include "src/runfile/keys.h"

qs_status qs_links_read(const char *section, const qs_node *node, qs_link_smearing *links,
                        qs_error *error);
/* With the keys that its type takes. NULL if memory is short. */
struct cJSON *qs_links_json(const qs_link_smearing *links);

/* Changes only what the node gives. */
qs_status qs_sink_read(const char *section, const qs_node *node, qs_smearing *sink,
                       qs_error *error);

#endif
