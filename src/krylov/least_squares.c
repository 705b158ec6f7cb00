#include "src/krylov/least_squares.h"

#include <math.h>
#include <string.h>

#include "lattice/core/complex.h"

/* hypot from operations that IEEE 754 fixes to the bit, as ranks may differ in their libm. */
static double length_of(double a, double b) {
    const bool ordered = fabs(a) >= fabs(b);
    const double large = fabs(ordered ? a : b), small = fabs(ordered ? b : a);
    if (small == 0 || isinf(large))
        return large;
    const double ratio = small / large;
    return large * sqrt(1 + ratio * ratio);
}

static double modulus(double complex z) {
    return length_of(creal(z), cimag(z));
}

void qs_least_squares_start(qs_least_squares *problem, int identity, const double complex *top,
                            double last) {
    problem->identity = problem->size = identity;
    for (int j = 0; j < identity; j++) {
        for (int i = 0; i <= j + 1; i++)
            problem->g[j * problem->stride + i] = problem->r[j * problem->stride + i] = i == j;
        problem->rhs[j] = problem->y[j] = top[j];
    }
    problem->rhs[identity] = last;
}

static void rotate_pair(const qs_least_squares *problem, int i, double complex *x) {
    const double complex cosine = problem->cosines[i], sine = problem->sines[i], upper = x[i];
    x[i] = conj(cosine) * upper + conj(sine) * x[i + 1];
    x[i + 1] = cosine * x[i + 1] - sine * upper;
}

/* Returns the weighted |y|^2. */
static double minimise(qs_least_squares *problem) {
    memcpy(problem->y, problem->rhs, (size_t)problem->size * sizeof *problem->y);
    qs_least_squares_divide(problem, problem->y);
    double norm2 = 0;
    for (int i = 0; i < problem->size; i++)
        norm2 += qs_abs2(problem->y[i] * (i < problem->identity ? problem->weights[i] : 1));
    return norm2;
}

bool qs_least_squares_append(qs_least_squares *problem, const double complex *top, double last,
                             double longest) {
    const int j = problem->size;
    double complex *g = problem->g + j * problem->stride, *r = problem->r + j * problem->stride;
    memcpy(g, top, (size_t)(j + 1) * sizeof *g);
    memcpy(r, top, (size_t)(j + 1) * sizeof *r);
    g[j + 1] = last;
    qs_least_squares_rotate(problem, r);
    const double diagonal = length_of(modulus(r[j]), last);
    if (!(diagonal > 0))
        return false;
    problem->cosines[j] = r[j] / diagonal;
    problem->sines[j] = last / diagonal;
    r[j] = diagonal;
    const double complex residual = problem->rhs[j];
    problem->rhs[j + 1] = 0;
    rotate_pair(problem, j, problem->rhs);
    problem->size++;
    if (sqrt(minimise(problem)) <= longest)
        return true;
    problem->size--;
    problem->rhs[j] = residual;
    minimise(problem);
    return false;
}

double qs_least_squares_residual(const qs_least_squares *problem) {
    return modulus(problem->rhs[problem->size]);
}

void qs_least_squares_rotate(const qs_least_squares *problem, double complex *x) {
    for (int i = problem->identity; i < problem->size; i++)
        rotate_pair(problem, i, x);
}

void qs_least_squares_unrotate(const qs_least_squares *problem, double complex *x) {
    for (int i = problem->size - 1; i >= problem->identity; i--) {
        const double complex cosine = problem->cosines[i], sine = problem->sines[i], upper = x[i];
        x[i] = cosine * upper - conj(sine) * x[i + 1];
        x[i + 1] = sine * upper + conj(cosine) * x[i + 1];
    }
}

void qs_least_squares_divide(const qs_least_squares *problem, double complex *x) {
    for (int j = problem->size - 1; j >= problem->identity; j--) {
        const double complex *r = problem->r + j * problem->stride;
        x[j] /= creal(r[j]);
        for (int i = 0; i < j; i++)
            x[i] -= r[i] * x[j];
    }
}
