/* The page's line on the lattice and the action. */
#ifndef QS_REPORT_DESCRIPTION_H
#define QS_REPORT_DESCRIPTION_H

#include <stdio.h>

#include "src/report/ensemble.h"

void qs_description_write(FILE *out, const qs_ensemble *ensemble);

#endif
