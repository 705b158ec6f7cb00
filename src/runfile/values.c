/* A key's value from its text, as people type it. */
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "src/runfile/keys.h"

#define DIGITS "0123456789"

/* A message that starts with the key's full name. */
#define REFUSE_KEY(key, node, error, format, ...)                                                  \
    QS_REFUSE(node, error, "%s.%s" format, (key)->section, (key)->name, __VA_ARGS__)

qs_status qs_key_expect_scalar(const qs_key *key, const qs_node *node, qs_error *error) {
    if (node->kind == QS_NODE_LIST || node->kind == QS_NODE_MAP)
        return REFUSE_KEY(key, node, error, " has %s where a single value belongs",
                          node->kind == QS_NODE_LIST ? "a list" : "keys");
    if (node->kind == QS_NODE_NULL || !*node->text)
        return REFUSE_KEY(key, node, error, "%s", " has no value");
    return QS_OK;
}

/* The decimal number that `text` starts with, also with Fortran's exponent (1.d-10) or YAML's
 * separators (10_000). Returns the rest, or NULL. */
static const char *scan_number(const char *text, double *value) {
    char plain[80], *end;
    size_t length = 0;
    for (; *text && strchr(DIGITS "+-._eEdD", *text) && length + 1 < sizeof plain; text++)
        if (*text != '_' || !length || !isdigit((unsigned char)text[1]))
            plain[length++] = (char)(*text == 'd' || *text == 'D' ? 'e' : *text);
    plain[length] = 0;
    *value = strtod(plain, &end) + 0.0; /* no negative zero */
    return length && !*end && isfinite(*value) ? text : NULL;
}

static qs_status check_range(const qs_key *key, const qs_node *node, double value,
                             qs_error *error) {
    if ((key->kind == QS_KEY_INT || key->kind == QS_KEY_INT64) && value != floor(value))
        return REFUSE_KEY(key, node, error, " takes whole numbers, not %.80s", node->text);
    if (key->open && !(value > key->low && value < key->high))
        return REFUSE_KEY(key, node, error, " is %.80s; it must be above %g and below %g",
                          node->text, key->low, key->high);
    if (value < key->low || value > key->high)
        return REFUSE_KEY(key, node, error, " is %.80s; it must be from %g to %g", node->text,
                          key->low, key->high);
    return QS_OK;
}

static qs_status read_number(const qs_key *key, const qs_node *node, double *value,
                             qs_error *error) {
    QS_TRY(qs_key_expect_scalar(key, node, error));
    const char *rest = scan_number(node->text, value), *hint = "";
    if (rest && !*rest)
        return check_range(key, node, *value, error);
    if (rest && *rest == ',' && isdigit((unsigned char)rest[1]) &&
        !memchr(node->text, '.', (size_t)(rest - node->text)))
        hint = "; write a decimal point, not a decimal comma, and no thousands separator";
    else if (rest && strchr(",; ", *rest) && (key->length || key->kind >= QS_KEY_KAPPAS))
        hint = "; a list has brackets and commas, as in [1, 2]";
    return REFUSE_KEY(key, node, error, " takes a number, not '%.80s'%s", node->text, hint);
}

/* YAML reads [0,155, 0,154] as four numbers. Whole numbers joined by a bare comma are suspect if
 * other commas have a space, or if the whole list could be such pairs. On a command line, where
 * spaces are left out, the latter needs a pair that starts with 0. */
static qs_status refuse_decimal_commas(const qs_key *key, const qs_node *list, qs_error *error) {
    const qs_node *suspect = NULL;
    bool spaced = false, pairs = !key->length && list->count % 2 == 0;
    for (const qs_node *item = list->first; item; item = item->next) {
        const qs_node *next = item->next;
        pairs = pairs && !strchr(item->text, '.');
        spaced = spaced || (next && !next->tight) || strchr(item->text, ';');
        if (!suspect && next && next->tight && !item->text[strspn(item->text, DIGITS "+-")] &&
            isdigit((unsigned char)*next->text) && !strchr(next->text, '.'))
            suspect = item;
    }
    if (suspect && (spaced || (pairs && (list->line || !strtol(suspect->text, NULL, 10)))))
        return REFUSE_KEY(key, suspect, error,
                          ": %.20s,%.20s looks like a decimal comma; write a decimal point, or a "
                          "space after the comma if these are two numbers",
                          suspect->text, suspect->next->text);
    return QS_OK;
}

qs_status qs_key_read_numbers(const qs_key *key, const qs_node *node, int most, double *values,
                              int *count, qs_error *error) {
    *count = node->kind == QS_NODE_LIST ? node->count : 1;
    if (node->kind != QS_NODE_LIST && !key->length)
        return read_number(key, node, values, error);
    if (key->kind != QS_KEY_INT)
        QS_TRY(refuse_decimal_commas(key, node, error));
    if (key->length && *count != key->length)
        return REFUSE_KEY(key, node, error, " takes a list of %d numbers in brackets: [x, y, z%s]",
                          key->length, key->length == 4 ? ", t" : "");
    if (*count < 1 || *count > most)
        return REFUSE_KEY(key, node, error, " has %d values; it takes from 1 to %d", *count, most);
    for (const qs_node *item = node->first; item; item = item->next)
        QS_TRY(read_number(key, item, values++, error));
    return QS_OK;
}

/* "4x4x4x8", as on the command line. */
static bool scan_extents(const char *text, double values[4]) {
    for (int mu = 0; mu < 4; mu++) {
        text = scan_number(text, &values[mu]);
        if (!text || tolower((unsigned char)*text++) != (mu < 3 ? 'x' : 0))
            return false;
    }
    return true;
}

static qs_status read_tuple(const qs_key *key, const qs_node *node, void *field, qs_error *error) {
    double values[4] = {0};
    int count = 1;
    if (!key->length)
        QS_TRY(read_number(key, node, values, error));
    else if (key->automatic && scan_extents(node->text, values))
        for (count = 0; count < 4; count++)
            QS_TRY(check_range(key, node, values[count], error));
    else
        QS_TRY(qs_key_read_numbers(key, node, key->length, values, &count, error));
    for (int i = 0; i < count; i++)
        if (key->kind == QS_KEY_REAL)
            ((double *)field)[i] = values[i];
        else if (key->kind == QS_KEY_INT)
            ((int *)field)[i] = (int)values[i];
        else
            ((int64_t *)field)[i] = (int64_t)values[i];
    return QS_OK;
}

static qs_status read_seed(const qs_key *key, const qs_node *node, uint64_t *seed,
                           qs_error *error) {
    errno = 0;
    *seed = strtoull(node->text, NULL, 10);
    if (errno || node->text[strspn(node->text, DIGITS)])
        return REFUSE_KEY(key, node, error, " takes a whole number from 0 to 2^64 - 1, not '%.80s'",
                          node->text);
    return QS_OK;
}

/* G and GiB are 2^30 bytes, as batch systems have it; GB is 10^9. Zero if it is no unit. */
static double unit_bytes(const char *unit) {
    static const char prefixes[] = "kmgt";
    if (!*unit || !strcasecmp(unit, "b"))
        return 1;
    const char *prefix = strchr(prefixes, tolower((unsigned char)*unit++));
    const bool decimal = !strcasecmp(unit, "b");
    if (!prefix || (*unit && !decimal && strcasecmp(unit, "i") != 0 && strcasecmp(unit, "ib") != 0))
        return 0;
    return pow(decimal ? 1000 : 1024, (double)(prefix - prefixes + 1));
}

static qs_status read_bytes(const qs_key *key, const qs_node *node, int64_t *bytes,
                            qs_error *error) {
    double value;
    const char *unit = scan_number(node->text, &value);
    const double scale = unit ? unit_bytes(unit + strspn(unit, " ")) : 0;
    if (!unit || scale == 0 || (!*unit && value < 0x1p20))
        return REFUSE_KEY(key, node, error,
                          " takes a size with a unit, such as 1.5 GiB or 500M, not '%.80s'",
                          node->text);
    QS_TRY(check_range(key, node, value * scale, error));
    *bytes = (int64_t)(value * scale);
    return QS_OK;
}

static qs_status read_flag(const qs_key *key, const qs_node *node, bool *flag, qs_error *error) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (qs_same_word(node->text, words[i])) {
            *flag = i % 2;
            return QS_OK;
        }
    return REFUSE_KEY(key, node, error, " takes true or false, not '%.80s'", node->text);
}

/* It becomes part of file names. */
static qs_status read_stream(const qs_key *key, const qs_node *node, char name[QS_STREAM_BYTES],
                             qs_error *error) {
    size_t length = 0;
    for (const char *c = node->text; isalnum((unsigned char)*c) || *c == '_' || *c == '-'; c++)
        length++;
    if (node->text[length] || length >= QS_STREAM_BYTES || node->text[0] == '-')
        return REFUSE_KEY(key, node, error,
                          " takes a name of up to %d letters, digits, _ and inner -, not '%.80s'",
                          QS_STREAM_BYTES - 1, node->text);
    memcpy(name, node->text, length + 1);
    return QS_OK;
}

static qs_status read_word(const qs_key *key, const qs_node *node, void *field, qs_error *error) {
    char known[128] = "";
    for (int i = 0; key->word(i); i++) {
        if (qs_same_word(node->text, key->word(i))) {
            const int value = key->kind == QS_KEY_PRECISION ? 64 >> i : i;
            if (key->kind == QS_KEY_CLOVER_LINKS)
                *(bool *)field = value;
            else
                memcpy(field, &value, sizeof value);
            return QS_OK;
        }
        const size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", i ? ", " : "", key->word(i));
    }
    return REFUSE_KEY(key, node, error, " takes one of %s, not '%.80s'", known, node->text);
}

qs_status qs_key_read(const qs_key *key, const qs_node *node, void *base, qs_error *error) {
    void *field = (char *)base + key->offset;
    if (key->automatic && qs_same_word(node->text, "auto"))
        return QS_OK;
    if (!key->length)
        QS_TRY(qs_key_expect_scalar(key, node, error));
    switch (key->kind) {
    case QS_KEY_SEED:
        return read_seed(key, node, field, error);
    case QS_KEY_BYTES:
        return read_bytes(key, node, field, error);
    case QS_KEY_FLAG:
        return read_flag(key, node, field, error);
    case QS_KEY_STREAM:
        return read_stream(key, node, field, error);
    case QS_KEY_WORD:
    case QS_KEY_PRECISION:
    case QS_KEY_CLOVER_LINKS:
        return read_word(key, node, field, error);
    default:
        return read_tuple(key, node, field, error);
    }
}
