/* The choice of instruction set at run time. */
#ifndef QS_KERNELS_DISPATCH_H
#define QS_KERNELS_DISPATCH_H

#include "lattice/kernels/kernels.h"
#include "quarkshift.h"

typedef enum qs_isa {
    QS_ISA_GENERIC512, /* slow, and taken only by name */
    QS_ISA_GENERIC,
    QS_ISA_AVX2,
    QS_ISA_AVX512,
    QS_ISA_NEON,
    QS_ISA_COUNT
} qs_isa;

const char *qs_isa_name(qs_isa isa);
bool qs_isa_available(qs_isa isa);

/* The one that QUARKSHIFT_ISA names, or else the widest that this processor has. */
qs_status qs_isa_choose(qs_isa *isa, qs_error *error);

/* For fields of `width` columns. */
const qs_kernels *qs_isa_kernels(qs_isa isa, qs_precision precision, int width);

#endif
