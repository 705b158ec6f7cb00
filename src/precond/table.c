#include "src/precond/table.h"

#include "src/precond/multigrid.h"
#include "src/precond/ssor.h"

const qs_precond_kind *qs_precond_kind_of(qs_preconditioner name) {
    static const qs_precond_kind kinds[] = {
        {QS_PRECONDITIONER_NONE, 24, 12, 2000, NULL, NULL},
        {QS_PRECONDITIONER_EVEN_ODD, 24, 12, 2000, NULL, NULL},
        {QS_PRECONDITIONER_SSOR, 10, 6, 100, qs_ssor_precond_create, NULL},
        {QS_PRECONDITIONER_MULTIGRID, 10, 4, 60, qs_multigrid_create, qs_multigrid_site_bytes}};
    if (name == QS_PRECONDITIONER_POLYNOMIAL || name == QS_PRECONDITIONER_SAP)
        name = QS_PRECONDITIONER_SSOR;
    const qs_precond_kind *kind = kinds;
    while (kind->name != name)
        kind++;
    return kind;
}
