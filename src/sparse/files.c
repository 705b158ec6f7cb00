#include "src/sparse/files.h"

#include "lattice/core/memory.h"
#include "lattice/core/status.h"
#include "src/sparse/matrix_market.h"

static qs_status check_shape(const char *path, const qs_market_shape *shape, int64_t vectors,
                             qs_error *error) {
    if (shape->rows != shape->columns || shape->rows < 1)
        return QS_FAIL(error, QS_BAD_INPUT, "%s: the matrix is %lld x %lld; it must be square",
                       path, (long long)shape->rows, (long long)shape->columns);
    /* An entry is a triplet, the sort's copy of it and its place in the rows. */
    const double per_entry = 2 * sizeof(qs_triplet) + 20, per_row = 60 + 16 * (double)vectors;
    const double needed = per_entry * (double)shape->max_entries + per_row * (double)shape->rows;
    const double available = (double)qs_memory_available();
    if (needed > available)
        return QS_FAIL(error, QS_OUT_OF_MEMORY,
                       "%s: a matrix of order %lld and its solver need %.3g GB of memory, and "
                       "%.3g GB are free",
                       path, (long long)shape->rows, needed * 1e-9, available * 1e-9);
    return QS_OK;
}

/* With `triplets` NULL, only checks the entries. Zeros of a dense file are not entries. */
static qs_status read_entries(qs_market *market, const qs_market_shape *shape, qs_triplet *triplets,
                              int64_t *count, qs_error *error) {
    for (*count = 0;;) {
        qs_market_entry entry;
        bool found;
        QS_TRY(qs_market_next(market, &entry, &found, error));
        if (!found)
            return QS_OK;
        if (triplets && (entry.value != 0 || !shape->dense))
            triplets[(*count)++] =
                (qs_triplet){(int32_t)entry.row, (int32_t)entry.column, entry.value};
    }
}

qs_status qs_csr_inspect(const char *path, bool whole, int64_t vectors, int64_t *order,
                         qs_error *error) {
    qs_market *market;
    qs_market_shape shape;
    QS_TRY(qs_market_open(path, &market, &shape, error));
    *order = shape.rows;
    qs_status status = check_shape(path, &shape, vectors, error);
    int64_t count;
    if (status == QS_OK && whole)
        status = read_entries(market, &shape, NULL, &count, error);
    qs_market_close(market);
    return status;
}

static qs_status read_matrix(qs_csr *matrix, const char *path, qs_market *market,
                             const qs_market_shape *shape, qs_error *error) {
    QS_TRY(check_shape(path, shape, 0, error));
    qs_triplet *triplets = qs_allocate(shape->max_entries, sizeof *triplets);
    if (!triplets)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "%s: out of memory for its entries", path);
    int64_t count;
    qs_status status = read_entries(market, shape, triplets, &count, error);
    if (status == QS_OK)
        status = qs_csr_assemble(matrix, shape->rows, triplets, count, error);
    qs_release(triplets);
    return status;
}

qs_status qs_csr_read(qs_csr *matrix, const char *path, qs_error *error) {
    *matrix = (qs_csr){0};
    qs_market *market;
    qs_market_shape shape;
    QS_TRY(qs_market_open(path, &market, &shape, error));
    const qs_status status = read_matrix(matrix, path, market, &shape, error);
    qs_market_close(market);
    return status;
}

static qs_status add_entries(qs_market *market, int64_t order, double complex *vectors,
                             qs_error *error) {
    for (;;) {
        qs_market_entry entry;
        bool found;
        QS_TRY(qs_market_next(market, &entry, &found, error));
        if (!found)
            return QS_OK;
        vectors[entry.column * order + entry.row] += entry.value;
    }
}

qs_status qs_vectors_read(const char *path, int64_t order, int most, double complex **vectors,
                          int *count, qs_error *error) {
    qs_market *market;
    qs_market_shape shape;
    *vectors = NULL;
    QS_TRY(qs_market_open(path, &market, &shape, error));
    qs_status status;
    if (shape.rows != order || (shape.columns != 1 && shape.columns != most)) {
        status = QS_FAIL(error, QS_BAD_INPUT,
                         "%s: the right-hand side is %lld x %lld; it must have %lld rows, and one "
                         "column or one for each shift",
                         path, (long long)shape.rows, (long long)shape.columns, (long long)order);
    } else {
        *count = (int)shape.columns;
        *vectors = qs_allocate(order * shape.columns, sizeof **vectors);
        if (*vectors)
            status = add_entries(market, order, *vectors, error);
        else
            status = QS_FAIL(error, QS_OUT_OF_MEMORY, "%s: out of memory", path);
    }
    qs_market_close(market);
    if (status != QS_OK) {
        qs_release(*vectors);
        *vectors = NULL;
    }
    return status;
}
