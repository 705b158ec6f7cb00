/* The general level of the public interface: the Krylov core on the caller's own arrays. */
#include "src/krylov/shifted.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/core/complex.h"
#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/krylov/arrays.h"
#include "src/krylov/blas.h"
#include "src/krylov/options.h"

enum { DEFAULT_RESTART = 30, DEFAULT_RECYCLE = 10 };

struct qs_shifted {
    qs_options options;
    qs_arrays arrays;
    qs_krylov *krylov;
    qs_operator_callback apply;
    qs_preconditioner_callback precondition;
    bool fixed;

    /* Of the last solve. */
    int shift_count;
    double complex shifts[QS_MAX_SHIFTS];
    double tolerances[QS_MAX_SHIFTS];
    int exponents[QS_MAX_SHIFTS]; /* the core sees b and x divided by this power of 2 */
    qs_vector *b[QS_MAX_SHIFTS], *x[QS_MAX_SHIFTS];
    qs_krylov_result results[QS_MAX_SHIFTS];
};

qs_krylov_settings qs_shifted_settings(const qs_options *options) {
    const qs_method method =
        options->method == QS_METHOD_AUTO ? QS_METHOD_SRGMRES : options->method;
    const int recycle = options->recycle < 0 ? DEFAULT_RECYCLE : options->recycle;
    return (qs_krylov_settings){.restart = options->restart ? options->restart : DEFAULT_RESTART,
                                .recycle = qs_method_recycles(method) ? recycle : 0,
                                .project = qs_method_shares_space(method)};
}

qs_status qs_shifted_create(int64_t length, qs_operator_callback apply, qs_sum_callback sum,
                            void *user, const qs_options *options, qs_shifted **solver,
                            qs_error *error) {
    if (solver)
        *solver = NULL;
    if (!solver || !apply)
        return QS_FAIL(error, QS_BAD_INPUT, "qs_shifted_create: `apply` or `solver` is NULL");
    if (length < (sum ? 0 : 1) || length > INT64_MAX / 32 / QS_MAX_SHIFTS)
        return QS_FAIL(error, QS_BAD_INPUT, "a vector cannot have length %lld", (long long)length);
    const qs_options chosen = options ? *options : qs_options_default();
    QS_TRY(qs_options_check(&chosen, error));
    if (chosen.method == QS_METHOD_BICGSTAB)
        return QS_FAIL(error, QS_BAD_INPUT, "bicgstab is for the lattice level only");

    const qs_krylov_settings settings = qs_shifted_settings(&chosen);
    const qs_processes processes = qs_processes_join(sum, user);
    qs_shifted *made = calloc(1, sizeof *made);
    qs_space space;
    const bool whole = made && qs_arrays_open(&made->arrays, length, processes, &space) &&
                       qs_krylov_create(&space, &settings, &made->krylov, NULL) == QS_OK;
    if (!qs_processes_all(&processes, whole) || !whole) {
        qs_shifted_destroy(made);
        QS_TRY(qs_blas_prepare(error));
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for restart %d and recycle %d",
                       settings.restart, settings.recycle);
    }
    made->options = chosen;
    made->apply = apply;
    *solver = made;
    return QS_OK;
}

void qs_shifted_destroy(qs_shifted *solver) {
    if (!solver)
        return;
    qs_krylov_destroy(solver->krylov);
    qs_arrays_close(&solver->arrays);
    free(solver);
}

void qs_shifted_set_preconditioner(qs_shifted *solver, qs_preconditioner_callback precondition,
                                   int fixed) {
    if (!solver)
        return;
    solver->precondition = precondition;
    solver->fixed = fixed != 0;
}

void qs_shifted_operator_changed(qs_shifted *solver) {
    if (solver)
        qs_krylov_operator_changed(solver->krylov, false);
}

void qs_shifted_reset(qs_shifted *solver) {
    if (solver)
        qs_krylov_forget(solver->krylov);
}

static qs_status apply_shifted(void *context, int shift, qs_vector *out, const qs_vector *in) {
    const qs_shifted *solver = context;
    QS_TRY(solver->apply(solver->arrays.processes.user, in, out));
    const double complex s = solver->shifts[shift], *x = in;
    double complex *y = out;
    for (int64_t i = 0; i < solver->arrays.length; i++)
        y[i] += s * x[i];
    return QS_OK;
}

static qs_status apply_preconditioner(void *context, int shift, qs_vector *out,
                                      const qs_vector *in) {
    const qs_shifted *solver = context;
    return solver->precondition(solver->arrays.processes.user, shift, in, out);
}

static int call_monitor(void *context, int shift, int64_t steps, double residual) {
    const qs_options *options = &((const qs_shifted *)context)->options;
    return options->monitor(options->monitor_user, shift, steps, residual);
}

/* Squares must neither overflow nor vanish, so a right-hand side beyond 2^+-200 is rescaled. */
static int find_exponent(const qs_arrays *arrays, const double *b) {
    double size = 0;
    for (int64_t i = 0; i < 2 * arrays->length; i++)
        size += fabs(b[i]);
    qs_processes_sum(&arrays->processes, &size, 1);
    const int exponent = size > 0 && isfinite(size) ? ilogb(size) : 0;
    return abs(exponent) > 200 ? exponent : 0;
}

static void rescale(const qs_arrays *arrays, double *out, const double *in, int exponent) {
    for (int64_t i = 0; i < 2 * arrays->length; i++)
        out[i] = ldexp(in[i], exponent);
}

/* Points the core at the caller's vectors, or at rescaled copies of b in `*copies`. */
static bool lay_out(qs_shifted *solver, const double *b, double *x, int flags, double **copies) {
    const qs_arrays *arrays = &solver->arrays;
    const int64_t doubles = 2 * arrays->length;
    const int count = solver->shift_count, distinct = flags & QS_RHS_PER_SHIFT ? count : 1;
    for (int l = 0; l < count; l++) {
        const int exponent = solver->exponents[l] =
            l < distinct ? find_exponent(arrays, b + l * doubles) : solver->exponents[0];
        solver->x[l] = x + l * doubles;
        solver->b[l] = l < distinct ? (double *)b + l * doubles : solver->b[0];
        if (exponent == 0 || l >= distinct)
            continue;
        if (!*copies) {
            *copies = qs_allocate(distinct * doubles, sizeof **copies);
            if (!qs_processes_all(&arrays->processes, *copies != NULL) || !*copies)
                return false;
        }
        solver->b[l] = *copies + l * doubles;
        rescale(arrays, solver->b[l], b + l * doubles, -exponent);
    }
    return true;
}

static void rescale_solutions(qs_shifted *solver, int sign) {
    for (int l = 0; l < solver->shift_count; l++)
        if (solver->exponents[l] != 0)
            rescale(&solver->arrays, solver->x[l], solver->x[l], sign * solver->exponents[l]);
}

static qs_status check_arguments(const qs_shifted *solver, int count, const double *shifts,
                                 const double *b, const double *x, int flags, qs_error *error) {
    if (!shifts || !b || !x)
        return QS_FAIL(error, QS_BAD_INPUT, "qs_shifted_solve: `shifts`, `b` or `x` is NULL");
    if (count < 1 || count > QS_MAX_SHIFTS)
        return QS_FAIL(error, QS_BAD_INPUT, "%d shifts; there must be from 1 to %d", count,
                       QS_MAX_SHIFTS);
    if (flags & ~(QS_RHS_PER_SHIFT | QS_INITIAL_GUESS))
        return QS_FAIL(error, QS_BAD_INPUT, "unknown flags %d", flags);
    for (int i = 0; i < 2 * count; i++)
        if (!isfinite(shifts[i]))
            return QS_FAIL(error, QS_BAD_INPUT, "shift %d is not finite", i / 2);
    const int64_t doubles = 2 * solver->arrays.length;
    const double *b_end = b + doubles * (flags & QS_RHS_PER_SHIFT ? count : 1);
    if ((uintptr_t)x < (uintptr_t)b_end && (uintptr_t)b < (uintptr_t)(x + doubles * count))
        return QS_FAIL(error, QS_BAD_INPUT, "x and b overlap");
    return QS_OK;
}

static qs_status run_core(qs_shifted *solver, bool guess, qs_error *error) {
    const qs_krylov_problem problem = {.context = solver,
                                       .apply = apply_shifted,
                                       .precondition =
                                           solver->precondition ? apply_preconditioner : NULL,
                                       .fixed_preconditioner = solver->fixed,
                                       .monitor = solver->options.monitor ? call_monitor : NULL,
                                       .shift_count = solver->shift_count,
                                       .shifts = solver->shifts,
                                       .b = solver->b,
                                       .x = solver->x,
                                       .guess = guess,
                                       .tolerances = solver->tolerances,
                                       .max_iterations = solver->options.max_iterations,
                                       .verify = true};
    if (guess)
        rescale_solutions(solver, -1);
    const qs_status status = qs_krylov_solve(solver->krylov, &problem, solver->results, error);
    rescale_solutions(solver, 1);
    return status;
}

static qs_status first_failure(const qs_shifted *solver, qs_error *error) {
    for (int l = 0; l < solver->shift_count; l++) {
        const qs_krylov_result *result = &solver->results[l];
        if (result->status != QS_OK)
            return QS_FAIL(error, result->status,
                           "shift %d (%g%+gi): %s at a residual of %.3g after %lld iterations", l,
                           creal(solver->shifts[l]), cimag(solver->shifts[l]),
                           qs_status_name(result->status), result->residual,
                           (long long)result->iterations);
    }
    return QS_OK;
}

qs_status qs_shifted_solve(qs_shifted *solver, int shift_count, const double *shifts,
                           const double *b, double *x, int flags, qs_error *error) {
    if (!solver)
        return QS_FAIL(error, QS_BAD_INPUT, "qs_shifted_solve: the solver is NULL");
    solver->shift_count = 0;
    QS_TRY(check_arguments(solver, shift_count, shifts, b, x, flags, error));
    solver->shift_count = shift_count;
    for (int l = 0; l < shift_count; l++) {
        solver->shifts[l] = CMPLX(shifts[2 * l], shifts[2 * l + 1]);
        solver->tolerances[l] = solver->options.tolerance;
        solver->results[l] = (qs_krylov_result){.status = QS_OUT_OF_MEMORY, .residual = NAN};
    }
    double *copies = NULL;
    qs_status status;
    if (lay_out(solver, b, x, flags, &copies))
        status = run_core(solver, flags & QS_INITIAL_GUESS, error);
    else
        status = QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a rescaled right-hand side");
    qs_release(copies);
    return status == QS_OK ? first_failure(solver, error) : status;
}

static qs_krylov_result result_of(const qs_shifted *solver, int shift) {
    if (solver && shift >= 0 && shift < solver->shift_count)
        return solver->results[shift];
    return (qs_krylov_result){.status = QS_BAD_INPUT, .residual = NAN};
}

qs_status qs_shifted_status(const qs_shifted *solver, int shift) {
    return result_of(solver, shift).status;
}

double qs_shifted_residual(const qs_shifted *solver, int shift) {
    return result_of(solver, shift).residual;
}

int64_t qs_shifted_iterations(const qs_shifted *solver, int shift) {
    return result_of(solver, shift).iterations;
}
