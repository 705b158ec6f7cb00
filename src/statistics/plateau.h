/* A mass from an ensemble's correlator: effective masses, the window, the fit and its verdict. */
#ifndef QS_STATISTICS_PLATEAU_H
#define QS_STATISTICS_PLATEAU_H

#include "src/statistics/verdict.h"

/* A cosh is even about half the series' length. */
typedef enum qs_shape { QS_SHAPE_COSH, QS_SHAPE_EXPONENTIAL, QS_SHAPE_CONSTANT } qs_shape;

typedef struct qs_plateau_task {
    qs_shape shape;
    int reach;           /* the last slice to give an effective value from */
    qs_window usable;    /* where the shape can hold: clear of the source, walls and other states */
    int unresolved_from; /* slices from here on are not to be trusted */
    qs_window window;    /* within the reach; if there is none, it is chosen among the usable */
    int earliest;        /* a chosen window starts no sooner, if it can help it */
} qs_plateau_task;

typedef struct qs_plateau {
    qs_finding mass;
    double *fluctuation; /* [row], of the mass; NULL if there is none */
    qs_window window;    /* all zero if there was none to try */
    double excited;      /* how far the excited state is thought to move the mass, or NaN */
    int length;
    int resolved;           /* effective values from here on need an unresolved slice */
    qs_estimate *effective; /* [t < length] */
} qs_plateau;

/* Data that do not fluctuate get no errors. Call qs_plateau_free even if this fails. */
qs_status qs_plateau_fit(qs_plateau *plateau, const qs_series *data, const qs_plateau_task *task,
                         qs_error *error);
void qs_plateau_free(qs_plateau *plateau);

#endif
