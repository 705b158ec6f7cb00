/* The smoother alone, as a preconditioner. */
#ifndef QS_PRECOND_SSOR_H
#define QS_PRECOND_SSOR_H

#include "src/precond/precond.h"

qs_precond_creator qs_ssor_precond_create;

#endif
