/* A made-up theory with known hadrons, decay constants and currents, and a results folder of it:
 * a point and a smeared source, both sinks, all pairs, three shells and a three-point function. */
#ifndef TESTS_SUPPORT_MODEL_H
#define TESTS_SUPPORT_MODEL_H

#include <stdbool.h>
#include <stdint.h>

enum { MODEL_MASSES = 4 };
extern const double model_masses[MODEL_MASSES]; /* bare; not in order */
#define MODEL_C_SQUARED 0.9

/* Of the pseudoscalar, by the bare masses of its quarks. */
double model_mass(double a, double b);
double model_decay_constant(double a, double b);
double model_nucleon_mass(double mass);
double model_z_v(double mass);
/* <final| V_t |initial> / (2 sqrt(E E')) */
double model_ratio(double forward, double mass, double q_squared);

typedef struct model_run {
    int count;
    uint64_t seed;
    double xi;         /* the true anisotropy, and the bare one; 0 stands for 1 */
    double twist;      /* in x */
    double bend;       /* adds this times p^4 to E^2 */
    double heavier;    /* the smeared source's hadrons are heavier by this part */
    int sink_momentum; /* of the three-point function, in x */
} model_run;

/* The three-point function has the smeared sink, the spectator 1 and the forward mass 2. */
const char *model_folder(const model_run *run);

#endif
