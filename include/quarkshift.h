/* quarkshift: shifted GMRES solvers, and Wilson-type quark propagators for many masses.
 *
 * Complex numbers are pairs of doubles (re, im), so arrays of double complex or
 * std::complex<double> can be passed with a cast. Directions come in the order x, y, z, t.
 *
 * The library has no global state but a lock around the BLAS, prints nothing and never exits. A
 * handle serves one thread at a time; separate handles work at once, with any BLAS. A failed create
 * or read leaves a NULL handle, which the calls that return a status refuse. Every destroy function
 * accepts NULL. QS_VERSION is the header's version, and qs_version() the library's. */
#ifndef QUARKSHIFT_H
#define QUARKSHIFT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define QS_VERSION "0.2.0"
#define QS_API __attribute__((visibility("default")))

QS_API const char *qs_version(void);

/* ---- Status ---- */

typedef enum qs_status {
    QS_OK = 0,        /* for a solve: the recomputed residual meets the tolerance */
    QS_BAD_INPUT = 1, /* an argument, a setting or a file's content */
    QS_IO_ERROR = 2,  /* a file could not be opened, read or written */
    /* An allocation failed, or no plan fits the memory budget. */
    QS_OUT_OF_MEMORY = 3,
    QS_ITERATION_LIMIT = 4,
    QS_STAGNATED = 5,  /* the residual stopped falling above the tolerance */
    QS_NOT_FINITE = 6, /* a NaN or an infinity appeared */
    /* A small dense problem could not be solved. */
    QS_LAPACK_FAILURE = 7,
    QS_INTERRUPTED = 8 /* a monitor stopped the solve */
} qs_status;

/* Filled in by a call that fails. Pass NULL to do without the message. */
typedef struct qs_error {
    qs_status status;
    char message[1020];
} qs_error;

/* One word, such as "stagnated". */
QS_API const char *qs_status_name(qs_status status);

/* ---- Options of both solvers ----
 *
 * A solver copies them and checks them when it is created; NULL stands for the defaults. Unless a
 * default is named here, it is the value that lets the solver choose, and there is no monitor. */

typedef enum qs_method {
    QS_METHOD_AUTO = 0,
    QS_METHOD_SGMRES = 1,
    QS_METHOD_SRGMRES = 2,
    QS_METHOD_GMRES = 3,
    QS_METHOD_RGMRES = 4,
    QS_METHOD_BICGSTAB = 5 /* lattice level only */
} qs_method;

typedef enum qs_preconditioner {
    QS_PRECONDITIONER_AUTO = 0,
    QS_PRECONDITIONER_NONE = 1,
    QS_PRECONDITIONER_EVEN_ODD = 2,
    QS_PRECONDITIONER_POLYNOMIAL = 3, /* these two are other names of SSOR */
    QS_PRECONDITIONER_SAP = 4,
    QS_PRECONDITIONER_MULTIGRID = 5,
    QS_PRECONDITIONER_SSOR = 6
} qs_preconditioner;

typedef struct qs_options qs_options;

/* Called as a solve advances, with the shift or mass that leads, the iterations it has led and
 * its estimated relative residual. Return nonzero to stop, on all ranks alike. */
typedef int (*qs_monitor)(void *user, int index, int64_t iterations, double residual);

QS_API qs_status qs_options_create(qs_options **options, qs_error *error);
QS_API void qs_options_destroy(qs_options *options);
QS_API void qs_options_set_method(qs_options *options, qs_method method);
/* Stop at |b - A x| <= tolerance |b|. Default 1e-10. */
QS_API void qs_options_set_tolerance(qs_options *options, double tolerance);
/* Steps in a cycle (m); 0 lets the solver choose. */
QS_API void qs_options_set_restart(qs_options *options, int restart);
/* Recycled vectors (k); -1 lets the solver choose. */
QS_API void qs_options_set_recycle(qs_options *options, int recycle);
/* For each shift and right-hand side. Default 10000. */
QS_API void qs_options_set_max_iterations(qs_options *options, int64_t max_iterations);
QS_API void qs_options_set_monitor(qs_options *options, qs_monitor monitor, void *user);
/* Lattice level only. */
QS_API void qs_options_set_preconditioner(qs_options *options, qs_preconditioner preconditioner);
/* Lattice level only: a solve goes on until |r_t| <= tolerance |x_t| on every time slice t, so that
 * heavy quarks are right far from the source. 0 takes 1000 times the other tolerance; 1 is off. */
QS_API void qs_options_set_slice_tolerance(qs_options *options, double tolerance);
/* Lattice level only: the bytes that a rank may use; 0 takes what the machine has free. */
QS_API void qs_options_set_memory(qs_options *options, int64_t bytes);

/* ---- General level: (A + shift) x = b for the caller's own operator ----
 *
 * A vector is this process's `length` complex numbers. Where it is spread over processes, all of
 * them make the same calls, and the callbacks fail on all or on none. */

typedef struct qs_shifted qs_shifted;

/* out = A in, without any shift. Anything but QS_OK ends the solve with that status. */
typedef qs_status (*qs_operator_callback)(void *user, const double *in, double *out);
/* out ~ (A + shift)^-1 in, for the shift of this index. */
typedef qs_status (*qs_preconditioner_callback)(void *user, int shift, const double *in,
                                                double *out);
/* Replaces `count` doubles by their sums over all processes. The processes may differ in their
 * BLAS: through this sum they all take the small dense results of one of them. */
typedef void (*qs_sum_callback)(void *user, double *values, int count);

/* Flags of qs_shifted_solve, to be joined by |. */
enum {
    QS_RHS_PER_SHIFT = 1, /* b holds a vector for each shift, not one for all */
    QS_INITIAL_GUESS = 2  /* x holds initial guesses */
};

/* `options` may be NULL, and so may `sum` on one process. `user` goes to every callback but the
 * monitor. The solver keeps its workspace and its recycle space from call to call. */
QS_API qs_status qs_shifted_create(int64_t length, qs_operator_callback apply, qs_sum_callback sum,
                                   void *user, const qs_options *options, qs_shifted **solver,
                                   qs_error *error);
QS_API void qs_shifted_destroy(qs_shifted *solver);
/* A right preconditioner, or NULL. It may differ from step to step; if it is one linear map for
 * all steps and shifts, say so with a nonzero `fixed`, and recycling gains from it. */
QS_API void qs_shifted_set_preconditioner(qs_shifted *solver,
                                          qs_preconditioner_callback precondition, int fixed);
/* Say when A is another matrix. The next solve tests the recycle space on it, and drops the space
 * if it does not help. */
QS_API void qs_shifted_operator_changed(qs_shifted *solver);
/* Empties the recycle space. */
QS_API void qs_shifted_reset(qs_shifted *solver);
/* Solves for `shift_count` complex shifts, which take the lead in the order given.
 * x holds a vector for each. A shift that fails does not stop the others, and keeps its last
 * iterate; the first failure is returned. */
QS_API qs_status qs_shifted_solve(qs_shifted *solver, int shift_count, const double *shifts,
                                  const double *b, double *x, int flags, qs_error *error);
/* Of the last solve, by index of the shift. The residual is the true |b - (A + shift) x| / |b|,
 * unless a callback stopped the solve; the iterations are the steps that this shift led. */
QS_API qs_status qs_shifted_status(const qs_shifted *solver, int shift);
QS_API double qs_shifted_residual(const qs_shifted *solver, int shift);
QS_API int64_t qs_shifted_iterations(const qs_shifted *solver, int shift);

/* ---- Lattice level ----
 *
 * Arrays hold this rank's sites with x running fastest, then y, z, t.
 *   links:   [site][direction][row][column] complex
 *   spinors: [site][spin][colour] complex
 * Links are passed without any boundary phase or smearing; docs/conventions.md defines the operator
 * and the gamma matrices. A call uses OpenMP's threads. With more than one rank, every call that
 * takes a qs_error is collective, and a failure on one rank is returned on all. */

typedef struct qs_comm qs_comm;
typedef struct qs_gauge qs_gauge;
typedef struct qs_action qs_action;
typedef struct qs_dirac qs_dirac;
typedef struct qs_solver qs_solver;

/* `mpi_comm` points to an MPI_Comm, which is duplicated. Wherever a qs_comm is asked for, NULL
 * means this process alone. It must outlive all that is made with it. Each of those handles has its
 * own messages. On several ranks, handles work at once under MPI_THREAD_MULTIPLE; below
 * MPI_THREAD_SERIALIZED, a call from a thread that did not start MPI is QS_BAD_INPUT. */
QS_API qs_status qs_comm_create(const void *mpi_comm, qs_comm **comm, qs_error *error);
QS_API void qs_comm_destroy(qs_comm *comm);

/* Reads and verifies a gauge file of any known format. `extents` is needed only for files that
 * do not state them; `grid` gives the ranks per direction. Either may be NULL. */
QS_API qs_status qs_gauge_read(const char *path, const int *extents, const qs_comm *comm,
                               const int *grid, qs_gauge **gauge, qs_error *error);
/* Copies the caller's links. `extents` are global; rank r has the grid position
 * (x, y, z, t) with r = x + grid[0] (y + grid[1] (z + grid[2] t)).
 * Here and in a file, zero time links on the whole last slice mean an open boundary. */
QS_API qs_status qs_gauge_from_array(const double *links, const int *extents, const qs_comm *comm,
                                     const int *grid, qs_gauge **gauge, qs_error *error);
QS_API void qs_gauge_destroy(qs_gauge *gauge);
/* What the checks of a file or an array left in doubt, such as links that seem to be in the wrong
 * order: a sentence for each index from 0, then NULL. It lasts as long as the field. */
QS_API const char *qs_gauge_warning(const qs_gauge *gauge, int index);
/* Four numbers each: the whole lattice, this rank's part, and where it starts. Any may be NULL. */
QS_API void qs_gauge_extents(const qs_gauge *gauge, int *global, int *local, int *origin);
QS_API qs_status qs_gauge_plaquette(const qs_gauge *gauge, double *plaquette, qs_error *error);

typedef enum qs_clover_form { QS_CLOVER_LINEAR = 0, QS_CLOVER_EXPONENTIAL = 1 } qs_clover_form;

typedef enum qs_link_smearing_type {
    QS_LINKS_PLAIN = 0,
    QS_LINKS_STOUT = 1,
    QS_LINKS_APE = 2,
    QS_LINKS_HYP = 3,
    QS_LINKS_HEX = 4
} qs_link_smearing_type;

/* For APE and HYP. QS_PROJECT_UNITARY gives links in U(3). */
typedef enum qs_link_projection {
    QS_PROJECT_MAX_TRACE = 0,
    QS_PROJECT_POLAR = 1,
    QS_PROJECT_UNITARY = 2
} qs_link_projection;

/* Flags of qs_action_set_links, to be joined by |. */
enum {
    QS_SMEAR_IN_SPACE = 1,    /* time links neither change nor enter */
    QS_PLAIN_CLOVER_LINKS = 2 /* only the hopping term takes the smeared links */
};

/* An action starts as Wilson's, antiperiodic in time. The names are those of the run file. An
 * operator copies the action and checks it when it is created. */
QS_API qs_status qs_action_create(qs_action **action, qs_error *error);
QS_API void qs_action_destroy(qs_action *action);
QS_API void qs_action_set_clover(qs_action *action, double csw, qs_clover_form form);
/* Without this call, xi0 = nu = 1 and csw_t = csw. */
QS_API void qs_action_set_anisotropy(qs_action *action, double xi0, double nu, double csw_t);
/* Four complex phases, or NULL for 1, 1, 1, -1. In time, 0 cuts the hop across the edge. */
QS_API void qs_action_set_boundary(qs_action *action, const double *phases);
/* Only for a field with open boundaries: one whose last time links are all zero. */
QS_API void qs_action_set_cf(qs_action *action, double cf);
/* `weights` holds rho, alpha or the three alphas; NULL takes the usual alphas. */
QS_API void qs_action_set_links(qs_action *action, qs_link_smearing_type type,
                                const double *weights, int steps, qs_link_projection projection,
                                int flags);

/* The operator without its mass. The gauge field is not changed, and may be destroyed afterwards.
 * On an open field quarks are zero on the first and the last time slice, and sources must be. */
QS_API qs_status qs_dirac_from_action(const qs_gauge *gauge, const qs_action *action,
                                      qs_dirac **dirac, qs_error *error);
/* The same for an action that has only csw and boundary phases. */
QS_API qs_status qs_dirac_create(const qs_gauge *gauge, double csw, const double *boundary,
                                 qs_dirac **dirac, qs_error *error);
QS_API void qs_dirac_destroy(qs_dirac *dirac);
/* out = D(mass) in, on `columns` spinor arrays that follow one another. */
QS_API qs_status qs_dirac_apply(const qs_dirac *dirac, double mass, int columns, const double *in,
                                double *out, qs_error *error);
/* The same for D(mass) + i twisted_mass g5. */
QS_API qs_status qs_dirac_apply_twisted(const qs_dirac *dirac, double mass, double twisted_mass,
                                        int columns, const double *in, double *out,
                                        qs_error *error);

/* A solver keeps its workspace, multigrid set-up and recycle space from call to call, and notices
 * when the operator is another. `options` may be NULL. */
QS_API qs_status qs_solver_create(const qs_options *options, qs_solver **solver, qs_error *error);
QS_API void qs_solver_destroy(qs_solver *solver);
/* Solves D(mass) x = b for all masses and sources: [column] spinors in, [mass][column] spinors
 * out. A mass that fails does not stop the others; the first failure is returned. */
QS_API qs_status qs_solver_solve(qs_solver *solver, const qs_dirac *dirac, int mass_count,
                                 const double *masses, int columns, const double *sources,
                                 double *solutions, qs_error *error);
/* The same for the pairs of masses[i] and twisted_masses[i]. NULL twisted masses are zero. */
QS_API qs_status qs_solver_solve_twisted(qs_solver *solver, const qs_dirac *dirac, int mass_count,
                                         const double *masses, const double *twisted_masses,
                                         int columns, const double *sources, double *solutions,
                                         qs_error *error);
/* Of the last solve, by index of the mass. The residual is the largest true |b - D x| / |b| over
 * the columns; the iterations are summed over them. */
QS_API qs_status qs_solver_status(const qs_solver *solver, int mass);
QS_API double qs_solver_residual(const qs_solver *solver, int mass);
QS_API int64_t qs_solver_iterations(const qs_solver *solver, int mass);
/* A mass that meets the tolerance may still be wrong far from the source. This is the first time t
 * at which |r_t| / |x_t| is above the slice tolerance or 1e-3; it is 0 if there is none, or if the
 * mass failed. t counts from the slice on which a source is largest, and on either side of it if
 * quarks cannot go round the lattice. */
QS_API int qs_solver_unresolved_from(const qs_solver *solver, int mass);

#ifdef __cplusplus
}
#endif

#endif
