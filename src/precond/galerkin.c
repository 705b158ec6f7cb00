/* qs_coarse_build: D is applied to a batch of P's columns, with its terms sorted by whether they
 * stay in a block or come through one of its faces, and each sort is restricted by P^+.
 *
 * A backward hop is g5 (the forward hop)^+ g5, and P keeps g5. So only the forward hops and half of
 * the site term are applied, and the rest is their mirror image. A twisted mass cancels against its
 * image, as X needs. Only a face to another rank is done in full. */
#include <string.h>

#include "lattice/core/memory.h"
#include "src/precond/coarse.h"

enum { WITHIN = QS_DIRECTIONS, TERMS, FORWARD = 0x55, SITES_AT_ONCE = 32 };

enum { MOST_REALS = 4 * QS_MAX_TEST_VECTORS * QS_MAX_COLUMNS }; /* of a coarse site */

/* One thread's, and too large for a small stack. */
typedef struct block_room {
    float sums[TERMS * MOST_REALS], applied[SITES_AT_ONCE * QS_MAX_COLUMNS * QS_SPINOR_REALS];
    uint16_t halves[TERMS * MOST_REALS];
    float matrix[8 * QS_MAX_TEST_VECTORS * QS_MAX_TEST_VECTORS];
} block_room;

typedef struct builder {
    block_room *rooms;
    qs_coarse *coarse;
    const qs_operator *fine;
    float *const *columns; /* of P, by parity */
    qs_hop_task tasks[2];
    int first_column;
} builder;

/* The directions in which the neighbour of a fine site lies in another block. */
static unsigned faces_of(const builder *b, int parity, int32_t site) {
    const qs_layout *layout = b->fine->layout;
    const int *extents = b->coarse->prolongator->blocks.extents;
    int x[4];
    qs_box_position(layout->geometry.local, layout->natural[parity][site], x);
    unsigned faces = 0;
    for (int mu = 0; mu < 4; mu++) {
        faces |= (unsigned)(x[mu] % extents[mu] == extents[mu] - 1) << 2 * mu;
        faces |= (unsigned)(x[mu] % extents[mu] == 0) << (2 * mu + 1);
    }
    return faces;
}

/* Negative if it is on another rank. */
static int64_t neighbour_of(const qs_coarse *coarse, int64_t block, int direction) {
    const qs_layout *layout = &coarse->prolongator->blocks.coarse;
    const int64_t even = layout->sites[QS_EVEN];
    const int parity = block >= even;
    const int64_t found =
        layout->neighbours[parity][(block - parity * even) * QS_DIRECTIONS + direction];
    return found < 0 ? found : found + (1 - parity) * even;
}

static bool is_mirrored(const qs_coarse *coarse, int64_t block, int term) {
    return term != WITHIN && term % 2 && neighbour_of(coarse, block, term) >= 0;
}

/* sums[term] += P^+ (that term of D) P over the block's sites of one parity. */
static void restrict_terms(const builder *b, int parity, int64_t block, block_room *room) {
    const qs_prolongator *p = b->coarse->prolongator;
    const qs_kernels *kernels = qs_format_kernels(p->format);
    const qs_transfer_task whole = qs_prolongator_task(p, parity, block);
    const int site_reals = p->format.width * QS_SPINOR_REALS;
    qs_hop_task across = b->tasks[parity];
    across.x = across.clover = NULL;
    float *sums = room->sums, *applied = room->applied;
    for (int first = 0; first < whole.count; first += SITES_AT_ONCE) {
        const int count = whole.count - first < SITES_AT_ONCE ? whole.count - first : SITES_AT_ONCE;
        unsigned faces[SITES_AT_ONCE];
        for (int i = 0; i < count; i++)
            faces[i] = faces_of(b, parity, whole.sites[first + i]);
        for (int term = 0; term < TERMS; term++) {
            if (is_mirrored(b->coarse, block, term))
                continue;
            int32_t entries[SITES_AT_ONCE];
            qs_transfer_task part = {whole.basis, NULL, entries, 0, whole.groups, whole.vectors};
            for (int i = 0; i < count; i++) {
                const unsigned mask = term == WITHIN ? FORWARD & ~faces[i] : faces[i] & 1U << term;
                if (term != WITHIN && !mask)
                    continue;
                kernels->hop_site(term == WITHIN ? &b->tasks[parity] : &across,
                                  whole.sites[first + i], mask, applied + part.count * site_reals);
                entries[part.count++] = first + i;
            }
            if (part.count)
                kernels->restrict_sites(&part, sums + term * qs_coarse_site_reals(p), applied);
        }
    }
}

static int batch_columns(const builder *b) {
    const qs_prolongator *p = b->coarse->prolongator;
    const int left = 2 * p->vectors - b->first_column;
    return left < p->format.width ? left : p->format.width;
}

static void build_block(const builder *b, int64_t block) {
    const qs_prolongator *p = b->coarse->prolongator;
    const int64_t site_reals = qs_coarse_site_reals(p), reals = qs_coarse_matrix_reals(p->vectors);
    block_room *room = &b->rooms[omp_get_thread_num()];
    float *sums = room->sums;
    uint16_t *halves = room->halves;
    memset(sums, 0, (size_t)(TERMS * site_reals) * sizeof *sums);
    restrict_terms(b, QS_EVEN, block, room);
    restrict_terms(b, QS_ODD, block, room);
    qs_format_kernels(p->format)->narrow_reals(halves, sums, TERMS * site_reals);
    for (int c = 0; c < batch_columns(b); c++)
        for (int row = 0; row < 2 * p->vectors; row++) {
            const int from = qs_coarse_site_entry(p->format.width, row, c);
            const int to = qs_coarse_entry(p->vectors, row, b->first_column + c);
            memcpy(b->coarse->within + block * reals + to, halves + WITHIN * site_reals + from,
                   2 * sizeof *halves);
            for (int d = 0; d < QS_DIRECTIONS; d++)
                memcpy(b->coarse->links + (block * QS_DIRECTIONS + d) * reals + to,
                       halves + d * site_reals + from, 2 * sizeof *halves);
        }
}

static void build_batch(builder *b, float *units) {
    const qs_prolongator *p = b->coarse->prolongator;
    const int64_t blocks = p->blocks.coarse.geometry.volume, site_reals = qs_coarse_site_reals(p);
    memset(units, 0, (size_t)(blocks * site_reals) * sizeof *units);
    for (int64_t block = 0; block < blocks; block++)
        for (int c = 0; c < batch_columns(b); c++)
            units[block * site_reals +
                  qs_coarse_site_entry(p->format.width, b->first_column + c, c)] = 1;
    for (int parity = 0; parity < 2; parity++) {
        qs_prolong(p, parity, b->columns[parity], units);
        qs_operator_exchange(b->fine, 1 - parity, b->columns[parity]);
    }
#pragma omp parallel for
    for (int64_t block = 0; block < blocks; block++)
        build_block(b, block);
    qs_operator_count(b->fine, 1);
}

static bool same_chirality(int i, int j) {
    return qs_coarse_chirality(i) == qs_coarse_chirality(j);
}

/* to = g5 from^+ g5 */
static void mirror_link(int vectors, uint16_t *to, const uint16_t *from) {
    enum { SIGN_BIT = 0x8000 };
    for (int j = 0; j < 2 * vectors; j++)
        for (int i = 0; i < 2 * vectors; i++) {
            const uint16_t *image = from + qs_coarse_entry(vectors, j, i);
            uint16_t *entry = to + qs_coarse_entry(vectors, i, j);
            entry[0] = same_chirality(i, j) ? image[0] : image[0] ^ SIGN_BIT;
            entry[1] = same_chirality(i, j) ? image[1] ^ SIGN_BIT : image[1];
        }
}

/* matrix += g5 matrix^+ g5 */
static void add_mirror_image(int vectors, float *matrix) {
    for (int j = 0; j < 2 * vectors; j++)
        for (int i = 0; i <= j; i++) {
            float *upper = matrix + qs_coarse_entry(vectors, i, j),
                  *lower = matrix + qs_coarse_entry(vectors, j, i);
            const float sign = same_chirality(i, j) ? 1 : -1;
            const float re = upper[0] + sign * lower[0], im = upper[1] - sign * lower[1];
            upper[0] = re;
            upper[1] = im;
            lower[0] = sign * re;
            lower[1] = -sign * im;
        }
}

static void mirror_block(const builder *b, int64_t block) {
    qs_coarse *coarse = b->coarse;
    const int vectors = coarse->prolongator->vectors;
    const int64_t reals = qs_coarse_matrix_reals(vectors);
    for (int d = 0; d < QS_DIRECTIONS; d++)
        if (is_mirrored(coarse, block, d))
            mirror_link(vectors, coarse->links + (block * QS_DIRECTIONS + d) * reals,
                        coarse->links +
                            (neighbour_of(coarse, block, d) * QS_DIRECTIONS + d - 1) * reals);
    float *matrix = b->rooms[omp_get_thread_num()].matrix;
    qs_coarse_widen_within(coarse, block, matrix);
    add_mirror_image(vectors, matrix);
    qs_format_kernels(coarse->prolongator->format)
        ->narrow_reals(coarse->within + block * reals, matrix, reals);
}

qs_status qs_coarse_build(qs_coarse *coarse, const qs_operator *fine, float *const scratch[2],
                          qs_error *error) {
    const qs_prolongator *p = coarse->prolongator;
    const qs_geometry *geometry = &p->blocks.coarse.geometry;
    builder b = {.coarse = coarse, .fine = fine, .columns = scratch};
    for (int parity = 0; parity < 2; parity++) /* C/2 - H/2 */
        b.tasks[parity] = qs_operator_task(fine, parity,
                                           (qs_hop_task){.out = scratch[parity],
                                                         .in = scratch[1 - parity],
                                                         .hop = -0.5,
                                                         .x = scratch[parity],
                                                         .clover = fine->clover,
                                                         .clover_factor = 0.5});
    float *units = qs_allocate(geometry->volume * qs_coarse_site_reals(p), sizeof *units);
    b.rooms = qs_allocate(omp_get_max_threads(), sizeof *b.rooms);
    const qs_status status =
        qs_comm_allocated(geometry->comm, units && b.rooms, "the multigrid set-up", error);
    for (; status == QS_OK && b.first_column < 2 * p->vectors; b.first_column += p->format.width)
        build_batch(&b, units);
    const int64_t blocks = status == QS_OK ? geometry->volume : 0;
#pragma omp parallel for
    for (int64_t block = 0; block < blocks; block++)
        mirror_block(&b, block);
    qs_release(b.rooms);
    qs_release(units);
    return status;
}
