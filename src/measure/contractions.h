/* Hadron correlators from propagators; docs/measurements.md has the formulae.
 *
 * A propagator is qs_spinor[12][local volume], its column 3 * source spin + source colour.
 * In the results, which every rank gets, t counts from the source and spans the whole lattice. */
#ifndef QS_MEASURE_CONTRACTIONS_H
#define QS_MEASURE_CONTRACTIONS_H

#include "lattice/core/geometry.h"
#include "lattice/core/su3.h"
#include "lattice/dirac/action.h"
#include "src/measure/momenta.h"

/* Channel n < 16 has qs_gamma_product(n) at both ends. */
enum {
    QS_MESON_PION = 15,
    QS_MESON_AXIAL_PION = 16, /* m_PCAC(t) = (C(t+1) - C(t-1)) / (4 C_pion(t)) */
    QS_MESON_RHO = 17,        /* the mean of rho_x, rho_y and rho_z */
    QS_MESON_COUNT = 18
};

/* The dataset's name under /mesons, such as "pion", "rho_x", "rho" or "axial_pion". */
const char *qs_meson_name(int channel);

/* Holds the Fourier plans and QS_MESON_COUNT complex numbers a site (three times that if the
 * lattice is split in space and momenta are wanted). All its functions are collective. */
typedef struct qs_contractor qs_contractor;

/* Copies the geometry; `momenta` must outlive it. */
qs_status qs_contractor_create(const qs_geometry *geometry, const qs_momenta *momenta,
                               qs_contractor **contractor, qs_error *error);
void qs_contractor_destroy(qs_contractor *contractor);

/* correlators[channel][momentum][t]. For equal masses, give the same propagator twice. */
void qs_contract_mesons(qs_contractor *contractor, const int source_position[4],
                        const qs_spinor *quark, const qs_spinor *antiquark,
                        double complex *correlators);

/* A twisted nucleon needs both signs of mu, and its parity projector turns with the twist. */
static inline bool qs_has_nucleon(qs_quark quark) {
    return quark.twisted_mass == 0;
}

#define QS_TWISTED_CAVEAT                                                                          \
    "the nucleon is left out (NaN) for twisted quarks, as its formula does not hold for them; "    \
    "their mesons are named in the twisted basis"

/* The mesons of one quark, and then its nucleon of positive parity as one more channel.
 * boundary[3] is 0 if no quark crosses that edge. */
void qs_contract_hadrons(qs_contractor *contractor, const int source_position[4],
                         const double complex boundary[4], const qs_spinor *quark,
                         double complex *correlators);

#endif
