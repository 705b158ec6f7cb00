/* The gauge field inside a SuiteSparse QCD matrix. With index 12 site + 3 spin + colour,
 *   block (x, x + mu) = (1 - g_mu) U_mu(x),    block (x + mu, x) = (1 + g_mu) U_mu(x)^+.
 * One pass takes the links from the last spin corner; a second checks every entry against them. */
#include <math.h>

#include "lattice/core/gamma.h"
#include "lattice/core/status.h"
#include "lattice/formats/natural_order.h"
#include "src/sparse/matrix_market.h"

#define ENTRY_TOLERANCE 1e-6

/* The collection's own basis. */
static const qs_gamma gammas[4] = {{{3, 2, 1, 0}, {I, I, -I, -I}},
                                   {{3, 2, 1, 0}, {1, -1, -1, 1}},
                                   {{2, 3, 0, 1}, {I, -I, -I, I}},
                                   {{0, 1, 2, 3}, {1, 1, -1, -1}}};

static qs_status find_extents(const qs_market_shape *shape, qs_gauge_header *header,
                              qs_error *error) {
    if (shape->rows != shape->columns || shape->rows % 12 || shape->max_entries < shape->rows)
        return QS_FAIL(
            error, QS_BAD_INPUT, "a %lld x %lld matrix of %lld entries is not a QCD hopping matrix",
            (long long)shape->rows, (long long)shape->columns, (long long)shape->max_entries);
    const int64_t volume = shape->rows / 12;
    const int side = (int)lround(sqrt(sqrt((double)volume)));
    const int hypercube[4] = {side, side, side, side};
    int *n = header->extents;
    if (!n[0] && qs_box_volume(hypercube) == volume)
        memcpy(n, hypercube, sizeof hypercube);
    QS_TRY(qs_header_need_extents(header, "matrix-market", error));
    header->extents_given = false; /* the pattern of the entries will confirm them */
    if (qs_box_volume(n) != volume)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the matrix has %lld sites, but the given lattice has %lld",
                       (long long)volume, (long long)qs_box_volume(n));
    if (n[0] == 2 || n[1] == 2 || n[2] == 2 || n[3] == 2)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "an extent of 2 adds two links into one block; extents must be at least 4");
    return QS_OK;
}

static qs_status read_header(const qs_input *input, qs_gauge_header *header, qs_error *error) {
    qs_market *market;
    qs_market_shape shape;
    QS_TRY(qs_market_open(input->path, &market, &shape, error));
    qs_market_close(market);
    const qs_status status = find_extents(&shape, header, error);
    if (status != QS_OK)
        qs_error_prefix(error, "%s", input->path);
    return status;
}

/* The direction in which site `to` is one step ahead of site `from`, or -1. */
static int step_between(const int extents[4], int64_t from, int64_t to) {
    int64_t stride = 1;
    for (int mu = 0; mu < 4; stride *= extents[mu++]) {
        const bool wraps = from / stride % extents[mu] == extents[mu] - 1;
        if (to == from + (wraps ? 1 - extents[mu] : 1) * stride)
            return mu;
    }
    return -1;
}

/* Element (a, b) of 1 + sign g_mu. */
static double complex spin_factor(int mu, int sign, int64_t a, int64_t b) {
    return (a == b) + (gammas[mu].column[a] == b ? sign * gammas[mu].value[a] : 0);
}

typedef struct pass {
    qs_gauge *gauge;
    bool checking;
    int64_t nonzeros; /* that belong to this rank's links */
} pass;

/* False if the entry has no place in the hopping matrix of the links. */
static bool take_entry(pass *p, const qs_market_entry *entry) {
    const int *extents = p->gauge->geometry.global;
    const int64_t row_site = entry->row / 12, column_site = entry->column / 12;
    const int forward = step_between(extents, row_site, column_site);
    const int mu = forward >= 0 ? forward : step_between(extents, column_site, row_site);
    if (mu < 0)
        return entry->value == 0;
    qs_su3 *links = qs_links_if_local(p->gauge, forward >= 0 ? row_site : column_site);
    if (!links)
        return true;
    const int64_t a = entry->row % 12 / 3, b = entry->column % 12 / 3;
    const int64_t i = entry->row % 3, j = entry->column % 3;
    const double complex factor = spin_factor(mu, forward >= 0 ? -1 : 1, a, b);
    if (!p->checking) {
        if (forward >= 0 && a == 3 && b == 3)
            links[mu].e[i][j] = entry->value / creal(factor);
        return true;
    }
    const double complex link = forward >= 0 ? links[mu].e[i][j] : conj(links[mu].e[j][i]);
    p->nonzeros += factor * link != 0;
    return cabs(entry->value - factor * link) <= ENTRY_TOLERANCE;
}

static qs_status run_pass(const char *path, pass *p, qs_error *error) {
    qs_market *market;
    qs_market_shape shape;
    QS_TRY(qs_market_open(path, &market, &shape, error));
    qs_status status;
    qs_market_entry entry = {0};
    bool found;
    do
        status = qs_market_next(market, &entry, &found, error);
    while (status == QS_OK && found && take_entry(p, &entry));
    qs_market_close(market);
    if (status == QS_OK && found)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "%s: entry (%lld, %lld) does not fit a Wilson hopping matrix with the sites "
                       "of this lattice in natural order",
                       path, (long long)entry.row + 1, (long long)entry.column + 1);
    return status;
}

/* Both blocks of a link have 8 nonzero spin factors in space and 2 in time. */
static int64_t expected_nonzeros(const qs_gauge *gauge) {
    int64_t count = 0;
    for (int64_t link = 0; link < 4 * gauge->geometry.volume; link++)
        for (int k = 0; k < 9; k++)
            if (gauge->links[link].e[k / 3][k % 3] != 0)
                count += link % 4 == 3 ? 4 : 16;
    return count;
}

static qs_status read_links(const qs_input *input, const qs_gauge_header *header, qs_gauge *gauge,
                            qs_sums *sums, qs_error *error) {
    (void)header;
    const char *path = input->path;
    memset(gauge->links, 0, 4 * (size_t)gauge->geometry.volume * sizeof *gauge->links);
    pass p = {.gauge = gauge};
    qs_status status = run_pass(path, &p, error);
    p.checking = true;
    if (status == QS_OK)
        status = run_pass(path, &p, error);
    if (status == QS_OK && p.nonzeros != expected_nonzeros(gauge))
        status = QS_FAIL(error, QS_BAD_INPUT,
                         "%s: entries of the Wilson hopping matrix are missing or repeated", path);
    *sums = qs_natural_checksum(gauge);
    return qs_comm_agree(gauge->geometry.comm, status, error);
}

static bool detect(const qs_file_start *start) {
    return start->word && qs_market_is_banner(start->word);
}

const qs_format_entry qs_hopping_matrix_format = {
    .name = "matrix-market",
    .detect = detect,
    .read_header = read_header,
    .read_links = read_links,
    .names_path = true,
};
