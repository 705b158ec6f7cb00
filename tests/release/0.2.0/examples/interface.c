/* Calls every function of release 0.2.0, and compares what comes back with what that release gave.
 * usage: interface gauge/nersc.64 */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <quarkshift.h>

enum { ORDER = 60, SHIFTS = 3, SITES = 32, SPINOR = 12 * SITES, COLUMNS = 2, MASSES = 2 };

static qs_error error;
static int failures;

static void expect(int holds, const char *what, int line) {
    if (!holds)
        fprintf(stderr, "line %d: %s (last error: %s)\n", line, what, error.message);
    failures += !holds;
}

static void expect_near(double found, double expected, double tolerance, int line) {
    if (!(fabs(found - expected) <= tolerance)) {
        fprintf(stderr, "line %d: %.15g, not %.15g\n", line, found, expected);
        failures++;
    }
}

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define EXPECT_OK(call) expect((call) == QS_OK, #call, __LINE__)
#define EXPECT_NEAR(found, expected, tolerance) expect_near(found, expected, tolerance, __LINE__)

/* |b - y - shift x| / |b| */
static double residual(int length, const double complex *b, const double complex *y,
                       double complex shift, const double complex *x) {
    double gap = 0, norm = 0;
    for (int i = 0; i < length; i++) {
        gap += pow(cabs(b[i] - y[i] - shift * x[i]), 2);
        norm += pow(cabs(b[i]), 2);
    }
    return sqrt(gap / norm);
}

/* ---- The general level ---- */

typedef struct problem {
    double diagonal;
    int sums, preconditioned, monitored, stop_after;
} problem;

static const double complex shifts[SHIFTS] = {0.1, 0.2 + 0.3 * I, 2};

static qs_status apply(void *user, const double *in, double *out) {
    const problem *state = user;
    const double complex *x = (const double complex *)in;
    double complex *y = (double complex *)out;
    for (int i = 0; i < ORDER; i++)
        y[i] = state->diagonal * x[i] - (i > 0 ? 1.2 * x[i - 1] : 0) -
               (i + 1 < ORDER ? 0.8 * x[i + 1] : 0);
    return QS_OK;
}

static qs_status precondition(void *user, int shift, const double *in, double *out) {
    problem *state = user;
    state->preconditioned++;
    for (int i = 0; i < ORDER; i++)
        ((double complex *)out)[i] =
            ((const double complex *)in)[i] / (state->diagonal + shifts[shift]);
    return QS_OK;
}

static void sum(void *user, double *values, int count) {
    (void)values, (void)count;
    ((problem *)user)->sums++;
}

static int monitor(void *user, int index, int64_t iterations, double estimate) {
    problem *state = user;
    EXPECT(index >= 0 && index < SHIFTS && iterations >= 0 && estimate >= 0);
    return ++state->monitored == state->stop_after;
}

static void solve_shifted(qs_shifted *solver, problem *state, int flags) {
    double complex b[SHIFTS][ORDER], x[SHIFTS][ORDER], y[ORDER];
    for (int i = 0; i < SHIFTS * ORDER; i++) {
        b[i / ORDER][i % ORDER] = cos(i) + I * sin(2 * i);
        x[i / ORDER][i % ORDER] = 1;
    }
    EXPECT_OK(qs_shifted_solve(solver, SHIFTS, (const double *)shifts, (const double *)b,
                               (double *)x, flags, &error));
    for (int s = 0; s < SHIFTS; s++) {
        apply(state, (const double *)x[s], (double *)y);
        const double found =
            residual(ORDER, b[flags & QS_RHS_PER_SHIFT ? s : 0], y, shifts[s], x[s]);
        EXPECT(found <= 1.001e-9);
        EXPECT_NEAR(qs_shifted_residual(solver, s), found, 1e-13);
        EXPECT_OK(qs_shifted_status(solver, s));
    }
    EXPECT(qs_shifted_iterations(solver, 0) > 0);
}

static void use_general_level(qs_method method) {
    problem state = {.diagonal = 2.1};
    qs_options *options;
    qs_shifted *solver;
    EXPECT_OK(qs_options_create(&options, &error));
    qs_options_set_method(options, method);
    qs_options_set_tolerance(options, 1e-9);
    qs_options_set_restart(options, 12);
    qs_options_set_recycle(options, -1);
    qs_options_set_max_iterations(options, 5000);
    qs_options_set_monitor(options, monitor, &state);
    EXPECT_OK(qs_shifted_create(ORDER, apply, sum, &state, options, &solver, &error));
    qs_options_destroy(options);

    solve_shifted(solver, &state, 0);
    state.diagonal = 2.2;
    qs_shifted_operator_changed(solver);
    qs_shifted_set_preconditioner(solver, precondition, 0);
    solve_shifted(solver, &state, QS_RHS_PER_SHIFT | QS_INITIAL_GUESS);
    EXPECT(state.sums > 0 && state.preconditioned > 0 && state.monitored > 0);

    qs_shifted_reset(solver);
    state.stop_after = state.monitored + 2;
    double complex b[ORDER] = {1}, x[ORDER];
    EXPECT(qs_shifted_solve(solver, 1, (const double *)shifts, (const double *)b, (double *)x, 0,
                            &error) == QS_INTERRUPTED);
    qs_shifted_destroy(solver);
}

/* ---- The lattice level ---- */

static double complex sources[COLUMNS][SPINOR];
static const double masses[MASSES] = {0.3, 0.6}, twisted_masses[MASSES] = {0.1, -0.2};

/* One number that depends on all of the operator: Re (first source)^+ D (second source). */
static double matrix_element(const qs_dirac *dirac) {
    double complex image[SPINOR], element = 0;
    EXPECT_OK(qs_dirac_apply_twisted(dirac, masses[0], twisted_masses[0], 1,
                                     (const double *)sources[1], (double *)image, &error));
    for (int i = 0; i < SPINOR; i++)
        element += conj(sources[0][i]) * image[i];
    return creal(element);
}

/* Destroys the action. */
static double matrix_element_of(const qs_gauge *gauge, qs_action *action) {
    qs_dirac *dirac;
    EXPECT_OK(qs_dirac_from_action(gauge, action, &dirac, &error));
    const double element = matrix_element(dirac);
    qs_dirac_destroy(dirac);
    qs_action_destroy(action);
    return element;
}

static qs_action *clover_action(qs_clover_form form) {
    qs_action *action;
    EXPECT_OK(qs_action_create(&action, &error));
    qs_action_set_clover(action, 1.2, form);
    return action;
}

static void use_actions(const qs_gauge *gauge) {
    static const double phases[8] = {0, 1, -1, 0, 1, 0, 0, 0}, rho = 0.1, alpha = 0.5;
    static const struct {
        qs_link_smearing_type type;
        const double *weights;
        qs_link_projection projection;
        int flags;
        double element;
    } smearings[] = {
        {QS_LINKS_PLAIN, NULL, QS_PROJECT_MAX_TRACE, 0, -489.6189581709},
        {QS_LINKS_STOUT, &rho, QS_PROJECT_MAX_TRACE, QS_SMEAR_IN_SPACE, -504.8180228598},
        {QS_LINKS_APE, &alpha, QS_PROJECT_POLAR, QS_PLAIN_CLOVER_LINKS, -501.8714351244},
        {QS_LINKS_HYP, NULL, QS_PROJECT_UNITARY, 0, -519.6069888169},
        {QS_LINKS_HEX, NULL, QS_PROJECT_MAX_TRACE, 0, -520.4130520055}};
    for (size_t i = 0; i < sizeof smearings / sizeof *smearings; i++) {
        qs_action *action = clover_action(QS_CLOVER_LINEAR);
        qs_action_set_links(action, smearings[i].type, smearings[i].weights, 2,
                            smearings[i].projection, smearings[i].flags);
        EXPECT_NEAR(matrix_element_of(gauge, action), smearings[i].element, 1e-8);
    }
    qs_action *action = clover_action(QS_CLOVER_LINEAR);
    qs_action_set_anisotropy(action, 2, 1.1, 0.9);
    qs_action_set_boundary(action, phases);
    EXPECT_NEAR(matrix_element_of(gauge, action), -355.7896000404, 1e-8);
    EXPECT_NEAR(matrix_element_of(gauge, clover_action(QS_CLOVER_EXPONENTIAL)), -492.0176640987,
                1e-8);
}

/* Unit links, with none in time on the last slice. */
static void use_open_field(void) {
    static const int extents[4] = {2, 2, 2, 4}, grid[4] = {1, 1, 1, 1};
    static double complex links[SITES][4][3][3];
    for (int link = 0; link < 4 * SITES; link++)
        for (int colour = 0; colour < 3; colour++)
            links[link / 4][link % 4][colour][colour] = link % 4 < 3 || link / 4 < SITES - 8;
    qs_gauge *gauge;
    EXPECT_OK(qs_gauge_from_array((const double *)links, extents, NULL, grid, &gauge, &error));
    for (int column = 0; column < COLUMNS; column++)
        for (int i = 0; i < 12 * 8; i++)
            sources[column][i] = sources[column][SPINOR - 1 - i] = 0;
    qs_action *action = clover_action(QS_CLOVER_LINEAR);
    qs_action_set_cf(action, 1.3);
    EXPECT_NEAR(matrix_element_of(gauge, action), -223.3967268330, 1e-8);
    qs_gauge_destroy(gauge);
}

static void use_solver(const qs_dirac *dirac, qs_method method, qs_preconditioner preconditioner) {
    static double complex x[MASSES][COLUMNS][SPINOR], y[COLUMNS][SPINOR];
    qs_options *options;
    qs_solver *solver;
    EXPECT_OK(qs_options_create(&options, &error));
    qs_options_set_method(options, method);
    qs_options_set_preconditioner(options, preconditioner);
    qs_options_set_slice_tolerance(options, 1e-6);
    qs_options_set_memory(options, (int64_t)1 << 30);
    EXPECT_OK(qs_solver_create(options, &solver, &error));
    qs_options_destroy(options);
    const double *b = (const double *)sources;
    for (int twisted = 0; twisted < 2; twisted++) {
        EXPECT_OK(twisted ? qs_solver_solve_twisted(solver, dirac, MASSES, masses, twisted_masses,
                                                    COLUMNS, b, (double *)x, &error)
                          : qs_solver_solve(solver, dirac, MASSES, masses, COLUMNS, b, (double *)x,
                                            &error));
        for (int m = 0; m < MASSES; m++) {
            const double *in = (const double *)x[m];
            EXPECT_OK(twisted ? qs_dirac_apply_twisted(dirac, masses[m], twisted_masses[m], COLUMNS,
                                                       in, (double *)y, &error)
                              : qs_dirac_apply(dirac, masses[m], COLUMNS, in, (double *)y, &error));
            const double found = fmax(residual(SPINOR, sources[0], y[0], 0, y[0]),
                                      residual(SPINOR, sources[1], y[1], 0, y[1]));
            EXPECT(found <= 1.001e-10);
            EXPECT_NEAR(qs_solver_residual(solver, m), found, 1e-13);
            EXPECT_OK(qs_solver_status(solver, m));
        }
        EXPECT(qs_solver_iterations(solver, 0) > 0);
    }
    qs_solver_destroy(solver);
}

static void use_lattice_level(const char *path) {
    for (int i = 0; i < COLUMNS * SPINOR; i++)
        sources[i / SPINOR][i % SPINOR] = cos(i * i) + I * sin(3 * i);
    qs_gauge *gauge;
    int global[4], local[4], origin[4];
    double plaquette;
    EXPECT_OK(qs_gauge_read(path, NULL, NULL, NULL, &gauge, &error));
    qs_gauge_extents(gauge, global, local, origin);
    EXPECT(global[0] == 2 && global[3] == 4 && local[3] == 4 && origin[3] == 0);
    EXPECT_OK(qs_gauge_plaquette(gauge, &plaquette, &error));
    EXPECT_NEAR(plaquette, 0.586133498815455, 1e-13);
    use_actions(gauge);

    qs_dirac *dirac;
    EXPECT_OK(qs_dirac_create(gauge, 1.2, NULL, &dirac, &error));
    qs_gauge_destroy(gauge);
    EXPECT_NEAR(matrix_element(dirac), -489.6189581709, 1e-8);
    use_solver(dirac, QS_METHOD_AUTO, QS_PRECONDITIONER_AUTO);
    use_solver(dirac, QS_METHOD_SGMRES, QS_PRECONDITIONER_NONE);
    use_solver(dirac, QS_METHOD_SRGMRES, QS_PRECONDITIONER_SSOR);
    use_solver(dirac, QS_METHOD_GMRES, QS_PRECONDITIONER_POLYNOMIAL);
    use_solver(dirac, QS_METHOD_RGMRES, QS_PRECONDITIONER_SAP);
    use_solver(dirac, QS_METHOD_BICGSTAB, QS_PRECONDITIONER_EVEN_ODD);
    use_solver(dirac, QS_METHOD_SGMRES, QS_PRECONDITIONER_MULTIGRID);
    qs_dirac_destroy(dirac);
    use_open_field();
}

static void use_failures(void) {
    qs_gauge *gauge;
    qs_comm *comm = NULL;
    EXPECT(qs_gauge_read("no such file", NULL, NULL, NULL, &gauge, &error) == QS_IO_ERROR);
    EXPECT(!gauge && error.status == QS_IO_ERROR && strstr(error.message, "no such file"));
    EXPECT(qs_comm_create(NULL, &comm, NULL) == QS_BAD_INPUT);
    qs_comm_destroy(comm);
    EXPECT(strcmp(qs_status_name(QS_STAGNATED), "stagnated") == 0);
}

int main(int argc, char **argv) {
    if (argc != 2)
        return EXIT_FAILURE;
    EXPECT(strchr(qs_version(), '.') && strchr(QS_VERSION, '.'));
    for (int method = QS_METHOD_AUTO; method <= QS_METHOD_RGMRES; method++)
        use_general_level((qs_method)method);
    use_lattice_level(argv[1]);
    use_failures();
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
