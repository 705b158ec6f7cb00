#include "lattice/core/launcher.h"

#include <limits.h>
#include <stdlib.h>

/* A launcher is known by the variable `sign`. The innermost come first: mpirun inherits the
 * variables of the job step that it runs in. */
static const struct {
    const char *name, *sign, *rank_variable, *size_variable;
} launchers[] = {
    {"Open MPI's launcher", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    {"a PMI launcher (that of MPICH or Intel MPI, or srun)", "PMI_SIZE", "PMI_RANK", "PMI_SIZE"},
    {"MVAPICH's launcher", "MV2_COMM_WORLD_SIZE", "PMI_ID", "MV2_COMM_WORLD_SIZE"},
    {"a PMIx launcher", "PMIX_RANK", "PMIX_RANK", "SLURM_STEP_NUM_TASKS"},
    {"a PMI launcher", "PMI_RANK", "PMI_RANK", "SLURM_STEP_NUM_TASKS"},
    {"a PMI launcher", "PMI_ID", "PMI_ID", NULL},
    {"Cray's PALS", "PALS_RANKID", "PALS_RANKID", NULL},
    {"Cray's aprun", "ALPS_APP_PE", "ALPS_APP_PE", NULL}};

static int number_in(const char *variable) {
    const char *text = variable ? getenv(variable) : NULL;
    const long number = text ? strtol(text, NULL, 10) : 0;
    return number > 0 && number <= INT_MAX ? (int)number : 0;
}

qs_launcher qs_launcher_find(void) {
    for (size_t i = 0; i < sizeof launchers / sizeof *launchers; i++)
        if (getenv(launchers[i].sign))
            return (qs_launcher){launchers[i].name, number_in(launchers[i].rank_variable),
                                 number_in(launchers[i].size_variable)};
    /* With PMI-1, srun sets only its own variables. A batch script has SLURM_NTASKS and
     * SLURM_PROCID too, but none of a step. Under --pty a command is typed in one task alone. */
    const int tasks = number_in("SLURM_STEP_NUM_TASKS");
    if (tasks > 1 && !getenv("SLURM_PTY_PORT"))
        return (qs_launcher){"srun", number_in("SLURM_PROCID"), tasks};
    return (qs_launcher){.size = 1};
}
