/* The 12 columns of a field that is zero outside some time slices. Nothing here communicates. */
#ifndef QS_MEASURE_SLAB_H
#define QS_MEASURE_SLAB_H

#include "src/measure/source.h"

/* All zero is empty. */
typedef struct qs_slab {
    const qs_geometry *geometry;
    int64_t first, count; /* the local sites that it holds */
    qs_spinor *columns;   /* [column][count] */
} qs_slab;

enum { QS_ALL_TIMES = -1 };

/* With room for one slice, or for all. False if memory is short; qs_slab_free is due anyway. */
int64_t qs_slab_bytes(const qs_geometry *geometry, bool all_times);
bool qs_slab_init(qs_slab *slab, const qs_geometry *geometry, bool all_times);
void qs_slab_free(qs_slab *slab);

/* From now on it holds the global slice t, or QS_ALL_TIMES. */
void qs_slab_select(qs_slab *slab, int t);

/* From and to one column on all of this rank's sites. */
void qs_slab_keep(qs_slab *slab, int column, const qs_spinor *field);
void qs_slab_expand(const qs_slab *slab, int column, qs_spinor *field);

#endif
