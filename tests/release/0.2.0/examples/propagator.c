/* The lattice level: a point-source propagator for three masses, and its pion correlator.
 * usage: propagator GAUGE_FILE */
#include <quarkshift.h>
#include <stdio.h>
#include <stdlib.h>

enum { MASSES = 3, COLUMNS = 12, SPINOR = 24 /* doubles at a site */ };

static const double masses[MASSES] = {-0.2, 0.0, 0.3};

/* C(t) is the sum of |S|^2 over a time slice. */
static void print_pion(const double *propagator, size_t slice, size_t times) {
    for (size_t t = 0; t < times; t++) {
        double sum = 0;
        for (size_t column = 0; column < COLUMNS; column++) {
            const double *values = propagator + (column * times + t) * slice;
            for (size_t i = 0; i < slice; i++)
                sum += values[i] * values[i];
        }
        printf(" %.3e", sum);
    }
    printf("\n");
}

static qs_status solve(qs_solver *solver, const qs_dirac *dirac, const int extents[4],
                       qs_error *error) {
    const size_t slice = (size_t)SPINOR * extents[0] * extents[1] * extents[2];
    const size_t field = slice * extents[3];
    double *sources = calloc((1 + MASSES) * (COLUMNS * field), sizeof *sources);
    if (!sources) {
        snprintf(error->message, sizeof error->message, "out of memory");
        return QS_OUT_OF_MEMORY;
    }
    double *solutions = sources + COLUMNS * field;
    for (size_t column = 0; column < COLUMNS; column++)
        sources[column * field + 2 * column] = 1;

    const qs_status status =
        qs_solver_solve(solver, dirac, MASSES, masses, COLUMNS, sources, solutions, error);
    for (int i = 0; i < MASSES; i++)
        if (qs_solver_status(solver, i) == QS_OK) {
            printf("mass %4.1f, residual %.1e:", masses[i], qs_solver_residual(solver, i));
            print_pion(solutions + i * (COLUMNS * field), slice, extents[3]);
        }
    free(sources);
    return status;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: propagator GAUGE_FILE\n");
        return 2;
    }
    qs_gauge *gauge = NULL;
    qs_dirac *dirac = NULL;
    qs_solver *solver = NULL;
    qs_error error;
    qs_status status = qs_gauge_read(argv[1], NULL, NULL, NULL, &gauge, &error);
    if (status == QS_OK)
        status = qs_dirac_create(gauge, 0.0, NULL, &dirac, &error);
    if (status == QS_OK)
        status = qs_solver_create(NULL, &solver, &error);
    if (status == QS_OK) {
        int extents[4];
        qs_gauge_extents(gauge, extents, NULL, NULL);
        status = solve(solver, dirac, extents, &error);
    }
    if (status != QS_OK)
        fprintf(stderr, "propagator: %s\n", error.message);
    qs_solver_destroy(solver);
    qs_dirac_destroy(dirac);
    qs_gauge_destroy(gauge);
    return status != QS_OK;
}
