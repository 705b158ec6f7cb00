/* Sizes are in bytes for each site of the rank's whole lattice. */
#include "src/solver/footprint.h"

#include "src/precond/coarse_solver.h"
#include "src/precond/roots.h"

enum {
    MATRICES = QS_LINK_REALS, /* a site's links, or its clover term, for each byte of a real */
    TABLES = 2 * 40,          /* the operator's layout and the solver's */
    FIXED_BYTES = 8 << 20
};

/* A field of one parity in single precision. */
static double half_field(const qs_plan *plan) {
    return 2.0 * QS_SPINOR_REALS * plan->width;
}

/* The three halo buffers of an operator, in such fields. */
static double halo_fields(const qs_geometry *geometry) {
    double faces = 0;
    for (int mu = 0; mu < 4; mu++)
        faces += geometry->grid[mu] > 1 ? 2.0 / geometry->local[mu] : 0;
    return 1.5 * faces;
}

static double family_bytes(const qs_plan *plan, const qs_job *job) {
    const qs_krylov_settings settings = {.restart = plan->restart,
                                         .recycle = plan->recycle,
                                         .project = qs_method_shares_space(plan->method)};
    const double vectors = (double)qs_krylov_vector_count(&settings, job->mass_count, false);
    if (plan->preconditioner == QS_PRECONDITIONER_NONE)
        return 4 * half_field(plan) * (vectors + job->mass_count);
    return 2 * half_field(plan) * (vectors + 2 * job->mass_count + 1);
}

static double multigrid_bytes(const qs_plan *plan, const qs_job *job) {
    int extents[4];
    qs_blocks_choose(job->geometry, job->action, extents);
    const int vectors = qs_test_vector_count(extents);
    const qs_krylov_settings settings = {.restart = QS_COARSE_RESTART,
                                         .recycle = QS_COARSE_RECYCLE};
    const double coarse_fields = 3 + (double)qs_krylov_vector_count(&settings, 1, false) / 2;
    const double block = (4 + 2 * (QS_DIRECTIONS + 1)) * (double)qs_coarse_matrix_reals(vectors) +
                         coarse_fields * 16 * vectors * plan->width;
    const double prolongator = 2.0 * QS_SPINOR_REALS * vectors, tests = 2 * prolongator;
    return half_field(plan) + prolongator + tests + block / (double)qs_box_volume(extents);
}

/* The spectrum is sampled on one column, with an operator of its own. */
static double sample_bytes(bool clover) {
    return 4 * MATRICES * (clover ? 3 : 1) + 2 * QS_SPINOR_REALS * (QS_MAX_ROOTS + 2);
}

static double nested_bytes(const qs_plan *plan, const qs_job *job) {
    const bool clover = qs_job_site_term(job) != QS_NO_SITE_TERM;
    const bool preconditioned = plan->preconditioner > QS_PRECONDITIONER_EVEN_ODD;
    const qs_krylov_settings settings = {.restart = plan->restart, .recycle = plan->recycle};
    double vectors = (double)qs_krylov_vector_count(&settings, 1, preconditioned);
    if (plan->method == QS_METHOD_BICGSTAB)
        vectors = preconditioned ? 8 : plan->preconditioner == QS_PRECONDITIONER_NONE ? 10 : 5;
    double bytes = 4 * MATRICES * (clover ? 3 : 1) +
                   half_field(plan) * (8 * plan->keep + 5 + vectors + halo_fields(job->geometry));
    if (plan->degree)
        bytes += 2 * MATRICES * (clover ? 2 : 1) + sample_bytes(clover) +
                 half_field(plan) * (3 + halo_fields(job->geometry)) / 2;
    if (plan->preconditioner == QS_PRECONDITIONER_MULTIGRID)
        bytes += multigrid_bytes(plan, job);
    return bytes;
}

int64_t qs_plan_footprint(const qs_plan *plan, const qs_job *job) {
    const double dirac = TABLES + 8 * MATRICES * (1 + (int)qs_job_site_term(job));
    const double batch = half_field(plan) * (12 + 2 * halo_fields(job->geometry));
    const double solver = plan->nested ? nested_bytes(plan, job) : family_bytes(plan, job);
    return FIXED_BYTES + (int64_t)((dirac + batch + solver) * (double)job->geometry->volume);
}
