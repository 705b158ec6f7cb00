/* What a run left in its folder: the summary, and the correlators at zero momentum. */
#ifndef QS_REPORT_ENSEMBLE_H
#define QS_REPORT_ENSEMBLE_H

#include "src/report/channels.h"

typedef struct qs_configuration {
    const cJSON *entry; /* in the summary */
    const char *file;
    double plaquette;
    int row;          /* of the correlators; -1 if it is in no average */
    const char *flag; /* one word for the first thing that is amiss, or NULL */
    bool outlier, copy;
    char remark[400]; /* all that is amiss, for the reader */
} qs_configuration;

typedef struct qs_ensemble {
    qs_catalogue catalogue; /* owns the masses and kappas; its configurations are in our order */
    int mass_count;
    double *masses, *kappas, *twisted_masses;
    bool twisted;   /* some quark is */
    int *order;     /* the masses' indices by rising bare mass, then |mu| */
    qs_walls walls; /* of the configurations in the averages */
    qs_source_kinds kinds;
    int count;
    qs_configuration *configurations;
    int lattice[4]; /* of the first result; x, y and z are 0 if it does not say */
    int rows;
    int unreadable; /* results that the summary names in vain */
    int strangers;  /* results that are left out for their other time boundary */
    /* [row][kind][mass][channel][t]: real parts, averaged over the kind's sources and, for mesons,
     * over t and T - t. Between walls, t runs into the room of qs_channel_room instead. NaN
     * throughout where the mass failed or the channel was not measured. */
    double *correlators;
} qs_ensemble;

/* A damaged result only flags its configuration. `excluded` holds patterns for the paths or names
 * of gauge files to leave out. Call qs_ensemble_free even if this fails. */
qs_status qs_ensemble_load(const char *directory, int excluded_count, const char *const *excluded,
                           qs_ensemble *ensemble, qs_error *error);
void qs_ensemble_free(qs_ensemble *ensemble);

/* Such as "kappa 0.15" or "kappa 0.15, mu 0.01"; with `greek`, "κ = 0.15, μ = 0.01". */
typedef struct qs_quark_label {
    char text[64];
} qs_quark_label;

qs_quark_label qs_ensemble_quark(const qs_ensemble *ensemble, int mass, bool greek);

qs_rows qs_ensemble_rows(const qs_ensemble *ensemble, int kind, int mass, qs_channel channel);

/* The worst that can be said of a kind's noise, over the configurations in the averages. */
qs_noise_verdict qs_ensemble_noise(const qs_ensemble *ensemble, int kind);

/* What shows an exceptional configuration: its plaquette or, given a mass's index, the logarithm of
 * that pion at T / 4, from the first kind of source. NaN if it is in no average. */
enum { QS_PLAQUETTE = -1 };
double qs_ensemble_indicator(const qs_ensemble *ensemble, int configuration, int which);

/* Flags outliers and copies, and leaves them in the averages. */
qs_status qs_ensemble_flag_outliers(qs_ensemble *ensemble, qs_error *error);

void qs_configuration_flag(qs_configuration *configuration, const char *flag, const char *format,
                           ...) __attribute__((format(printf, 3, 4)));

#endif
