#include "src/report/shells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/status.h"
#include "src/measure/momenta.h"
#include "src/results/correlator_file.h"

static const double rounding = 1e-9;

static int compare_numbers(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static qs_shell shell_of(const qs_shells *shells, const int n[3]) {
    qs_shell shell = {.n = {n[0], n[1], n[2]}};
    for (int mu = 0; mu < 3 && shells->extents[mu] > 0; mu++) {
        const double p = (2 * M_PI * n[mu] + shells->phases[mu]) / shells->extents[mu];
        shell.sizes[mu] = fabs(remainder(p, 2 * M_PI));
        shell.squared += shell.sizes[mu] * shell.sizes[mu];
    }
    qsort(shell.sizes, 3, sizeof *shell.sizes, compare_numbers);
    return shell;
}

int qs_shells_find(const qs_shells *shells, const int n[3]) {
    const qs_shell shell = shell_of(shells, n);
    for (int i = 0; i < shells->count; i++) {
        double distance = 0;
        for (int mu = 0; mu < 3; mu++)
            distance += fabs(shell.sizes[mu] - shells->list[i].sizes[mu]);
        if (distance < rounding)
            return i;
    }
    return QS_SHELLS;
}

/* Returns false if none is left. */
static bool add_lowest(qs_shells *shells, const qs_momenta *momenta) {
    qs_shell lowest = {.squared = INFINITY};
    for (int i = 0; i < momenta->count; i++) {
        const qs_shell shell = shell_of(shells, momenta->n[i]);
        if (shell.squared < lowest.squared - rounding &&
            qs_shells_find(shells, shell.n) == QS_SHELLS)
            lowest = shell;
    }
    if (isfinite(lowest.squared))
        shells->list[shells->count++] = lowest;
    return isfinite(lowest.squared);
}

qs_status qs_shells_init(qs_shells *shells, const int lattice[4], const double phases[3],
                         qs_error *error) {
    *shells = (qs_shells){.count = 1};
    memcpy(shells->extents, lattice, sizeof shells->extents);
    memcpy(shells->phases, phases, sizeof shells->phases);
    shells->list[0] = shell_of(shells, (int[3]){0});
    qs_momenta momenta;
    QS_TRY(qs_momenta_init(&momenta, lattice, QS_READ_MOMENTUM_SQUARED, error));
    while (shells->count < QS_SHELLS && add_lowest(shells, &momenta))
        continue;
    qs_momenta_free(&momenta);
    return QS_OK;
}
