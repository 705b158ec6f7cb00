/* A field is a run of digits in a path. Files whose names differ only in their fields are compared
 * with each other. Of the fields that vary among them one is the number, some may name the job that
 * made the file, and the rest tell the streams apart. */
#include "src/results/numbering.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "src/results/names.h"
#include "src/results/place.h"

#define DIGITS "0123456789"
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

enum { MOST_FIELDS = 32, LONGEST_NUMBER = 18, NO_FIELD = -1 };
/* One field is clearly better than another if it has so many times its even steps. */
enum { CLEAR_LEAD = 4 };

typedef struct gauge_path {
    qs_stream_place *place;
    char *path; /* the origin without the name of its stream */
    char *pattern;
    int field_count;
    const char *fields[MOST_FIELDS]; /* from the end of the path */
    int64_t key;                     /* for sorting */
} gauge_path;

/* What the word before a field says that it counts. */
typedef enum field_label { UNLABELLED, REPLICA, JOB } field_label;

typedef struct field_facts {
    field_label label;
    bool in_name; /* and not in a folder's */
    int values;   /* different ones */
    int steps;    /* how often the commonest step from one value to the next occurs */
} field_facts;

/* Files with like names. */
typedef struct name_group {
    gauge_path *files;
    int count;
    int field_count; /* that all have in the same places */
    field_facts fields[MOST_FIELDS];
    int number;    /* the field of Monte Carlo time */
    uint32_t tags; /* a bit for each field that names a job */
} name_group;

/* ---- Fields ---- */

static bool is_digit(char c) {
    return isdigit((unsigned char)c);
}

static void find_fields(gauge_path *file) {
    for (size_t at = strlen(file->path); at-- > 0 && file->field_count < MOST_FIELDS;)
        if (is_digit(file->path[at]) && (at == 0 || !is_digit(file->path[at - 1])))
            file->fields[file->field_count++] = file->path + at;
}

/* -1 if it is too long. */
static int64_t value_of(const gauge_path *file, int field) {
    const char *digits = file->fields[field];
    return strspn(digits, DIGITS) <= LONGEST_NUMBER ? strtoll(digits, NULL, 10) : -1;
}

static field_label label_of(const gauge_path *file, int field) {
    static const struct {
        const char *word;
        field_label label;
    } words[] = {{"r", REPLICA},     {"rep", REPLICA}, {"replica", REPLICA}, {"stream", REPLICA},
                 {"chain", REPLICA}, {"job", JOB},     {"jobid", JOB},       {"slurm", JOB},
                 {"task", JOB},      {"batch", JOB}};
    const char *end = file->fields[field];
    if (end > file->path && strchr("._-=", end[-1]))
        end--;
    const char *start = end;
    while (start > file->path && isalpha((unsigned char)start[-1]))
        start--;
    const size_t length = (size_t)(end - start);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strlen(words[i].word) == length && !strncasecmp(start, words[i].word, length))
            return words[i].label;
    return UNLABELLED;
}

/* Compares two parts of paths, up to their next slash, and takes all fields as equal. */
static int compare_shapes(const char *a, const char *b) {
    for (;;) {
        const size_t in_a = strspn(a, DIGITS), in_b = strspn(b, DIGITS);
        const int next_a = in_a ? '0' : *a, next_b = in_b ? '0' : *b;
        if (next_a != next_b || !next_a || next_a == '/')
            return next_a - next_b;
        a += in_a ? in_a : 1;
        b += in_b ? in_b : 1;
    }
}

static const char *part_before(const char *path, const char *part) {
    for (part--; part > path && part[-1] != '/';)
        part--;
    return part;
}

/* The fields of `a` in its name, and in those of its last folders that are shaped like b's. */
static int shared_fields(const gauge_path *a, const gauge_path *b) {
    const char *in_a = qs_last_part(a->path), *in_b = qs_last_part(b->path);
    while (in_a > a->path && in_b > b->path &&
           compare_shapes(part_before(a->path, in_a), part_before(b->path, in_b)) == 0) {
        in_a = part_before(a->path, in_a);
        in_b = part_before(b->path, in_b);
    }
    int count = 0;
    while (count < a->field_count && a->fields[count] >= in_a)
        count++;
    return count;
}

static int by_value(const void *left, const void *right) {
    return COMPARE(*(const int64_t *)left, *(const int64_t *)right);
}

/* `work` has a number for each file. */
static field_facts examine_field(const name_group *group, int field, int64_t *work) {
    const gauge_path *first = group->files;
    field_facts facts = {.label = label_of(first, field),
                         .in_name = first->fields[field] >= qs_last_part(first->path)};
    for (int i = 0; i < group->count; i++)
        work[i] = value_of(&group->files[i], field);
    qsort(work, (size_t)group->count, sizeof *work, by_value);
    int gaps = 0;
    for (int i = 1; i < group->count; i++)
        if (work[i] != work[i - 1])
            work[gaps++] = work[i] - work[i - 1];
    facts.values = gaps + 1;
    qsort(work, (size_t)gaps, sizeof *work, by_value);
    for (int i = 0, equal = 0; i < gaps; i++) {
        equal = i > 0 && work[i] == work[i - 1] ? equal + 1 : 1;
        facts.steps = equal > facts.steps ? equal : facts.steps;
    }
    return facts;
}

/* ---- The number ---- */

/* Monte Carlo time advances in many equal steps. Replicas are few, and jobs' numbers uneven. */
static bool is_better_number(const field_facts *a, const field_facts *b) {
    if ((a->label == UNLABELLED) != (b->label == UNLABELLED))
        return a->label == UNLABELLED;
    if (a->in_name != b->in_name)
        return a->in_name;
    return a->steps != b->steps ? a->steps > b->steps : a->values > b->values;
}

/* Of equals, the last in the path. If none varies, the last field of the name. */
static int choose_number(const name_group *group) {
    int best = NO_FIELD;
    for (int field = 0; field < group->field_count; field++)
        if (group->fields[field].values > 1 &&
            (best == NO_FIELD || is_better_number(&group->fields[field], &group->fields[best])))
            best = field;
    return best == NO_FIELD && group->field_count && group->fields[0].in_name ? 0 : best;
}

static int by_number_and_key(const void *left, const void *right) {
    const gauge_path *a = left, *b = right;
    const int order = COMPARE(a->place->number, b->place->number);
    return order ? order : COMPARE(a->key, b->key);
}

/* Whether the field never falls as the number rises. */
static bool gives_same_order(name_group *group, int field) {
    for (int i = 0; i < group->count; i++)
        group->files[i].key = value_of(&group->files[i], field);
    qsort(group->files, (size_t)group->count, sizeof *group->files, by_number_and_key);
    for (int i = 1; i < group->count; i++)
        if (group->files[i].key < group->files[i - 1].key)
            return false;
    return true;
}

/* Whether the field might be the number instead. Names usually end in the number, so an earlier
 * field needs more: a clear lead, or a chosen field that never repeats and so may count jobs. */
static bool is_rival(const name_group *group, int field) {
    const field_facts *chosen = &group->fields[group->number], *other = &group->fields[field];
    if (field == group->number || other->label != UNLABELLED)
        return false;
    if (other->in_name != chosen->in_name)
        return other->steps > CLEAR_LEAD * chosen->steps;
    return CLEAR_LEAD * other->steps > chosen->steps &&
           (field < group->number || chosen->values == group->count);
}

static bool is_number_doubtful(name_group *group) {
    const field_facts *chosen = &group->fields[group->number];
    if (chosen->values > 1 && chosen->label != UNLABELLED)
        return true;
    for (int field = 0; field < group->field_count; field++)
        if (is_rival(group, field) && !gives_same_order(group, field))
            return true;
    return false;
}

/* ---- Patterns and the jobs' fields ---- */

static void write_pattern(const name_group *group, uint32_t tags, gauge_path *file) {
    const char *name = qs_last_part(file->path), *origin = file->place->origin;
    const char *origin_name = qs_last_part(origin);
    char *out = file->pattern;
    int field = group->field_count - 1;
    for (const char *in = file->path;;) {
        if (in == name) {
            /* The stream's name goes back before the file's. */
            const char *stream = origin + (name - file->path);
            for (; stream < origin_name; stream++)
                *out++ = *stream;
        }
        if (!*in || (in == name && group->number == NO_FIELD))
            break;
        const bool at_field = field >= 0 && in == file->fields[field];
        if (at_field && (field == group->number || tags >> field & 1)) {
            *out++ = field == group->number ? '*' : '#';
            in += strspn(in, DIGITS);
        } else {
            *out++ = *in++;
        }
        field -= at_field;
    }
    if (group->number == NO_FIELD)
        *out++ = '*';
    *out = '\0';
}

static int by_pattern_and_number(const void *left, const void *right) {
    const gauge_path *a = left, *b = right;
    const int order = strcmp(a->pattern, b->pattern);
    return order ? order : COMPARE(a->place->number, b->place->number);
}

/* What becomes of the streams if a field is ignored. */
typedef enum joining {
    REPEATS,     /* a number comes twice */
    INTERLEAVES, /* the field's values take turns */
    CONTINUES    /* each of its values has one stretch of numbers */
} joining;

static joining try_without(name_group *group, int field) {
    for (int i = 0; i < group->count; i++)
        write_pattern(group, group->tags | UINT32_C(1) << field, &group->files[i]);
    qsort(group->files, (size_t)group->count, sizeof *group->files, by_pattern_and_number);
    joining found = CONTINUES;
    for (int i = 1, stretches = 1; i < group->count; i++) {
        const gauge_path *file = &group->files[i], *before = file - 1;
        if (strcmp(file->pattern, before->pattern) != 0) {
            stretches = 1;
        } else if (value_of(file, field) != value_of(before, field)) {
            if (file->place->number == before->place->number)
                return REPEATS;
            found = ++stretches > group->fields[field].values ? INTERLEAVES : found;
        }
    }
    return found;
}

/* The untried field with the most values that may name a job. Other folders are streams.c's. */
static int next_tag(const name_group *group, uint32_t tried) {
    int best = NO_FIELD;
    for (int field = 0; field < group->field_count; field++) {
        const field_facts *facts = &group->fields[field];
        const bool may = facts->label == JOB || (facts->label == UNLABELLED && facts->in_name);
        if (may && field != group->number && !(tried >> field & 1) &&
            facts->values > (best == NO_FIELD ? 1 : group->fields[best].values))
            best = field;
    }
    return best;
}

/* False if a field might name either jobs or streams. */
static bool find_tags(name_group *group) {
    bool clear = true;
    uint32_t tried = 0;
    for (int field; (field = next_tag(group, tried)) != NO_FIELD; tried |= UINT32_C(1) << field) {
        const joining found = try_without(group, field);
        if (found == CONTINUES || (found == INTERLEAVES && group->fields[field].label == JOB))
            group->tags |= UINT32_C(1) << field;
        else if (found == INTERLEAVES)
            clear = false;
    }
    return clear;
}

/* ---- All files ---- */

static void number_group(name_group *group, int64_t *work) {
    group->field_count = MOST_FIELDS;
    for (int i = 0; i < group->count; i++) {
        const int shared = shared_fields(&group->files[i], group->files);
        group->field_count = shared < group->field_count ? shared : group->field_count;
    }
    for (int field = 0; field < group->field_count; field++)
        group->fields[field] = examine_field(group, field, work);
    group->number = choose_number(group);
    const bool numbered = group->number != NO_FIELD;
    for (int i = 0; i < group->count; i++)
        group->files[i].place->number = numbered ? value_of(&group->files[i], group->number) : -1;
    const bool tags_clear = numbered && find_tags(group);
    const bool known = tags_clear && !is_number_doubtful(group);
    for (int i = 0; i < group->count; i++) {
        gauge_path *file = &group->files[i];
        write_pattern(group, group->tags, file);
        file->place->order_unknown = !known || file->place->number < 0;
    }
}

static int by_shape_of_name(const void *left, const void *right) {
    const gauge_path *a = left, *b = right;
    return compare_shapes(qs_last_part(a->path), qs_last_part(b->path));
}

static bool prepare(gauge_path *file, qs_stream_place *place, char **pattern) {
    char path[QS_PATH_BYTES];
    qs_place_path(place->origin, path);
    *pattern = malloc(strlen(place->origin) + strlen(path) + sizeof "*");
    *file = (gauge_path){place, strdup(path), .pattern = *pattern};
    if (file->path)
        find_fields(file);
    return file->path && file->pattern;
}

bool qs_number_places(qs_stream_place *places, int count, char **patterns) {
    gauge_path *files = calloc((size_t)count + 1, sizeof *files);
    int64_t *work = calloc((size_t)count + 1, sizeof *work);
    bool allocated = files && work;
    for (int i = 0; allocated && i < count; i++)
        allocated = prepare(&files[i], &places[i], &patterns[i]);
    if (allocated)
        qsort(files, (size_t)count, sizeof *files, by_shape_of_name);
    for (int first = 0, end = 1; allocated && first < count; first = end++) {
        while (end < count && by_shape_of_name(&files[first], &files[end]) == 0)
            end++;
        number_group(&(name_group){.files = files + first, .count = end - first}, work);
    }
    for (int i = 0; files && i < count; i++)
        free(files[i].path);
    free(work);
    free(files);
    return allocated;
}
