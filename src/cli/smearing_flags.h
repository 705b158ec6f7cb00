/* The flags that describe a smearing of the links. They mirror the run file's `links` keys. */
#ifndef QS_CLI_SMEARING_FLAGS_H
#define QS_CLI_SMEARING_FLAGS_H

#include "lattice/gauge/link_smearing.h"
#include "src/cli/cli.h"

/* The `val` of each option. */
enum { CLI_LINKS = 256, CLI_RHO, CLI_ALPHA, CLI_ALPHAS, CLI_STEPS, CLI_DIRECTIONS, CLI_PROJECTION };

/* All zero before the first flag. */
typedef struct cli_smearing {
    qs_link_smearing smearing;
    unsigned given; /* bit val - CLI_LINKS */
} cli_smearing;

/* Each prints why it fails. */
bool cli_smearing_take(const cli_call *call, int flag, cli_smearing *flags);
/* After the last flag: fills in the defaults and checks that the flags suit one another. */
bool cli_smearing_finish(const cli_call *call, cli_smearing *flags);

#endif
