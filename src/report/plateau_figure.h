/* Effective values against time, with the fitted bands, for up to QS_PLOT_SERIES fits. */
#ifndef QS_REPORT_PLATEAU_FIGURE_H
#define QS_REPORT_PLATEAU_FIGURE_H

#include "src/report/plot.h"
#include "src/statistics/plateau.h"

/* `plot` has its title and labels. A value at t is drawn at t + offset. What the axes
 * already include stays in view. */
void qs_plateau_figure(qs_plot *plot, int count, const qs_plateau *const *fits, double offset);

#endif
