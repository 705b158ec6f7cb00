/* An analysis as one list of named numbers, for the terminal, the table and the caveats. */
#ifndef QS_REPORT_RESULTS_H
#define QS_REPORT_RESULTS_H

#include "src/report/analysis.h"
#include "src/report/text.h"

typedef enum qs_topic {
    QS_TOPIC_HADRON, /* of one quark mass */
    QS_TOPIC_PAIR,   /* of two */
    QS_TOPIC_CRITICAL,
    QS_TOPIC_CURRENT,
    QS_TOPIC_TARGET
} qs_topic;

typedef struct qs_result {
    qs_topic topic;
    char quantity[48];      /* for scripts, such as "pion_unequal_joint" */
    char label[48];         /* for the long form, such as "pion p=1,0,0" */
    const char *observable; /* such as "mass" or "energy" */
    const char *property;   /* of a dispersion relation: "c^2", "xi" or "at rest"; else NULL */
    qs_channel channel;     /* of a hadron */
    const qs_finding *finding;
    bool applies; /* else only the table has it, as a row without a number */
    bool moving;  /* it is an energy at a further momentum, or comes from those */
    qs_window window;
    const qs_plateau *fit; /* if the number is a fit's own */
    int span;              /* the fit's effective value at t needs the slices up to t + span */
    int kind, sink;        /* or QS_JOINT; a current's sink is its transition's */
    int quark, partner;    /* or -1 */
    double kappa, bare_mass, twisted_mass; /* the quark's, or what stays fixed; else NaN */
    const int *momentum;                   /* [3], or NULL */
    double momentum_squared, target;       /* or NaN */
    const qs_transition *transition;       /* or NULL */
    char note[200];                        /* what to know even if it is ok */
} qs_result;

typedef void qs_result_visitor(const qs_result *result, void *context);

void qs_results_of_part(const qs_part *part, qs_result_visitor *visit, void *context);
void qs_results_of_current(const qs_current *current, qs_result_visitor *visit, void *context);
/* The tuned parameter. */
qs_result qs_result_of_tuning(const qs_ensemble *ensemble, const qs_tuning *tuning);
/* All of them. */
void qs_results_visit(const qs_analysis *analysis, qs_result_visitor *visit, void *context);

/* Over a column of fits, such as "vector" or "nucleon energy". A run without unequal masses has no
 * kaon or D, so there the mesons' usual names follow, as in "pseudoscalar (pion)". */
qs_label qs_channel_heading(const qs_ensemble *ensemble, qs_channel channel);
/* Such as "nucleon 1.2", or "pseudoscalar 0.6 of the tuned quark and kappa 0.165". */
qs_name qs_target_name(const qs_ensemble *ensemble, const qs_tuning *tuning, bool greek);
/* Such as "separation 8, forward kappa 0.15, spectator kappa 0.16, sink point". */
qs_name qs_transition_name(const qs_ensemble *ensemble, const qs_transition *transition,
                           bool greek);

#endif
