/* The table of the run file's keys, from which they are read, checked and written as JSON. */
#ifndef QS_RUNFILE_KEYS_H
#define QS_RUNFILE_KEYS_H

#include "src/runfile/settings.h"
#include "src/runfile/tree.h"

typedef enum qs_key_kind {
    QS_KEY_REAL,
    QS_KEY_INT,
    QS_KEY_INT64,
    QS_KEY_SEED,
    QS_KEY_BYTES,
    QS_KEY_FLAG,
    QS_KEY_STREAM,
    QS_KEY_WORD,         /* an enumeration */
    QS_KEY_PRECISION,    /* a word, kept as 64 or 32 */
    QS_KEY_CLOVER_LINKS, /* a word, kept as a flag */
    /* These have keys within them or need memory, and qs_key_read does not read them. */
    QS_KEY_LINKS,
    QS_KEY_SINK,
    QS_KEY_KAPPAS,
    QS_KEY_POSITION,
    QS_KEY_COUNT,
    QS_KEY_MASSES, /* the offset is in qs_quark */
    QS_KEY_SINKS,
    QS_KEY_THREE_POINTS,
    QS_KEY_PATH,
    QS_KEY_FILES
} qs_key_kind;

typedef struct qs_key {
    const char *section, *name;
    size_t offset; /* in qs_source for the section "source", else in qs_settings */
    double low, high;
    const char *(*word)(int index); /* NULL after the last */
    qs_key_kind kind;
    int length;              /* of a list of numbers; 0 for one value */
    qs_source_type only_for; /* a source's key; the point source for one that all have */
    bool open;               /* the bounds themselves are refused */
    bool automatic;          /* takes "auto", for which a value below `low` stands */
} qs_key;

/* Section by section, and ended by a NULL name. */
extern const qs_key qs_keys[];

/* NULL if there is none. With `name` NULL, the section's first key. */
const qs_key *qs_key_find(const char *section, const char *name);
bool qs_key_applies(const qs_key *key, const qs_source *source);

/* Sets an error that suggests what was meant. `section` is NULL at the top of the file. */
void qs_key_explain_unknown(const char *section, const qs_node *entry, qs_error *error);

/* For the keys within a key. Refuses a node that is no map, or has other keys than `keys`, which a
 * NULL name ends. */
qs_status qs_keys_expect_map(const qs_key *keys, const qs_node *node, qs_error *error);

/* Stores the node's value at the key's offset from `base`. */
qs_status qs_key_read(const qs_key *key, const qs_node *node, void *base, qs_error *error);
/* One number or a list of them, each in the key's range; `values` holds `most`. */
qs_status qs_key_read_numbers(const qs_key *key, const qs_node *node, int most, double *values,
                              int *count, qs_error *error);
/* Refuses a node that is not one value. */
qs_status qs_key_expect_scalar(const qs_key *key, const qs_node *node, qs_error *error);

#endif
