/* Tiny sweeps through the program, and reading what they wrote. Every function asserts that it
 * worked, and what it returns lasts until the test ends. */
#ifndef TESTS_SUPPORT_SWEEPS_H
#define TESTS_SUPPORT_SWEEPS_H

#include <cjson/cJSON.h>

#include "src/results/record.h"
#include "tests/support/fields.h"
#include "tests/support/harness.h"
#include "tests/support/program.h"

extern const int tiny_lattice[4]; /* 2x2x2x4 */

/* Writes random_gauge(extents, disorder, seed) in the NERSC format. */
void write_gauge(const char *path, const int extents[4], double disorder, uint64_t seed);

/* A scratch folder with conf.0, conf.1, ..., each a WEAK_FIELD whose seed is its number, and a
 * run.yaml for the masses 0.5, 0.2 and 1 on all of them, with the output in `out`. */
const char *sweep_folder(const int extents[4], int configurations);

/* SWEEP(folder, "--set", "solver.method=gmres") */
#define SWEEP_ARGUMENTS(folder, ...) ARGUMENTS("run", text("%s/run.yaml", folder), __VA_ARGS__)
#define SWEEP_ON_RANKS(ranks, folder, ...)                                                         \
    program_wait(program_start(ranks, SWEEP_ARGUMENTS(folder, __VA_ARGS__), NULL))
#define SWEEP(folder, ...) SWEEP_ON_RANKS(0, folder, __VA_ARGS__)

/* A scratch folder with a conf.0 that is open in time. */
const char *open_folder(const int extents[4], qs_gauge_format format);
/* Runs on conf.0, with `sections` from line 2 of the run file on. */
program_result run_with(const char *folder, const char *output, const char *sections);
/* The override for the first budget, in steps of 64 KiB, under which the run fits. */
const char *least_memory(const char *folder);

const cJSON *lasting_json(const char *content);
/* `output` is the output folder's name within `folder`. */
const cJSON *sweep_summary(const char *folder, const char *output);
const cJSON *summary_entry(const cJSON *summary, int configuration);
const cJSON *entry_mass(const cJSON *entry, int mass);
/* The statuses of all configurations, with spaces between. */
const char *summary_statuses(const cJSON *summary);

typedef struct complex_dataset {
    size_t rows, row_length; /* the first axis, and all the others together */
    const double complex *values;
} complex_dataset;

complex_dataset read_dataset(const char *folder, const char *file, const char *name);
/* The largest difference within a row, relative to the largest entry of the expected row. */
double row_distance(complex_dataset found, size_t row, complex_dataset expected, size_t other_row);
/* Asserts that all of the row is NaN, or none. */
bool row_is_nan(complex_dataset dataset, size_t row);
void assert_same_dataset(complex_dataset found, complex_dataset expected, double tolerance);
/* The pion and the nucleon in two files within `folder`. */
void assert_same_results(const char *folder, const char *found, const char *expected);

/* The names in a folder, hidden ones too but for the lock file, sorted and with spaces between. */
const char *folder_listing(const char *folder, const char *output);
/* Changes when the file is replaced. */
const char *file_stamp(const char *folder, const char *file);
int count_occurrences(const char *whole, const char *part);

#endif
