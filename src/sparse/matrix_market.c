#include "src/sparse/matrix_market.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lattice/core/complex.h"
#include "lattice/core/status.h"
#include "lattice/files/number.h"
#include "lattice/files/text_file.h"

enum { COORDINATE, ARRAY };
enum { PATTERN, REAL, COMPLEX, INTEGER, DOUBLE, UNSIGNED };
enum { GENERAL, SYMMETRIC, HERMITIAN, SKEW };

struct qs_market {
    const char *path;
    qs_text *text;
    qs_market_shape shape;
    int field, symmetry;
    int index_words, value_words; /* on each entry's line */
    int64_t stored, read;
    int64_t row, column; /* of an array's next entry */
    bool seen_lower, seen_upper, mirror_waits;
    qs_market_entry mirror;
};

bool qs_market_is_banner(const char *word) {
    return *word == '%' && !strcasecmp(word + strspn(word, "%"), "MatrixMarket");
}

static qs_status choose(char *word, const char *const *names, const char *expected, int *choice,
                        qs_error *error) {
    for (*choice = 0; names[*choice]; ++*choice)
        if (!strcasecmp(word, names[*choice]))
            return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT, "the banner says '%.40s'; expected %s", qs_printable(word),
                   expected);
}

static qs_status read_banner(qs_market *m, qs_error *error) {
    static const char *const objects[] = {"matrix", NULL};
    static const char *const layouts[] = {"coordinate", "array", NULL};
    static const char *const fields[] = {"pattern",          "real", "complex", "integer", "double",
                                         "unsigned-integer", NULL};
    static const char *const kinds[] = {"general", "symmetric", "hermitian", "skew-symmetric",
                                        NULL};
    QS_TRY(qs_text_next(m->text, error));
    char **words = m->text->words;
    if (m->text->word_count != 5 || !qs_market_is_banner(words[0]))
        return QS_FAIL(error, QS_BAD_INPUT,
                       "%s; expected a first line such as "
                       "'%%%%MatrixMarket matrix coordinate real general'",
                       m->text->word_count ? "not a Matrix Market banner" : "the file is empty");
    int object, layout;
    QS_TRY(choose(words[1], objects, "matrix", &object, error));
    QS_TRY(choose(words[2], layouts, "coordinate or array", &layout, error));
    QS_TRY(choose(words[3], fields, "real, complex, integer, unsigned-integer or pattern",
                  &m->field, error));
    QS_TRY(choose(words[4], kinds, "general, symmetric, hermitian or skew-symmetric", &m->symmetry,
                  error));
    m->shape.dense = layout == ARRAY;
    m->index_words = layout == ARRAY ? 0 : 2;
    m->value_words = m->field == PATTERN ? 0 : m->field == COMPLEX ? 2 : 1;
    if (m->field == PATTERN && (layout == ARRAY || m->symmetry == SKEW))
        return QS_FAIL(error, QS_BAD_INPUT, "a pattern cannot be an array or skew-symmetric");
    /* A writer means the mirror image modulo a power of two that the file does not give. */
    if (m->field == UNSIGNED && m->symmetry == SKEW)
        return QS_FAIL(error, QS_BAD_INPUT, "unsigned integers cannot be skew-symmetric");
    m->text->skip_comments = true;
    return QS_OK;
}

static qs_status read_integer(qs_market *m, int word, const char *name, int64_t low, int64_t high,
                              int64_t *value, qs_error *error) {
    if (qs_parse_integer(m->text->words[word], value) && *value >= low && *value <= high)
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT,
                   "the %s is '%.40s'; it must be a whole number from %lld to %lld", name,
                   qs_printable(m->text->words[word]), (long long)low, (long long)high);
}

/* Arrays run down the columns, from the diagonal or just below it if they hold a triangle. */
static int64_t first_row(const qs_market *m, int64_t column) {
    return m->symmetry == GENERAL ? 0 : column + (m->symmetry == SKEW);
}

static qs_status check_entry_count(const qs_market *m, qs_error *error) {
    if (m->stored > QS_MARKET_MAX_ENTRIES)
        return QS_FAIL(error, QS_BAD_INPUT, "%lld entries; the limit is %lld", (long long)m->stored,
                       (long long)QS_MARKET_MAX_ENTRIES);
    const int64_t least = 2 * m->stored * (m->index_words + m->value_words);
    if (least > m->text->capacity)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "%lld entries need at least %lld bytes, but the file %s %lld",
                       (long long)m->stored, (long long)least,
                       m->text->compressed ? "may expand only to" : "is cut short at",
                       (long long)m->text->capacity);
    return QS_OK;
}

static qs_status read_sizes(qs_market *m, qs_error *error) {
    qs_market_shape *shape = &m->shape;
    QS_TRY(qs_text_next(m->text, error));
    if (m->text->word_count != (shape->dense ? 2 : 3))
        return QS_FAIL(error, QS_BAD_INPUT, "expected the sizes, 'rows columns%s'",
                       shape->dense ? "" : " entries");
    QS_TRY(read_integer(m, 0, "row count", 1, QS_MARKET_MAX_ORDER, &shape->rows, error));
    QS_TRY(read_integer(m, 1, "column count", 1, QS_MARKET_MAX_ORDER, &shape->columns, error));
    if (m->symmetry != GENERAL && shape->rows != shape->columns)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "a matrix with a symmetry must be square, not %lld x %lld",
                       (long long)shape->rows, (long long)shape->columns);
    if (!shape->dense)
        QS_TRY(read_integer(m, 2, "entry count", 0, QS_MARKET_MAX_ENTRIES, &m->stored, error));
    else if (m->symmetry == GENERAL)
        m->stored = shape->rows * shape->columns;
    else
        m->stored = shape->rows * (shape->rows + (m->symmetry == SKEW ? -1 : 1)) / 2;
    QS_TRY(check_entry_count(m, error));
    shape->max_entries = m->symmetry == GENERAL ? m->stored : 2 * m->stored;
    m->row = first_row(m, 0);
    return QS_OK;
}

static qs_status read_position(qs_market *m, qs_market_entry *entry, qs_error *error) {
    if (m->shape.dense) {
        entry->row = m->row;
        entry->column = m->column;
        if (++m->row == m->shape.rows)
            m->row = first_row(m, ++m->column);
        return QS_OK;
    }
    QS_TRY(read_integer(m, 0, "row", 1, m->shape.rows, &entry->row, error));
    QS_TRY(read_integer(m, 1, "column", 1, m->shape.columns, &entry->column, error));
    entry->row--;
    entry->column--;
    return QS_OK;
}

static qs_status prepare_mirror(qs_market *m, const qs_market_entry *entry, qs_error *error) {
    const double complex image = m->symmetry == SKEW        ? -entry->value
                                 : m->symmetry == HERMITIAN ? conj(entry->value)
                                                            : entry->value;
    if (entry->row == entry->column) {
        /* Rounding may leave a trace of an imaginary part on a hermitian diagonal. */
        if (cabs(image - entry->value) > 1e-13 * cabs(image))
            return QS_FAIL(error, QS_BAD_INPUT, "the diagonal of a %s",
                           m->symmetry == SKEW ? "skew-symmetric matrix must be zero"
                                               : "hermitian matrix must be real");
        return QS_OK;
    }
    m->seen_lower |= entry->row > entry->column;
    m->seen_upper |= entry->row < entry->column;
    if (m->seen_lower && m->seen_upper)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "entries lie on both sides of the diagonal, but the banner promises one "
                       "triangle; if both are stored, it must say 'general'");
    m->mirror = (qs_market_entry){entry->column, entry->row, image};
    m->mirror_waits = true;
    return QS_OK;
}

/* The mistake that would leave this many entries in a square array, or NULL. */
static const char *likely_mistake(const qs_market *m, int64_t found) {
    const int64_t n = m->shape.rows, below = n * (n - 1) / 2;
    if (!m->shape.dense || n != m->shape.columns || found == m->stored || found == 0)
        return NULL;
    if (found == n * n)
        return "it lists the whole matrix, so the banner must say 'general'";
    if (m->symmetry == GENERAL)
        return found == below + n ? "if it lists one triangle, the banner must name the symmetry"
                                  : NULL;
    if (found == below + n)
        return "it lists the diagonal, which a skew-symmetric array must leave out";
    return found == below ? "if it leaves out the diagonal, add that" : NULL;
}

/* An array has no indices, so only its length shows that it holds another part of the matrix than
 * the banner says. After a fault, this counts the rest and adds what that shows to the message. */
static void explain_length(qs_market *m, qs_error *error) {
    const int64_t line = m->text->line_number;
    int64_t found = m->read;
    qs_status status = QS_OK;
    for (; status == QS_OK && m->text->word_count == m->value_words; found++)
        status = qs_text_next(m->text, NULL);
    const char *mistake = status == QS_OK && !m->text->word_count ? likely_mistake(m, found) : NULL;
    m->text->line_number = line;
    if (mistake && error) {
        const qs_error fault = *error;
        qs_error_set(error, QS_BAD_INPUT, "%s; the array has %lld entries: %s", fault.message,
                     (long long)found, mistake);
    }
}

static qs_status read_entry(qs_market *m, qs_market_entry *entry, bool *found, qs_error *error) {
    QS_TRY(qs_text_next(m->text, error));
    const int words = m->text->word_count;
    if (m->read == m->stored)
        return words ? QS_FAIL(error, QS_BAD_INPUT, "more than the %lld entries announced",
                               (long long)m->stored)
                     : QS_OK;
    if (!words)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the file is cut short: found %lld entries, expected %lld",
                       (long long)m->read, (long long)m->stored);
    if (words != m->index_words + m->value_words)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "entry %lld of %lld has %d numbers; the banner calls for %d, with spaces "
                       "between them",
                       (long long)m->read + 1, (long long)m->stored, words,
                       m->index_words + m->value_words);
    QS_TRY(read_position(m, entry, error));
    double parts[2] = {1, 0};
    for (int i = 0; i < m->value_words; i++)
        QS_TRY(qs_text_real(m->text, m->index_words + i, &parts[i], error));
    entry->value = CMPLX(parts[0], parts[1]);
    if (m->symmetry != GENERAL)
        QS_TRY(prepare_mirror(m, entry, error));
    m->read++;
    *found = true;
    return QS_OK;
}

static qs_status located(const qs_market *m, qs_status status, qs_error *error) {
    if (status == QS_OK)
        return QS_OK;
    if (m->text)
        qs_error_prefix(error, "line %lld", (long long)m->text->line_number);
    qs_error_prefix(error, "%s", m->path);
    return status;
}

qs_status qs_market_open(const char *path, qs_market **market, qs_market_shape *shape,
                         qs_error *error) {
    *market = NULL;
    qs_market *m = calloc(1, sizeof *m);
    if (!m)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "%s: out of memory for the reader", path);
    m->path = path;
    qs_status status = qs_text_open(path, &m->text, error);
    if (status == QS_OK)
        status = read_banner(m, error);
    if (status == QS_OK)
        status = read_sizes(m, error);
    if (located(m, status, error) != QS_OK) {
        qs_market_close(m);
        return status;
    }
    *shape = m->shape;
    *market = m;
    return QS_OK;
}

qs_status qs_market_next(qs_market *market, qs_market_entry *entry, bool *found, qs_error *error) {
    *found = market->mirror_waits;
    if (market->mirror_waits) {
        *entry = market->mirror;
        market->mirror_waits = false;
        return QS_OK;
    }
    const qs_status status = read_entry(market, entry, found, error);
    if (status == QS_BAD_INPUT && market->shape.dense)
        explain_length(market, error);
    return located(market, status, error);
}

void qs_market_close(qs_market *market) {
    if (market)
        qs_text_close(market->text);
    free(market);
}
