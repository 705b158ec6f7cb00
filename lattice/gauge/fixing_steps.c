/* Nesterov's momentum leads through the saddles, and so decides which Gribov copy is found: a
 * change to it changes users' propagators. Conjugate gradients then close in on that maximum. */
#include "lattice/gauge/fixing_steps.h"

#include <math.h>

/* The theta below which the functional is taken to be quadratic. Each retreat lowers it. */
#define QUADRATIC_THETA 1e-8
/* A maximum further off than this many trial steps is a sign of a saddle. */
#define MAX_BLEND 1000
/* A longer trial step would leave the quadratic region along the stiff modes. */
#define MAX_LENGTH 4

/* The sums' last bits depend on the rank grid, and conjugate gradients would magnify them. */
static double coarsened(double x) {
    return (float)x;
}

static void use_momentum(qs_fixing_course *course, bool keep) {
    course->run = keep ? course->run + 1 : 0;
    const double momentum = course->run / (course->run + 3.0);
    course->step = (qs_fixing_step){.momentum = momentum, .along_new = momentum, .push = 1};
}

static void start_conjugate(qs_fixing_course *course, const qs_fixing_sums *sums) {
    course->step = (qs_fixing_step){.conjugate = true, .blend = 1, .along_new = 1};
    course->length = 1;
    course->norm = sums->gz;
    course->slope = -sums->gz;
}

/* The present point is a trial along v. The gradient is linear, so the line's maximum and the
 * gradient there follow by interpolation, and one step leads through it to the next trial.
 * The momentum is Polak and Ribiere's. */
static bool continue_conjugate(qs_fixing_course *course, const qs_fixing_sums *sums) {
    const double ratio = course->slope / (course->slope - sums->gv);
    if (!(ratio > 0 && ratio < MAX_BLEND))
        return false;
    const double r = coarsened(ratio), rest = 1 - r;
    const double overlap = rest * course->norm + r * sums->gy;
    const double norm = rest * overlap + r * (rest * sums->gy + r * sums->gz);
    if (!(norm > 0))
        return false;
    const double momentum = coarsened(fmax(0, (norm - overlap) / course->norm));
    const double best = r * course->length;
    const double length = fmin(best, MAX_LENGTH);
    course->step = (qs_fixing_step){true, r, momentum, best - course->length, length, 0};
    course->slope = momentum * (rest * course->slope + r * sums->gv) - norm;
    course->norm = norm;
    course->length = length;
    return true;
}

void qs_fixing_choose_step(qs_fixing_course *course, const qs_fixing_sums *sums, double theta) {
    const double quadratic = QUADRATIC_THETA * pow(0.25, course->retreats);
    if (!course->step.conjugate && theta < quadratic) {
        start_conjugate(course, sums);
    } else if (!course->step.conjugate) {
        use_momentum(course, sums->gv < 0);
    } else if (theta > 1e3 * quadratic || !continue_conjugate(course, sums)) {
        course->retreats++;
        use_momentum(course, false);
    }
}
