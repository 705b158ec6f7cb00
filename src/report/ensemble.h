/* What a run left in its folder: its configurations, and all that some of them measured. */
#ifndef QS_REPORT_ENSEMBLE_H
#define QS_REPORT_ENSEMBLE_H

#include "src/report/channels.h"
#include "src/report/shells.h"
#include "src/report/store.h"

typedef struct qs_configuration {
    const cJSON *entry; /* in the summary */
    const char *file;
    double plaquette;
    int row;          /* of the correlators; -1 if it is in no average */
    const char *flag; /* one word for the first thing that is amiss, or NULL */
    bool outlier, copy;
    char remark[400]; /* all that is amiss, for the reader */
} qs_configuration;

/* How many of the configurations in the averages have something. */
typedef struct qs_presence {
    int configurations;
    int rows_seen;
} qs_presence;

typedef struct qs_sink {
    qs_name name;
    qs_presence presence;
} qs_sink;

/* The momenta q of a current that are averaged: q is in one shell, and so is p' + q. */
typedef struct qs_transfer_class {
    bool measured;
    int source_shell; /* of p' + q */
    int q[3];         /* one of them */
} qs_transfer_class;

enum { QS_TRANSFERS = QS_SHELLS * QS_SHELLS };

/* An entry of measure.three_point. A current turns the forward quark into each of the others. */
typedef struct qs_transition {
    int separation, spectator, forward;
    int momentum[3]; /* p', at the sink */
    qs_name sink;
    qs_presence presence;
    qs_transfer_class transfers[QS_TRANSFERS]; /* the first has q = 0 */
} qs_transition;

typedef struct qs_ensemble {
    qs_catalogue catalogue; /* its configurations are in our order */
    int mass_count;
    double masses[QS_MAX_SHIFTS], kappas[QS_MAX_SHIFTS], twisted_masses[QS_MAX_SHIFTS];
    int order[QS_MAX_SHIFTS];    /* the masses' indices by rising bare mass, then |mu| */
    int horizons[QS_MAX_SHIFTS]; /* the first t that the solver did not resolve somewhere */
    qs_presence quark_presence[QS_MAX_SHIFTS], pair_presence;
    bool twisted;   /* some quark is */
    qs_walls walls; /* of the configurations in the averages */
    qs_source_kinds kinds;
    int sink_count, transition_count;
    qs_sink *sinks;
    qs_transition *transitions;
    qs_shells shells[2]; /* of mesons, and of the nucleon */
    int shell_count;     /* no later shell was measured */
    bool has_momenta;    /* some result has more than p = 0, whether or not its sources serve */
    int count;
    qs_configuration *configurations;
    int lattice[4]; /* of the first result; x, y and z are 0 if it does not say */
    int rows;
    int unreadable; /* results that the summary names in vain */
    int strangers;  /* results that are left out for their other time boundary */
    /* Real parts, averaged over a kind's sources, a shell's momenta and, for mesons, over t and
     * T - t. Between walls, t runs into the room of qs_channel_room instead. */
    qs_store store;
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

/* A further channel of the store. Unlike the folded pion, it shares the noise of a three-point
 * function, which then cancels in their ratio. */
enum { QS_UNFOLDED_PION = QS_CONSERVED_CURRENT + 1 };

/* The quarks of a hadron. The flavours below mass_count have that mass alone; the pairs follow. */
typedef struct qs_flavour {
    int quark, partner; /* quark <= partner */
} qs_flavour;

int qs_ensemble_flavour_count(const qs_ensemble *ensemble);
qs_flavour qs_ensemble_flavour(const qs_ensemble *ensemble, int index);
/* In either order; -1 if no pairs were measured. */
int qs_ensemble_flavour_of(const qs_ensemble *ensemble, int quark, int partner);

/* For showing the flavours of one mass, or the pairs: their number, and each from the lightest. */
int qs_ensemble_range_size(const qs_ensemble *ensemble, bool pairs);
int qs_ensemble_nth(const qs_ensemble *ensemble, bool pairs, int n);

/* The index of the sink of this name, or -1. */
int qs_ensemble_sink(const qs_ensemble *ensemble, const qs_name *name);

static inline const qs_shell *qs_ensemble_shell(const qs_ensemble *ensemble, qs_channel channel,
                                                int shell) {
    return &ensemble->shells[channel == QS_NUCLEON].list[shell];
}

/* This sets the key's `near`. A row is missing where a mass failed or the file lacks the line. */
qs_rows qs_ensemble_rows(const qs_ensemble *ensemble, qs_line_key key);

/* The worst that can be said of a kind's noise, over the configurations in the averages. */
qs_noise_verdict qs_ensemble_noise(const qs_ensemble *ensemble, int kind);

/* How many of the configurations in the averages have no known place in Monte Carlo time. */
int qs_ensemble_count_unordered(const qs_ensemble *ensemble);
/* Whether they are enough to hide autocorrelation. */
bool qs_ensemble_order_unknown(const qs_ensemble *ensemble);

/* What shows an exceptional configuration: its plaquette or, given a mass's index, the logarithm of
 * that pion at T / 4, from the first source and sink. NaN if it is in no average. */
enum { QS_PLAQUETTE = -1 };
double qs_ensemble_indicator(const qs_ensemble *ensemble, int configuration, int which);

/* Flags outliers and copies, and leaves them in the averages. */
qs_status qs_ensemble_flag_outliers(qs_ensemble *ensemble, qs_error *error);

void qs_configuration_flag(qs_configuration *configuration, const char *flag, const char *format,
                           ...) __attribute__((format(printf, 3, 4)));

#endif
