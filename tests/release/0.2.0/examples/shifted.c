/* The general level: (A + shift) x = b for a convection-diffusion operator that is never stored,
 * with three complex shifts and two right-hand sides in turn. It compiles as C and as C++. */
#include <quarkshift.h>
#include <stdio.h>

enum { LENGTH = 200, SHIFTS = 3 };

/* (A x)_i = 2 x_i - (1 + c) x_(i-1) - (1 - c) x_(i+1), on real and imaginary parts alike. */
static qs_status apply(void *user, const double *in, double *out) {
    const double c = *(const double *)user;
    for (int i = 0; i < 2 * LENGTH; i++) {
        const double left = i >= 2 ? in[i - 2] : 0, right = i + 2 < 2 * LENGTH ? in[i + 2] : 0;
        out[i] = 2 * in[i] - (1 + c) * left - (1 - c) * right;
    }
    return QS_OK;
}

int main(void) {
    static const double shifts[2 * SHIFTS] = {0.01, 0, 0.02, 0.01, 1, 2};
    static double b[2 * LENGTH], x[SHIFTS * 2 * LENGTH];
    double convection = 0.05;
    qs_options *options = NULL;
    qs_shifted *solver = NULL;
    qs_error error;
    qs_status status = qs_options_create(&options, &error);
    if (status == QS_OK) {
        qs_options_set_method(options, QS_METHOD_SRGMRES);
        qs_options_set_tolerance(options, 1e-8);
        status = qs_shifted_create(LENGTH, apply, NULL, &convection, options, &solver, &error);
    }
    for (int turn = 0; turn < 2 && status == QS_OK; turn++) {
        for (int i = 0; i < LENGTH; i++)
            b[2 * i] = 1 + turn * (double)i / LENGTH;
        status = qs_shifted_solve(solver, SHIFTS, shifts, b, x, 0, &error);
        for (int i = 0; i < SHIFTS; i++)
            printf("shift %g%+gi: %s, residual %.1e, %lld iterations\n", shifts[2 * i],
                   shifts[2 * i + 1], qs_status_name(qs_shifted_status(solver, i)),
                   qs_shifted_residual(solver, i), (long long)qs_shifted_iterations(solver, i));
    }
    if (status != QS_OK)
        fprintf(stderr, "shifted: %s\n", error.message);
    qs_shifted_destroy(solver);
    qs_options_destroy(options);
    return status != QS_OK;
}
