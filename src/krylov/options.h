/* What a user may ask of either solver. */
#ifndef QS_KRYLOV_OPTIONS_H
#define QS_KRYLOV_OPTIONS_H

#include <stdbool.h>

#include "quarkshift.h"

#define QS_MAX_RESTART 1000 /* also of the recycle size */
#define QS_MAX_SHIFTS 1024  /* shifts or masses in one solve */

struct qs_options {
    qs_method method;
    qs_preconditioner preconditioner;
    double tolerance;
    double slice_tolerance; /* 0: follows the tolerance */
    int restart;            /* 0: chosen */
    int recycle;            /* -1: chosen */
    int64_t max_iterations;
    int64_t memory; /* bytes a rank; 0: what is free */
    qs_monitor monitor;
    void *monitor_user;
};

qs_options qs_options_default(void);
qs_status qs_options_check(const qs_options *options, qs_error *error);

/* From 1 on, slices are not judged. Rounding leaves a slice a residual of about 1e-15. */
static inline double qs_slice_tolerance(const qs_options *options) {
    const double following = 1e3 * options->tolerance;
    return options->slice_tolerance > 0 ? options->slice_tolerance
           : following > 1e-12          ? following
                                        : 1e-12;
}

/* The names of the run file, indexed by the enumerations and ended by NULL. */
extern const char *const qs_method_names[];
extern const char *const qs_preconditioner_names[];

static inline bool qs_method_shares_space(qs_method method) {
    return method == QS_METHOD_SGMRES || method == QS_METHOD_SRGMRES;
}

static inline bool qs_method_recycles(qs_method method) {
    return method == QS_METHOD_SRGMRES || method == QS_METHOD_RGMRES;
}

#endif
