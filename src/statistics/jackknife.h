/* Means over configurations, and the errors of anything computed from them. */
#ifndef QS_STATISTICS_JACKKNIFE_H
#define QS_STATISTICS_JACKKNIFE_H

#include "quarkshift.h"

/* Either may be NaN: no value, or no error to give. */
typedef struct qs_estimate {
    double value, error;
} qs_estimate;

/* A row for each configuration. A row that starts with NaN is missing. */
typedef struct qs_rows {
    const double *data;
    int count, width;
    int64_t stride;
} qs_rows;

/* Sample 0 is the mean of all rows; each later one leaves out a bin. */
typedef struct qs_jackknife {
    int width;
    int rows;       /* that are not missing */
    int samples;    /* 1 if fewer than two bins have rows */
    int bins;       /* count / bin size; the last bin takes the remainder too */
    double *means;  /* [sample][width] */
    int *sample_of; /* [bin]: the sample that lacks it, which is 0 for an empty bin */
} qs_jackknife;

/* Call qs_jackknife_free even if this fails. */
qs_status qs_jackknife_init(qs_jackknife *jackknife, const qs_rows *rows, int bin_size,
                            qs_error *error);
void qs_jackknife_free(qs_jackknife *jackknife);

static inline const double *qs_jackknife_sample(const qs_jackknife *jackknife, int sample) {
    return jackknife->means + (int64_t)sample * jackknife->width;
}

/* From a quantity's value on each sample, `stride` apart. If any is not finite, there is no value.
 */
qs_estimate qs_jackknife_estimate(const double *values, int samples, int stride);

#endif
