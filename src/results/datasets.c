#include "src/results/datasets.h"

#include <stdio.h>

enum { GROUP_BYTES = 40 };

static const char *dataset_name(int source_count, int source, const char *group, const char *leaf,
                                char name[QS_NAME_BYTES]) {
    if (source_count > 1)
        snprintf(name, QS_NAME_BYTES, "/" QS_SOURCES_GROUP "/%d/%s%s", source, group, leaf);
    else
        snprintf(name, QS_NAME_BYTES, "/%s%s", group, leaf);
    return name;
}

const char *qs_sink_dataset(int source_count, int source, int sink, bool unequal, int channel,
                            char name[QS_NAME_BYTES]) {
    const bool nucleon = channel == QS_NUCLEON_DATASET;
    const char *kind = nucleon ? "baryons" : unequal ? "unequal_mesons" : "mesons";
    char group[GROUP_BYTES];
    if (sink == QS_MAIN_SINK)
        snprintf(group, sizeof group, "%s/", kind);
    else
        snprintf(group, sizeof group, QS_SINKS_GROUP "/%d/%s/", sink, kind);
    return dataset_name(source_count, source, group, nucleon ? "nucleon" : qs_meson_name(channel),
                        name);
}

const char *qs_three_point_dataset(int source_count, int source, int index, const char *leaf,
                                   char name[QS_NAME_BYTES]) {
    char group[GROUP_BYTES];
    snprintf(group, sizeof group, QS_THREE_POINT_GROUP "/%d/", index);
    return dataset_name(source_count, source, group, leaf, name);
}

const char *qs_propagator_dataset_name(int source_count, int source, char name[QS_NAME_BYTES]) {
    return dataset_name(source_count, source, "", "propagator", name);
}
