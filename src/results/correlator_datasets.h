/* The part of qs_correlator_file_read that calls the HDF5 library. */
#ifndef QS_RESULTS_CORRELATOR_DATASETS_H
#define QS_RESULTS_CORRELATOR_DATASETS_H

#include "src/results/correlator_file.h"

/* For a process that ends soon after: its exit frees the types and spaces that this leaves. */
qs_status qs_correlator_datasets_read(const char *path, qs_correlator_file *all, qs_error *error);

#endif
