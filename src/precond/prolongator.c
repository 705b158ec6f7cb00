#include "src/precond/prolongator.h"

#include <omp.h>
#include <string.h>

#include "lattice/core/memory.h"
#include "lattice/core/status.h"

enum { PIECE_REALS = 12 }; /* of one test vector, site and chirality */

int qs_test_vector_count(const int extents[4], int most) {
    const int64_t sites = qs_box_volume(extents);
    return sites >= 64 ? most : sites >= 8 ? 12 : 6;
}

static int64_t entry_reals(const qs_prolongator *p) {
    return 2 * p->vectors * PIECE_REALS;
}

qs_status qs_prolongator_init(qs_prolongator *p, const qs_layout *fine, const qs_action *action,
                              int most_vectors, qs_format format, qs_error *error) {
    *p = (qs_prolongator){.format = format};
    QS_TRY(qs_blocks_init(&p->blocks, fine, action, error));
    p->vectors = qs_test_vector_count(p->blocks.extents, most_vectors);
    for (int parity = 0; parity < 2; parity++)
        p->basis[parity] = qs_allocate(fine->sites[parity] * entry_reals(p), sizeof(uint16_t));
    return qs_comm_allocated(fine->geometry.comm, p->basis[QS_EVEN] && p->basis[QS_ODD],
                             "the multigrid prolongator", error);
}

void qs_prolongator_free(qs_prolongator *p) {
    qs_blocks_free(&p->blocks);
    qs_release(p->basis[QS_EVEN]);
    qs_release(p->basis[QS_ODD]);
    *p = (qs_prolongator){0};
}

/* One block of the test vectors is [chirality][vector][length reals]: sites, then zeros. */
static void gather_block(const qs_prolongator *p, float *(*tests)[2], int64_t block, float *pieces,
                         int64_t length) {
    const int width = p->format.width;
    for (int parity = 0; parity < 2; parity++) {
        const int32_t *sites = qs_block_sites(&p->blocks, parity, block);
        for (int i = 0; i < qs_block_size(&p->blocks, parity, block); i++, pieces += PIECE_REALS)
            for (int v = 0; v < p->vectors; v++) {
                const float *quads = tests[v / width][parity] +
                                     (int64_t)sites[i] * width * QS_SPINOR_REALS +
                                     qs_quad_offset(width, 0, v % width);
                for (int row = 0; row < QS_ROWS; row++)
                    memcpy(pieces + (row / 3 * p->vectors + v) * length + row % 3 * 4,
                           quads + row * 4 * qs_pack(width), 4 * sizeof *pieces);
            }
    }
}

static void store_block(qs_prolongator *p, int64_t block, const float *pieces, int64_t length) {
    const qs_kernels *wide = qs_isa_kernels(p->format.isa, QS_SINGLE, QS_MAX_COLUMNS);
    float entry[2 * QS_MAX_TEST_VECTORS * PIECE_REALS];
    for (int parity = 0; parity < 2; parity++) {
        const int64_t *first = p->blocks.first[parity];
        for (int64_t e = first[block]; e < first[block + 1]; e++, pieces += PIECE_REALS) {
            for (int k = 0; k < 2 * p->vectors; k++)
                memcpy(entry + k * PIECE_REALS, pieces + k * length, PIECE_REALS * sizeof *entry);
            wide->narrow_reals(p->basis[parity] + e * entry_reals(p), entry, entry_reals(p));
        }
    }
}

qs_status qs_prolongator_build(qs_prolongator *p, float *(*tests)[2], qs_error *error) {
    const qs_kernels *wide = qs_isa_kernels(p->format.isa, QS_SINGLE, QS_MAX_COLUMNS);
    const qs_geometry *coarse = &p->blocks.coarse.geometry;
    /* An odd number of cache lines, so that the vectors do not share cache sets. */
    const int64_t length = ((qs_box_volume(p->blocks.extents) * PIECE_REALS + 15) / 16 | 1) * 16;
    const int64_t chirality_reals = p->vectors * length;
    float *memory = qs_allocate(2 * chirality_reals * omp_get_max_threads(), sizeof *memory);
    const qs_status status = qs_comm_allocated(coarse->comm, memory, "the multigrid set-up", error);
    if (status == QS_OK) {
#pragma omp parallel for
        for (int64_t block = 0; block < coarse->volume; block++) {
            float *pieces = memory + 2 * chirality_reals * omp_get_thread_num();
            gather_block(p, tests, block, pieces, length);
            wide->orthonormalise(pieces, p->vectors, length);
            wide->orthonormalise(pieces + chirality_reals, p->vectors, length);
            store_block(p, block, pieces, length);
        }
    }
    qs_release(memory);
    return status;
}

qs_transfer_task qs_prolongator_task(const qs_prolongator *p, int parity, int64_t block) {
    return (qs_transfer_task){.basis = p->basis[parity] +
                                       p->blocks.first[parity][block] * entry_reals(p),
                              .sites = qs_block_sites(&p->blocks, parity, block),
                              .count = qs_block_size(&p->blocks, parity, block),
                              .groups = qs_groups(p->format),
                              .vectors = p->vectors};
}

void qs_restrict(const qs_prolongator *p, int parity, float *coarse, const float *fine) {
    const int64_t reals = qs_coarse_site_reals(p);
#pragma omp parallel for
    for (int64_t block = 0; block < p->blocks.coarse.geometry.volume; block++) {
        const qs_transfer_task task = qs_prolongator_task(p, parity, block);
        memset(coarse + block * reals, 0, (size_t)reals * sizeof *coarse);
        qs_format_kernels(p->format)->restrict_sites(&task, coarse + block * reals, fine);
    }
}

void qs_prolong(const qs_prolongator *p, int parity, float *fine, const float *coarse) {
    const int64_t reals = qs_coarse_site_reals(p);
#pragma omp parallel for
    for (int64_t block = 0; block < p->blocks.coarse.geometry.volume; block++) {
        const qs_transfer_task task = qs_prolongator_task(p, parity, block);
        qs_format_kernels(p->format)->prolong_sites(&task, fine, coarse + block * reals);
    }
}
