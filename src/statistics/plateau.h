/* A mass from an ensemble's correlator: effective masses, the window, the fit and its verdict. */
#ifndef QS_STATISTICS_PLATEAU_H
#define QS_STATISTICS_PLATEAU_H

#include "src/statistics/verdict.h"

/* A cosh is even about half the series' length. */
typedef enum qs_shape { QS_SHAPE_COSH, QS_SHAPE_EXPONENTIAL, QS_SHAPE_CONSTANT } qs_shape;

typedef struct qs_plateau_task {
    qs_shape shape;
    int reach;             /* the last slice to give an effective value from */
    qs_window usable;      /* where the shape can hold: clear of the source and of other states */
    int unresolved_from;   /* slices from here on are not to be trusted */
    qs_window window;      /* within the reach; if there is none, it is chosen among the usable */
    int earliest;          /* a chosen window starts no sooner, if it can help it */
    int latest;            /* nor ends later, unless this is 0 */
    bool wall;             /* one stands just past the reach, and has excited states of its own */
    double anisotropy;     /* the spatial spacing over the temporal one; 0 stands for 1 */
    double scale;          /* without errors, a value below this is judged in parts of this */
    const qs_series *pion; /* of these quarks, whose spread shows how long the tails are; or NULL */
} qs_plateau_task;

/* ln A of a decay, as in decay.h. */
typedef struct qs_amplitude {
    double logarithm;
    double *fluctuation; /* [row]; NULL if there is none */
    double excited;      /* how far the source's excited state is thought to move it, or NaN */
} qs_amplitude;

typedef struct qs_plateau {
    qs_finding mass;
    double *fluctuation; /* [row], of the mass; NULL if there is none */
    qs_window window;    /* all zero if there was none to try */
    double excited;      /* how far excited states are thought to move the mass, or NaN */
    double widening;     /* of the error and the fluctuations, as in tail.h; 0 if not tried */
    qs_amplitude amplitude;
    int joined; /* of a joint fit: the correlators in it */
    int length;
    int resolved;           /* effective values from here on need an unresolved slice */
    qs_estimate *effective; /* [t < length] */
} qs_plateau;

/* Data that do not fluctuate get no errors. Call qs_plateau_free even if this fails. */
qs_status qs_plateau_fit(qs_plateau *plateau, const qs_series *data, const qs_plateau_task *task,
                         qs_error *error);
void qs_plateau_free(qs_plateau *plateau);

/* Whether a systematic shift is too small to matter: beside the error or, without one, the value.
 */
bool qs_bias_is_allowed(double shift, qs_estimate estimate);

#endif
