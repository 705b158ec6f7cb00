/* A figure in inline SVG. Points that are not finite are passed over; the frame clips the rest. */
#ifndef QS_REPORT_PLOT_H
#define QS_REPORT_PLOT_H

#include <stdbool.h>
#include <stdio.h>

#include "src/statistics/estimate.h"

/* Series 0 to QS_PLOT_SERIES - 1 have colours of their own, and differ in their markers too. */
enum { QS_PLOT_SERIES = 10, QS_PLOT_NEUTRAL = QS_PLOT_SERIES, QS_PLOT_ALERT };

typedef struct qs_axis {
    const char *label;
    bool whole;  /* ticks at whole numbers only */
    bool powers; /* the coordinate is a decimal logarithm */
    bool spans;  /* whether low and high are set */
    double low, high;
} qs_axis;

typedef struct qs_plot {
    FILE *out;
    const char *title; /* markup */
    qs_axis x, y;
} qs_plot;

const char *qs_plot_colour(int series);
/* The series' marker as a small picture of its own, for a legend. */
void qs_plot_key(FILE *out, int series);

/* Widens the axis to hold a value. */
void qs_axis_include(qs_axis *axis, double value);
void qs_axis_include_estimate(qs_axis *axis, qs_estimate y);

/* Draw between these two. Without any included value, the figure says that it has no data. */
void qs_plot_begin(qs_plot *plot);
void qs_plot_end(const qs_plot *plot);

void qs_plot_point(const qs_plot *plot, int series, double x, qs_estimate y);
void qs_plot_segment(const qs_plot *plot, int series, const double from[2], const double to[2],
                     bool dashed);
/* A level with its error as a shaded band. */
void qs_plot_band(const qs_plot *plot, int series, double from, double to, qs_estimate y);
void qs_plot_curve(const qs_plot *plot, int series, int count, const double *x, const double *y);

#endif
