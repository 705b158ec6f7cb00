/* Spatial momenta that reflections and exchanges of the axes turn into each other. */
#ifndef QS_REPORT_SHELLS_H
#define QS_REPORT_SHELLS_H

#include "quarkshift.h"

enum { QS_SHELLS = 10 };

typedef struct qs_shell {
    int n[3];        /* one of its members */
    double sizes[3]; /* |p_i|, rising */
    double squared;  /* p.p, in units of the spatial spacing */
} qs_shell;

/* The momenta p = (2 pi n + phase) / L. */
typedef struct qs_shells {
    int extents[3];
    double phases[3];
    int count;
    qs_shell list[QS_SHELLS]; /* that of n = 0, then the lowest others by rising p.p */
} qs_shells;

/* Extents of 0 leave only the first shell. */
qs_status qs_shells_init(qs_shells *shells, const int lattice[4], const double phases[3],
                         qs_error *error);
/* n counts modulo L. Returns QS_SHELLS if it is in none. */
int qs_shells_find(const qs_shells *shells, const int n[3]);

#endif
