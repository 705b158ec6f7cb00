#include "lattice/core/launcher.h"

#include <limits.h>
#include <stdlib.h>

static const struct {
    const char *name, *sign, *rank_variable, *size_variable;
} launchers[] = {
    {"Open MPI's launcher", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    {"a PMI launcher (that of MPICH or Intel MPI, or srun)", "PMI_SIZE", "PMI_RANK", "PMI_SIZE"},
    {"a PMIx launcher", "PMIX_RANK", "PMIX_RANK", "SLURM_STEP_NUM_TASKS"},
    {"a PMI launcher", "PMI_RANK", "PMI_RANK", "SLURM_STEP_NUM_TASKS"}};

static int number_in(const char *variable) {
    const char *text = getenv(variable);
    const long number = text ? strtol(text, NULL, 10) : 0;
    return number > 0 && number <= INT_MAX ? (int)number : 0;
}

/* The first is the innermost: mpirun inherits the variables of the job step that it runs in. */
qs_launcher qs_launcher_find(void) {
    for (size_t i = 0; i < sizeof launchers / sizeof *launchers; i++)
        if (getenv(launchers[i].sign))
            return (qs_launcher){launchers[i].name, number_in(launchers[i].rank_variable),
                                 number_in(launchers[i].size_variable)};
    return (qs_launcher){.size = 1};
}
