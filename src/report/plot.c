#include "src/report/plot.h"

#include <math.h>

/* The picture, and the frame within it. */
enum { WIDTH = 540, HEIGHT = 340, LEFT = 70, TOP = 8, INNER_WIDTH = 456, INNER_HEIGHT = 286 };

const char *qs_plot_colour(int series) {
    static const char *const colours[] = {"#0072b2", "#e08a00", "#009e73", "#c2569a",
                                          "#3fa7dc", "#7a5195", "#8c6d31", "#6b9a1e",
                                          "#23395b", "#b0532a", "#4b5a6b", "#d11a2a"};
    return colours[series];
}

static void draw_marker(FILE *out, int series, double x, double y) {
    static const char *const shapes[] = {"m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
                                         "m-2.8-2.8h5.6v5.6h-5.6z", "m0-4 3.7 6.6h-7.4z",
                                         "m0-4 4 4-4 4-4-4z"};
    fprintf(out, "<path d=\"M%.1f %.1f%s\" fill=\"%s\"/>", x, y,
            shapes[series < QS_PLOT_SERIES ? series % 4 : 0], qs_plot_colour(series));
}

void qs_plot_key(FILE *out, int series) {
    fputs("<svg class=\"key\" viewBox=\"0 0 10 10\" aria-hidden=\"true\">", out);
    draw_marker(out, series, 5, 5);
    fputs("</svg>", out);
}

void qs_axis_include(qs_axis *axis, double value) {
    if (!(fabs(value) < 1e100))
        return;
    axis->low = axis->spans ? fmin(axis->low, value) : value;
    axis->high = axis->spans ? fmax(axis->high, value) : value;
    axis->spans = true;
}

void qs_axis_include_estimate(qs_axis *axis, qs_estimate y) {
    qs_axis_include(axis, y.value);
    qs_axis_include(axis, y.value - y.error);
    qs_axis_include(axis, y.value + y.error);
}

static void pad(qs_axis *axis) {
    const double span = axis->high - axis->low, size = fmax(fabs(axis->high), 1e-3);
    double margin = span > 1e-6 * size ? span / 20 : size / 20;
    if (axis->whole || axis->powers)
        margin = fmax(margin, 0.5);
    axis->low -= margin;
    axis->high += margin;
}

/* Pixels from the low end; far values are drawn just as well from not so far. */
static double along(const qs_axis *axis, double value, double length) {
    return length * fmin(fmax((value - axis->low) / (axis->high - axis->low), -20), 20);
}

static double pixel_x(const qs_plot *plot, double x) {
    return along(&plot->x, x, INNER_WIDTH);
}

static double pixel_y(const qs_plot *plot, double y) {
    return INNER_HEIGHT - along(&plot->y, y, INNER_HEIGHT);
}

/* 1, 2 or 5 times a power of ten, for at most eight intervals. */
static double tick_step(const qs_axis *axis) {
    const double least = (axis->high - axis->low) / 8, power = pow(10, floor(log10(least)));
    const double ratio = least / power;
    const double step = power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
    return axis->whole || axis->powers ? fmax(step, 1) : step;
}

static void draw_ticks(const qs_plot *plot, bool vertical) {
    const qs_axis *axis = vertical ? &plot->y : &plot->x;
    const double step = tick_step(axis), first = ceil(axis->low / step);
    const int decimals = (int)fmax(0, -floor(log10(step) + 1e-9));
    for (int i = 0; i < 10 && (first + i) * step <= axis->high; i++) {
        const double value = (first + i) * step + 0.0;
        const double x = LEFT + (vertical ? 0 : pixel_x(plot, value));
        const double y = TOP + (vertical ? pixel_y(plot, value) : 0);
        fprintf(plot->out, "<path class=\"grid\" d=\"M%.1f %.1f%c%d\"/>", x, y,
                vertical ? 'h' : 'v', vertical ? INNER_WIDTH : INNER_HEIGHT);
        fprintf(plot->out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", vertical ? x - 6 : x,
                y + (vertical ? 4 : INNER_HEIGHT + 16), vertical ? "end" : "middle");
        if (axis->powers)
            fprintf(plot->out, "10<tspan dy=\"-5\" font-size=\"9\">%g</tspan></text>", value);
        else
            fprintf(plot->out, "%.*f</text>", decimals, value);
    }
}

void qs_plot_begin(qs_plot *plot) {
    FILE *out = plot->out;
    fprintf(out, "<figure><figcaption>%s</figcaption><svg viewBox=\"0 0 %d %d\" role=\"img\">",
            plot->title, WIDTH, HEIGHT);
    const bool has_data = plot->x.spans && plot->y.spans;
    pad(&plot->x);
    pad(&plot->y);
    if (has_data) {
        draw_ticks(plot, false);
        draw_ticks(plot, true);
    } else
        fprintf(out, "<text class=\"label\" x=\"%d\" y=\"%d\">no data</text>",
                LEFT + INNER_WIDTH / 2, TOP + INNER_HEIGHT / 2);
    fprintf(out,
            "<path class=\"frame\" d=\"M%d %dh%dv%dH%dz\"/>"
            "<text class=\"label\" x=\"%d\" y=\"%d\">%s</text>"
            "<text class=\"label\" transform=\"translate(13 %d) rotate(-90)\">%s</text>"
            "<svg x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\">\n",
            LEFT, TOP, INNER_WIDTH, INNER_HEIGHT, LEFT, LEFT + INNER_WIDTH / 2, HEIGHT - 8,
            plot->x.label, TOP + INNER_HEIGHT / 2, plot->y.label, LEFT, TOP, INNER_WIDTH,
            INNER_HEIGHT);
}

void qs_plot_end(const qs_plot *plot) {
    fputs("</svg></svg></figure>\n", plot->out);
}

void qs_plot_point(const qs_plot *plot, int series, double x, qs_estimate y) {
    if (!isfinite(x) || !isfinite(y.value))
        return;
    if (y.error > 0)
        fprintf(plot->out, "<path d=\"M%.1f %.1fh5m-2.5 0V%.1fm-2.5 0h5\" stroke=\"%s\"/>",
                pixel_x(plot, x) - 2.5, pixel_y(plot, y.value - y.error),
                pixel_y(plot, y.value + y.error), qs_plot_colour(series));
    draw_marker(plot->out, series, pixel_x(plot, x), pixel_y(plot, y.value));
}

void qs_plot_segment(const qs_plot *plot, int series, const double from[2], const double to[2],
                     bool dashed) {
    if (isfinite(from[0] + from[1] + to[0] + to[1]))
        fprintf(plot->out, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"%s/>",
                pixel_x(plot, from[0]), pixel_y(plot, from[1]), pixel_x(plot, to[0]),
                pixel_y(plot, to[1]), qs_plot_colour(series),
                dashed ? " stroke-dasharray=\"4 4\"" : "");
}

void qs_plot_band(const qs_plot *plot, int series, double from, double to, qs_estimate y) {
    if (y.error > 0)
        fprintf(plot->out, "<path d=\"M%.1f %.1fH%.1fV%.1fH%.1fz\" fill=\"%s\" opacity=\".22\"/>",
                pixel_x(plot, from), pixel_y(plot, y.value - y.error), pixel_x(plot, to),
                pixel_y(plot, y.value + y.error), pixel_x(plot, from), qs_plot_colour(series));
    qs_plot_segment(plot, series, (double[]){from, y.value}, (double[]){to, y.value}, false);
}

void qs_plot_curve(const qs_plot *plot, int series, int count, const double *x, const double *y) {
    if (count == 1)
        qs_plot_point(plot, series, *x, (qs_estimate){*y, NAN});
    fprintf(plot->out, "<polyline class=\"curve\" stroke=\"%s\" points=\"", qs_plot_colour(series));
    for (int i = 0; i < count; i++)
        if (isfinite(x[i] + y[i]))
            fprintf(plot->out, "%.1f,%.1f ", pixel_x(plot, x[i]), pixel_y(plot, y[i]));
    fputs("\"/>\n", plot->out);
}
