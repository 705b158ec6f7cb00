#include "src/results/datasets.h"

#include <stdio.h>

static const char *dataset_name(int source_count, int source, const char *group, const char *leaf,
                                char name[QS_NAME_BYTES]) {
    if (source_count > 1)
        snprintf(name, QS_NAME_BYTES, "/" QS_SOURCES_GROUP "/%d/%s%s", source, group, leaf);
    else
        snprintf(name, QS_NAME_BYTES, "/%s%s", group, leaf);
    return name;
}

const char *qs_correlator_dataset(int source_count, int source, bool unequal, int channel,
                                  char name[QS_NAME_BYTES]) {
    if (channel == QS_NUCLEON_DATASET)
        return dataset_name(source_count, source, "baryons/", "nucleon", name);
    return dataset_name(source_count, source, unequal ? "unequal_mesons/" : "mesons/",
                        qs_meson_name(channel), name);
}

const char *qs_propagator_dataset_name(int source_count, int source, char name[QS_NAME_BYTES]) {
    return dataset_name(source_count, source, "", "propagator", name);
}
