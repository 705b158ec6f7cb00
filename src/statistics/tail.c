#include "src/statistics/tail.h"

#include <math.h>

/* Beyond this, one or two configurations make the mean. */
static const double greatest_skewness = 2;
/* Fewer do not measure the variance, and their fits are `short_chain` in any case. */
enum { FEWEST_CONFIGURATIONS = 8 };

/* The variance of ln C(t) among the configurations; NaN unless all have one sign. A row that is
 * missing has no fluctuation. */
static double variance_of_logarithm(const qs_series *correlator, int t) {
    const double *fluctuation = qs_series_fluctuation(correlator, t);
    const double n = correlator->configurations;
    double sum = 0, squares = 0;
    for (int row = 0; row < correlator->chain->rows; row++) {
        const double logarithm = log1p(n * fluctuation[row] / correlator->values[t]);
        sum += logarithm;
        squares += logarithm * logarithm;
    }
    return (squares - sum * sum / n) / (n - 1);
}

qs_tail qs_tail_of(const qs_series *correlator, qs_window window) {
    if (correlator->configurations < FEWEST_CONFIGURATIONS)
        return (qs_tail){1, QS_VERDICT_SHORT_CHAIN};
    double sum = 0;
    int slices = 0;
    for (int t = window.first; t <= window.last; t++) {
        const double variance = variance_of_logarithm(correlator, t);
        if (!isfinite(variance))
            continue;
        sum += variance;
        slices++;
    }
    const double v = sum > 0 ? sum / slices : 0;
    const double skewness = (exp(v) + 2) * sqrt(expm1(v) / correlator->configurations);
    return (qs_tail){hypot(1, fmin(skewness, greatest_skewness)),
                     skewness > greatest_skewness ? QS_VERDICT_SHORT_CHAIN : QS_VERDICT_OK};
}
