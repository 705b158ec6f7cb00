/* Correlators of known mass, and an output folder made of them. */
#ifndef TESTS_SUPPORT_SYNTHETIC_H
#define TESTS_SUPPORT_SYNTHETIC_H

#include <stdbool.h>

#include "lattice/core/random.h"

typedef struct synthetic_state {
    double mass;
    double excited; /* the relative amplitude of a state that is heavier by the gap */
    double noise;   /* relative, at t = 0 */
    bool periodic;
    double gap;         /* 0 stands for 0.6 */
    double second;      /* the relative amplitude of a state at 2.5 gaps */
    double growth;      /* the noise grows as exp(growth t) */
    double correlation; /* of the noise on neighbouring time slices */
    double memory;      /* and on successive configurations: tau_int = (1 + it) / (1 - it) / 2 */
    double wall; /* the relative amplitude, at t = extent, of a state that fades from there by the
                    gap */
} synthetic_state;

double synthetic_gaussian(qs_random *random);

/* y[count][extent]: a Markov chain of correlators. */
void synthetic_chain(const synthetic_state *state, int count, int extent, qs_random *random,
                     double *y);

enum { SYNTHETIC_EXTENT = 32, SYNTHETIC_MASSES = 3 };
#define SYNTHETIC_CRITICAL_KAPPA 0.157
extern const double synthetic_kappas[SYNTHETIC_MASSES];

/* Of "pion", "rho", "nucleon" or "pcac". */
double synthetic_mass(const char *channel, double kappa);

/* Configuration i is "conf.i"; those that are special are counted from 1, and 0 is none. */
typedef struct synthetic_run {
    int count;
    int sources;       /* 2: unless `heavier` is set, each has a false term, and the two cancel */
    int stream_length; /* so many gauge files share a folder; 0 for all */
    double noise, memory;
    double heavier;             /* the masses of a second source are larger by this factor */
    const char *settings;       /* the summary's, as JSON */
    const char *warning;        /* of the last configuration */
    int unresolved_from;        /* of the first mass */
    bool fixed;                 /* the fields were gauge fixed */
    double twisted_mass;        /* of every quark */
    int open;                   /* so many of the first fields are open in time, */
    int times[2];               /* with their sources on these slices, as the settings should say */
    int failed_mass;            /* its first mass stagnated, and holds nonsense */
    int failed;                 /* it has no result */
    int outlier;                /* it is a hundred times too large */
    const char *name_of_failed; /* as a JSON string */
} synthetic_run;

/* Returns the new folder. */
const char *synthetic_folder(const synthetic_run *run);

#endif
