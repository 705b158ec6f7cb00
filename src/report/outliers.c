/* Configurations that stand apart from the others, or are copies of one. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/report/ensemble.h"

enum { FEWEST_TO_COMPARE = 5 };

static int compare_numbers(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static double median(double *values, int count) {
    qsort(values, (size_t)count, sizeof *values, compare_numbers);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

/* The width is 1.4826 times the median deviation: a Gaussian's sigma, which an outlier cannot
 * inflate. Few values give a poor width, so the bar is then higher. */
static void flag_far_values(qs_ensemble *ensemble, int which, double *work) {
    int count = 0;
    for (int i = 0; i < ensemble->count; i++)
        if (isfinite(work[count] = qs_ensemble_indicator(ensemble, i, which)))
            count++;
    if (count < FEWEST_TO_COMPARE)
        return;
    const double centre = median(work, count);
    for (int i = 0; i < count; i++)
        work[i] = fabs(work[i] - centre);
    const double bar = (5 + 30.0 / count) * fmax(1.4826 * median(work, count), 1e-7);
    for (int i = 0; i < ensemble->count; i++) {
        const double value = qs_ensemble_indicator(ensemble, i, which);
        qs_configuration *configuration = &ensemble->configurations[i];
        if (!(fabs(value - centre) > bar))
            continue;
        configuration->outlier = true;
        if (which == QS_PLAQUETTE)
            qs_configuration_flag(configuration, "outlier",
                                  "plaquette %.6f where the median is %.6f", value, centre);
        else
            qs_configuration_flag(configuration, "outlier", "pion at %s is %.3g times the median",
                                  qs_ensemble_quark(ensemble, which, false).text,
                                  exp(value - centre));
    }
}

typedef struct marked {
    const char *fingerprint;
    int index;
} marked;

static int compare_marks(const void *left, const void *right) {
    const marked *a = left, *b = right;
    const int order = strcmp(a->fingerprint, b->fingerprint);
    return order ? order : a->index - b->index;
}

static void flag_copies(qs_ensemble *ensemble, marked *marks) {
    qs_configuration *all = ensemble->configurations;
    size_t count = 0;
    for (int i = 0; i < ensemble->count; i++) {
        marks[count] = (marked){qs_entry_text(all[i].entry, "gauge_fingerprint"), i};
        count += all[i].row >= 0 && *marks[count].fingerprint;
    }
    qsort(marks, count, sizeof *marks, compare_marks);
    for (size_t i = 1; i < count; i++)
        if (!strcmp(marks[i - 1].fingerprint, marks[i].fingerprint)) {
            all[marks[i].index].copy = true;
            qs_configuration_flag(&all[marks[i].index], "duplicate", "the same gauge field as %s",
                                  all[marks[i - 1].index].file);
        }
}

qs_status qs_ensemble_flag_outliers(qs_ensemble *ensemble, qs_error *error) {
    double *work = malloc((size_t)ensemble->count * sizeof *work);
    marked *marks = malloc((size_t)ensemble->count * sizeof *marks);
    const bool ready = work && marks;
    for (int which = QS_PLAQUETTE; ready && which < ensemble->mass_count; which++)
        flag_far_values(ensemble, which, work);
    if (ready)
        flag_copies(ensemble, marks);
    free(work);
    free(marks);
    return ready ? QS_OK : QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the outliers");
}
