/* The lattice cut into equal blocks, which form a coarse lattice with an even and an odd half. */
#ifndef QS_PRECOND_BLOCKS_H
#define QS_PRECOND_BLOCKS_H

#include "lattice/dirac/action.h"
#include "lattice/dirac/layout.h"

/* Blocks are numbered like the coarse layout's sites, even before odd. The fine sites of parity p
 * in block b are sites[p][first[p][b] .. first[p][b + 1]]. */
typedef struct qs_blocks {
    int extents[4];
    qs_layout coarse;
    int64_t *first[2];
    int32_t *sites[2];
} qs_blocks;

/* The extents nearest to 4 that divide a rank's part and give an even number of blocks in all.
 * Where hops in time are the stronger, blocks are longer in time and shorter in space. */
void qs_blocks_choose(const qs_geometry *geometry, const qs_action *action, int extents[4]);

/* The lattice whose sites are such blocks. */
qs_geometry qs_blocks_geometry(const qs_geometry *fine, const int extents[4]);

/* Collective. After a failure the blocks must still be freed. */
qs_status qs_blocks_init(qs_blocks *blocks, const qs_layout *fine, const qs_action *action,
                         qs_error *error);
void qs_blocks_free(qs_blocks *blocks);

static inline int qs_block_size(const qs_blocks *blocks, int parity, int64_t block) {
    return (int)(blocks->first[parity][block + 1] - blocks->first[parity][block]);
}

static inline const int32_t *qs_block_sites(const qs_blocks *blocks, int parity, int64_t block) {
    return blocks->sites[parity] + blocks->first[parity][block];
}

#endif
