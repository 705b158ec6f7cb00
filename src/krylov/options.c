#include "src/krylov/options.h"

#include <stdlib.h>

#include "lattice/core/status.h"

const char *const qs_method_names[] = {"auto",   "sgmres",   "srgmres", "gmres",
                                       "rgmres", "bicgstab", NULL};
const char *const qs_preconditioner_names[] = {"auto", "none",      "even-odd", "polynomial",
                                               "sap",  "multigrid", "ssor",     NULL};

qs_options qs_options_default(void) {
    return (qs_options){.tolerance = 1e-10, .recycle = -1, .max_iterations = 10000};
}

qs_status qs_options_check(const qs_options *options, qs_error *error) {
    if ((unsigned)options->method > QS_METHOD_BICGSTAB)
        return QS_FAIL(error, QS_BAD_INPUT, "unknown method %d", (int)options->method);
    if ((unsigned)options->preconditioner > QS_PRECONDITIONER_SSOR)
        return QS_FAIL(error, QS_BAD_INPUT, "unknown preconditioner %d",
                       (int)options->preconditioner);
    if (!(options->tolerance > 0 && options->tolerance < 1))
        return QS_FAIL(error, QS_BAD_INPUT, "the tolerance is %g; it must lie between 0 and 1",
                       options->tolerance);
    if (!(options->slice_tolerance >= 0))
        return QS_FAIL(error, QS_BAD_INPUT, "the slice tolerance is %g; it must not be negative",
                       options->slice_tolerance);
    if (options->restart < 0 || options->restart > QS_MAX_RESTART)
        return QS_FAIL(error, QS_BAD_INPUT, "restart is %d; it must be from 1 to %d",
                       options->restart, QS_MAX_RESTART);
    if (options->recycle < -1 || options->recycle > QS_MAX_RESTART)
        return QS_FAIL(error, QS_BAD_INPUT, "recycle is %d; it must be from 0 to %d",
                       options->recycle, QS_MAX_RESTART);
    if (options->max_iterations < 1)
        return QS_FAIL(error, QS_BAD_INPUT, "max_iterations must be at least 1");
    if (options->memory < 0)
        return QS_FAIL(error, QS_BAD_INPUT, "the memory budget is negative");
    return QS_OK;
}

qs_status qs_options_create(qs_options **options, qs_error *error) {
    if (!options)
        return QS_FAIL(error, QS_BAD_INPUT, "qs_options_create: the argument is NULL");
    *options = malloc(sizeof **options);
    if (!*options)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the options");
    **options = qs_options_default();
    return QS_OK;
}

void qs_options_destroy(qs_options *options) {
    free(options);
}

void qs_options_set_method(qs_options *options, qs_method method) {
    options->method = method;
}

void qs_options_set_tolerance(qs_options *options, double tolerance) {
    options->tolerance = tolerance;
}

void qs_options_set_restart(qs_options *options, int restart) {
    options->restart = restart;
}

void qs_options_set_recycle(qs_options *options, int recycle) {
    options->recycle = recycle;
}

void qs_options_set_max_iterations(qs_options *options, int64_t max_iterations) {
    options->max_iterations = max_iterations;
}

void qs_options_set_monitor(qs_options *options, qs_monitor monitor, void *user) {
    options->monitor = monitor;
    options->monitor_user = user;
}

void qs_options_set_preconditioner(qs_options *options, qs_preconditioner preconditioner) {
    options->preconditioner = preconditioner;
}

void qs_options_set_slice_tolerance(qs_options *options, double tolerance) {
    options->slice_tolerance = tolerance;
}

void qs_options_set_memory(qs_options *options, int64_t bytes) {
    options->memory = bytes;
}
