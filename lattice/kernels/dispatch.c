#include "lattice/kernels/dispatch.h"

#include <stdlib.h>
#include <strings.h>

#include "lattice/core/status.h"

#define DECLARE(isa, pack)                                                                         \
    extern const qs_kernels qs_kernels_##isa##_32_##pack, qs_kernels_##isa##_64_##pack
#define PRECISIONS(isa, pack)                                                                      \
    { &qs_kernels_##isa##_32_##pack, &qs_kernels_##isa##_64_##pack }

DECLARE(generic, 1);
DECLARE(generic, 4);
DECLARE(generic512, 4);
DECLARE(avx2, 1);
DECLARE(avx2, 4);
DECLARE(avx512, 4);
DECLARE(neon, 1);
DECLARE(neon, 4);

/* [instruction set][one column, a batch][single, double]. One column does not fill an AVX-512
 * vector. */
static const qs_kernels *const tables[QS_ISA_COUNT][2][2] = {
    [QS_ISA_GENERIC512] = {PRECISIONS(generic, 1), PRECISIONS(generic512, 4)},
    [QS_ISA_GENERIC] = {PRECISIONS(generic, 1), PRECISIONS(generic, 4)},
#if defined(__x86_64__)
    [QS_ISA_AVX2] = {PRECISIONS(avx2, 1), PRECISIONS(avx2, 4)},
    [QS_ISA_AVX512] = {PRECISIONS(avx2, 1), PRECISIONS(avx512, 4)},
#elif defined(__aarch64__)
    [QS_ISA_NEON] = {PRECISIONS(neon, 1), PRECISIONS(neon, 4)},
#endif
};

const char *qs_isa_name(qs_isa isa) {
    static const char *const names[QS_ISA_COUNT] = {"generic512", "generic", "avx2", "avx512",
                                                    "neon"};
    return names[isa];
}

bool qs_isa_available(qs_isa isa) {
#if defined(__x86_64__)
    /* Every processor with AVX2 and FMA has F16C too. */
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (isa == QS_ISA_AVX2)
        return avx2;
    if (isa == QS_ISA_AVX512)
        return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
#endif
    return tables[isa][0][0] != NULL;
}

qs_status qs_isa_choose(qs_isa *isa, qs_error *error) {
    const char *wanted = getenv("QUARKSHIFT_ISA");
    const bool named = wanted && *wanted;
    for (int i = QS_ISA_COUNT - 1; i >= 0; i--) {
        *isa = (qs_isa)i;
        if (named ? strcasecmp(wanted, qs_isa_name(*isa)) != 0 : !qs_isa_available(*isa))
            continue;
        if (!qs_isa_available(*isa))
            return QS_FAIL(error, QS_BAD_INPUT, "QUARKSHIFT_ISA: this processor does not have %s",
                           qs_isa_name(*isa));
        return QS_OK;
    }
    return QS_FAIL(error, QS_BAD_INPUT,
                   "QUARKSHIFT_ISA is '%s'; it must be generic, generic512, avx2, avx512 or neon",
                   named ? wanted : "");
}

const qs_kernels *qs_isa_kernels(qs_isa isa, qs_precision precision, int width) {
    return tables[isa][width > 1][precision == QS_DOUBLE];
}
