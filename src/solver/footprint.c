/* Sizes are in bytes for each site of the rank's whole lattice. */
#include "src/solver/footprint.h"

#include "src/precond/table.h"
#include "src/solver/shared_space.h"

enum {
    MATRICES = QS_LINK_REALS, /* a site's links, or its clover term, for each byte of a real */
    TABLES = 2 * 40 + 4,      /* the operator's layout, the solver's, and the slices */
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

static double double_precision_bytes(const qs_plan *plan, const qs_job *job) {
    const qs_krylov_settings settings = {.restart = plan->restart,
                                         .recycle = plan->recycle,
                                         .project = qs_method_shares_space(plan->method)};
    const double vectors = (double)qs_krylov_vector_count(&settings, job->mass_count, false);
    if (plan->preconditioner == QS_PRECONDITIONER_NONE)
        return 4 * half_field(plan) * (vectors + job->mass_count + 1);
    return 2 * half_field(plan) * (vectors + 2 * job->mass_count + 3);
}

static double mixed_precision_bytes(const qs_plan *plan, const qs_job *job) {
    const qs_precond_kind *kind = qs_precond_kind_of(plan->preconditioner);
    const bool site_term = qs_job_site_term(job) != QS_NO_SITE_TERM;
    const qs_krylov_settings settings = {.restart = plan->restart, .recycle = plan->recycle};
    double vectors = (double)qs_krylov_vector_count(&settings, 1, kind->create);
    if (plan->method == QS_METHOD_BICGSTAB)
        vectors = kind->create ? 8 : 5;
    if (kind->name == QS_PRECONDITIONER_NONE)
        vectors *= 2;
    double bytes = 4 * MATRICES * (site_term ? 3 : 1) +
                   half_field(plan) * (5 + vectors + halo_fields(job->geometry));
    if (kind->create)
        bytes += qs_smoother_site_bytes(job->geometry, site_term, plan->width);
    if (kind->site_bytes)
        bytes += kind->site_bytes(job->geometry, job->action, plan->width);
    return bytes;
}

int64_t qs_plan_footprint(const qs_plan *plan, const qs_job *job) {
    const qs_site_term common = qs_site_term_for(job->action, 0, NULL);
    const int matrices = 1 + (common != QS_NO_SITE_TERM) + (common == QS_QUARK_SITE_TERM);
    const double dirac = TABLES + 8 * MATRICES * matrices;
    const double batch = half_field(plan) * (8 + 2 * halo_fields(job->geometry));
    const double solver = plan->mixed_precision ? mixed_precision_bytes(plan, job)
                                                : double_precision_bytes(plan, job);
    return FIXED_BYTES + qs_shared_space_bytes(job, plan->keep, plan->width) +
           (int64_t)((dirac + batch + solver) * (double)job->geometry->volume);
}
