/* The experiments of "Two recursive GMRES-type methods for shifted linear systems with general
 * preconditioning", and one on recycling between fields. docs/experiments.md describes them. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lattice/core/memory.h"
#include "lattice/core/random.h"
#include "lattice/core/status.h"
#include "lattice/core/timers.h"
#include "src/experiments/experiments.h"
#include "src/krylov/options.h"
#include "src/sparse/sequence.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* One method on every matrix of a set, in order. */
typedef struct trial {
    qs_method method;
    int restart, recycle;
    int shift_count;
    const double complex *shifts;
    bool forget; /* drop the recycle space between matrices */

    double matvecs, first_matvecs, seconds;
    double iterations[QS_TABLE_SIDE]; /* by shift */
} trial;

/* The paper gives every method the storage of srGMRES(80, 10): 2 m + 3 k = 190 vectors. */
static trial paper_trial(qs_method method, int shift_count, const double complex *shifts) {
    return (trial){.method = method,
                   .restart = qs_method_recycles(method) ? 80 : 95,
                   .recycle = 10,
                   .shift_count = shift_count,
                   .shifts = shifts};
}

/* All ones for the first matrix, and then a random step of length 0.1 for each. */
static void set_source(double complex *b, int64_t order, int index) {
    for (int64_t i = 0; i < order; i++)
        b[i] = 1;
    for (int step = 1; step <= index; step++) {
        qs_random random = qs_random_stream(3, (uint64_t)step, 0);
        for (int64_t i = 0; i < order; i++)
            b[i] += (qs_random_bits(&random) & 1 ? 0.1 : -0.1) / sqrt((double)order);
    }
}

static qs_status need_ilu(qs_base_matrix *member, double complex shift, qs_error *error) {
    if (member->ilu.values && member->ilu_shift == shift)
        return QS_OK;
    qs_ilu_release(&member->ilu);
    member->ilu_shift = shift;
    return qs_ilu_factor(&member->ilu, &member->matrix, shift, error);
}

static qs_status solve_member(trial *t, qs_sequence *sequence, qs_base_matrix *member, int index,
                              qs_error *error) {
    QS_TRY(need_ilu(member, qs_smallest_shift(t->shift_count, t->shifts), error));
    const int64_t order = member->matrix.order;
    double complex *b = qs_allocate(order * (1 + t->shift_count), sizeof *b);
    if (!b)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the solutions");
    set_source(b, order, index);
    if (t->forget)
        qs_shifted_reset(sequence->solver);
    const qs_family family = {&member->matrix, &member->ilu, t->shift_count, t->shifts, b, false};
    const double start = qs_seconds();
    const qs_status status = qs_sequence_solve(sequence, &family, b + order, error);
    t->seconds += qs_seconds() - start;
    t->matvecs += (double)sequence->matvecs;
    if (index == 0)
        t->first_matvecs = t->matvecs;
    for (int l = 0; l < t->shift_count; l++)
        t->iterations[l] += (double)qs_shifted_iterations(sequence->solver, l);
    qs_release(b);
    return status;
}

static qs_status run_trial(trial *t, qs_matrix_set *set, qs_error *error) {
    qs_options options = qs_options_default();
    qs_options_set_method(&options, t->method);
    qs_options_set_restart(&options, t->restart);
    qs_options_set_recycle(&options, t->recycle);
    qs_options_set_tolerance(&options, 1e-8);
    qs_sequence sequence = {.options = &options};
    qs_status status = QS_OK;
    for (int i = 0; i < set->count && status == QS_OK; i++) {
        status = solve_member(t, &sequence, &set->members[i], i, error);
        if (status != QS_OK)
            qs_error_prefix(error, "%s on %s", qs_method_names[t->method], set->members[i].path);
    }
    qs_sequence_release(&sequence);
    return status;
}

#define ADD_ROW(table, ...)                                                                        \
    snprintf((table)->rows[(table)->row_count++], QS_LABEL_BYTES, __VA_ARGS__)
#define ADD_COLUMN(table, ...)                                                                     \
    snprintf((table)->columns[(table)->column_count++], QS_LABEL_BYTES, __VA_ARGS__)

static qs_status run_sizes(qs_matrix_set *set, qs_result_table *table, qs_error *error) {
    static const double complex shifts[] = {0.01, 0.02, 0.03, 1, 2, 3};
    for (int k = 5; k <= 85; k += 10)
        ADD_COLUMN(table, "k=%d", k);
    for (int row = 0; row < 7; row++) {
        trial t = paper_trial(QS_METHOD_SRGMRES, COUNT(shifts), shifts);
        t.restart = 5 + 15 * row;
        ADD_ROW(table, "m=%d", t.restart);
        for (int column = 0; column < table->column_count; column++) {
            t.recycle = 5 + 10 * column;
            t.matvecs = 0;
            QS_TRY(run_trial(&t, set, error));
            table->values[row][column] = t.matvecs;
        }
    }
    return QS_OK;
}

static const qs_method methods[] = {QS_METHOD_SRGMRES, QS_METHOD_SGMRES, QS_METHOD_RGMRES,
                                    QS_METHOD_GMRES};

static qs_status run_methods(qs_matrix_set *set, qs_result_table *table, qs_error *error) {
    static const double complex shifts[] = {0.001, 0.002, 0.003, 0.04, 0.05, 0.06, 0.07,
                                            0.8,   0.9,   1,     1.1,  10,   11,   12};
    ADD_COLUMN(table, "matvecs");
    ADD_COLUMN(table, "seconds");
    for (int row = 0; row < COUNT(methods); row++) {
        trial t = paper_trial(methods[row], COUNT(shifts), shifts);
        QS_TRY(run_trial(&t, set, error));
        ADD_ROW(table, "%s", qs_method_names[t.method]);
        table->values[row][0] = t.matvecs;
        table->values[row][1] = round(t.seconds * 100) / 100;
    }
    return QS_OK;
}

static qs_status run_shift_size(qs_matrix_set *set, qs_result_table *table, qs_error *error) {
    static const double sizes[] = {1e-3, 1e-2, 0.1, 1, 10, 100, 1000};
    for (int column = 0; column < COUNT(sizes); column++)
        ADD_COLUMN(table, "%g", sizes[column]);
    for (int row = 0; methods[row] != QS_METHOD_GMRES; row++) {
        ADD_ROW(table, "%s", qs_method_names[methods[row]]);
        for (int column = 0; column < COUNT(sizes); column++) {
            const double complex shifts[] = {0, sizes[column]};
            trial t = paper_trial(methods[row], 2, shifts);
            QS_TRY(run_trial(&t, set, error));
            table->values[row][column] = t.matvecs;
        }
    }
    return QS_OK;
}

/* A shift's work does not depend on those that wait behind it. So with no space carried between
 * matrices, one run gives what each shift adds to the family before it. */
static qs_status run_marginal(qs_matrix_set *set, qs_result_table *table, qs_error *error) {
    static const double ranges[2][2] = {{0, 1}, {1, 10}};
    for (int l = 0; l < QS_TABLE_SIDE; l++)
        ADD_ROW(table, "shift %d", l + 1);
    for (int column = 0; column < 4; column++) {
        const double low = ranges[column / 2][0], high = ranges[column / 2][1];
        double complex shifts[QS_TABLE_SIDE];
        for (int l = 0; l < QS_TABLE_SIDE; l++)
            shifts[l] = low + (high - low) * l / (QS_TABLE_SIDE - 1);
        trial t =
            paper_trial(column % 2 ? QS_METHOD_RGMRES : QS_METHOD_SRGMRES, QS_TABLE_SIDE, shifts);
        t.forget = true;
        QS_TRY(run_trial(&t, set, error));
        ADD_COLUMN(table, "%s[%g,%g]", qs_method_names[t.method], low, high);
        for (int l = 0; l < QS_TABLE_SIDE; l++)
            table->values[l][column] = t.iterations[l];
    }
    return QS_OK;
}

static qs_status compare_carrying(qs_matrix_set *set, double *values, qs_error *error) {
    static const double complex shifts[] = {0.001, 0.002, 0.003};
    for (int forget = 0; forget < 2; forget++) {
        trial t = paper_trial(QS_METHOD_SRGMRES, COUNT(shifts), shifts);
        t.forget = forget;
        QS_TRY(run_trial(&t, set, error));
        values[forget] = t.matvecs - t.first_matvecs;
    }
    return QS_OK;
}

static qs_status run_sequence(qs_matrix_set *set, qs_result_table *table, qs_error *error) {
    static const double steps[] = {0.001, 0.01, 0.03, 0.1};
    ADD_COLUMN(table, "carried");
    ADD_COLUMN(table, "dropped");
    qs_matrix_set *walk = calloc(1, sizeof *walk);
    if (!walk)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory");
    qs_status status = QS_OK;
    for (int row = 0; row < COUNT(steps) && status == QS_OK; row++) {
        ADD_ROW(table, "steps of %g", steps[row]);
        status = qs_matrix_set_walk(walk, &set->members[0], 3, steps[row], error);
        if (status == QS_OK)
            status = compare_carrying(walk, table->values[row], error);
        qs_matrix_set_release(walk);
    }
    free(walk);
    if (status != QS_OK || set->count == 1)
        return status;
    ADD_ROW(table, "as given");
    return compare_carrying(set, table->values[COUNT(steps)], error);
}

const qs_experiment qs_experiments[QS_EXPERIMENT_COUNT] = {
    {"sizes", "Matvecs of srgmres by restart m and recycle k, six shifts", true, run_sizes},
    {"methods", "The four methods on 14 shifts", false, run_methods},
    {"shift-size", "Matvecs for the base system and one shift, by its size", false, run_shift_size},
    {"marginal", "Matvecs that each of 20 evenly spaced shifts adds", false, run_marginal},
    {"sequence", "Matvecs of srgmres after the first field, by the fate of the recycle space",
     false, run_sequence}};
