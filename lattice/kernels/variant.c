/* The one kernel body. kernels.mk compiles it for each instruction set, precision and pack.
 * Each compilation gives a table of functions, and one table is chosen at run time.
 *
 * One kernel serves the hopping term, the Schur complement and residuals: its task names the terms
 * to add, so each takes one pass over memory for each parity. Every action is just links and a
 * matrix for each site, so no kernel knows the action.
 *
 * To add an instruction set, write its header in lattice/simd and name it in dispatch.c and
 * kernels.mk. */
#include "lattice/kernels/blas.h"
#include "lattice/kernels/convert.h"
#include "lattice/kernels/hop.h"
#if QS_BITS == 32
#include "lattice/kernels/coarse.h"
#include "lattice/kernels/ssor.h"
#include "lattice/kernels/transfer.h"
#endif

const qs_kernels QS_TABLE = {
    .project = project,
    .hop_interior = hop_interior,
    .hop_site = hop_site,
    .dots = dots,
    .combine = combine,
    .add_signed = add_signed,
    .narrow = narrow_field,
    .widen = widen_field,
    .narrow_reals = narrow_reals,
    .spin_registers = spin_registers,
#if QS_BITS == 32
    .ssor_pass = ssor_pass,
    .coarse_site = coarse_site,
    .restrict_sites = restrict_sites,
    .prolong_sites = prolong_sites,
    .orthonormalise = orthonormalise,
#endif
};
