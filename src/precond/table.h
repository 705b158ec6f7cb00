/* The preconditioners that a user can name. */
#ifndef QS_PRECOND_TABLE_H
#define QS_PRECOND_TABLE_H

#include "src/precond/precond.h"

typedef struct qs_precond_kind {
    qs_preconditioner name;
    int restart, recycle; /* that suit it */
    int patience;         /* iterations of one inner solve after which `auto` changes course */
    qs_precond_creator
        *create; /* NULL if there is nothing to apply; else the host has a smoother */
    /* Beside the host's, for each site of a rank. May be NULL. */
    double (*site_bytes)(const qs_geometry *geometry, const qs_action *action, int width);
} qs_precond_kind;

/* For any name but `auto`. Older names lead to their successors. */
const qs_precond_kind *qs_precond_kind_of(qs_preconditioner name);

#endif
