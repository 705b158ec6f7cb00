/* A number with its error, and a range of time slices. */
#ifndef QS_STATISTICS_ESTIMATE_H
#define QS_STATISTICS_ESTIMATE_H

/* Either may be NaN: no value, or no error to give. */
typedef struct qs_estimate {
    double value, error;
} qs_estimate;

/* Both ends are included. All zero is none. */
typedef struct qs_window {
    int first, last;
} qs_window;

static inline int qs_window_length(qs_window window) {
    return window.last - window.first + 1;
}

#endif
