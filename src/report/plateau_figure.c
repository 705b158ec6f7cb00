#include "src/report/plateau_figure.h"

#include <math.h>

/* The scale holds every point up to the end of the window, but not the error bars of noise, nor
 * what follows the window. Without a fit it holds all that is not noise. A PCAC mass may be zero
 * within its errors. */
static void include_plateau(qs_plot *plot, const qs_plateau *fit) {
    const bool fitted = !isnan(fit->mass.estimate.value);
    for (int t = 0; t < fit->length && t < fit->resolved && (!fitted || t < fit->window.last);
         t++) {
        const qs_estimate y = fit->effective[t];
        if (!(y.error > fmax(fabs(y.value) / 5, 3 * fit->mass.estimate.error)))
            qs_axis_include_estimate(&plot->y, y);
        else if (fitted)
            qs_axis_include(&plot->y, y.value);
    }
    qs_axis_include_estimate(&plot->y, fit->mass.estimate);
    qs_axis_include(&plot->x, 0);
    qs_axis_include(&plot->x, fit->length - 0.5);
}

void qs_plateau_figure(qs_plot *plot, int count, const qs_plateau *const *fits, double offset) {
    for (int series = 0; series < count; series++)
        include_plateau(plot, fits[series]);
    qs_plot_begin(plot);
    for (int series = 0; series < count; series++) {
        const qs_plateau *fit = fits[series];
        /* Series stand a little apart, so that their error bars do not hide each other. */
        const double shift =
            offset + (series - (count - 1) / 2.0) * fmin(fit->length / 200.0, 0.4 / count);
        qs_plot_band(plot, series, fit->window.first, fit->window.last, fit->mass.estimate);
        for (int t = 0; t < fit->length && t < fit->resolved; t++)
            qs_plot_point(plot, series, t + shift, fit->effective[t]);
    }
    qs_plot_end(plot);
}
