#include "src/results/streams.h"

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/comm.h"
#include "src/results/names.h"
#include "src/results/numbering.h"
#include "src/results/place.h"

enum { WIDEST_GAP = 4 /* in spacings, between batches of one stream */ };
/* Many streams of a few files each are more likely one chain whose names were misread. */
enum { FEW_FILES = 4, MANY_STREAMS = 5 };

typedef struct member {
    qs_stream_place place;
    const char *pattern; /* see numbering.h */
    int batch;
} member;

/* The members of one pattern; they are neighbours, in the order of their numbers. */
typedef struct batch {
    const member *first;
    int count;
    int leader; /* a batch of the same stream; its own index at the root */
    bool continued;
    int stream;
} batch;

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static int by_number(const member *a, const member *b) {
    if (a->place.number != b->place.number)
        return COMPARE(a->place.number, b->place.number);
    return a->place.index - b->place.index;
}

static int compare_names(const member *a, const member *b) {
    return strcmp(qs_last_part(a->pattern), qs_last_part(b->pattern));
}

static int by_pattern(const void *left, const void *right) {
    const member *a = left, *b = right;
    const int order = strcmp(a->pattern, b->pattern);
    return order ? order : by_number(a, b);
}

static int by_stream(const void *left, const void *right) {
    const member *a = left, *b = right;
    return a->place.stream != b->place.stream ? a->place.stream - b->place.stream : by_number(a, b);
}

static int64_t lowest(const batch *one) {
    return one->first->place.number;
}

static int64_t highest(const batch *one) {
    return one->first[one->count - 1].place.number;
}

static int by_name_and_start(const void *left, const void *right) {
    const batch *a = left, *b = right;
    const int order = compare_names(a->first, b->first);
    if (order || lowest(a) != lowest(b))
        return order ? order : COMPARE(lowest(a), lowest(b));
    return COMPARE(a->first, b->first);
}

static int root_of(batch *batches, int index) {
    while (batches[index].leader != index)
        index = batches[index].leader = batches[batches[index].leader].leader;
    return index;
}

static bool share_a_number(const batch *a, const batch *b) {
    for (int i = 0, j = 0; i < a->count && j < b->count;) {
        const int order = COMPARE(a->first[i].place.number, b->first[j].place.number);
        if (order == 0)
            return true;
        i += order < 0;
        j += order > 0;
    }
    return false;
}

static bool in_folder_of(const char *path, const member *other) {
    const char *origin = other->place.origin;
    const ptrdiff_t folder = qs_last_part(origin) - origin;
    return qs_last_part(path) - path == folder && memcmp(path, origin, (size_t)folder) == 0;
}

static bool has_moved_to(const batch *from, const batch *to) {
    for (int i = 0; i < from->count; i++)
        if (in_folder_of(from->first[i].place.latest, to->first))
            return true;
    return false;
}

/* Whether `later` starts about where `earlier` ends. */
static bool follows(const batch *later, const batch *earlier) {
    const int steps = later->count + earlier->count - 2;
    const double span =
        (double)(highest(later) - lowest(later)) + (double)(highest(earlier) - lowest(earlier));
    const double gap = (double)(lowest(later) - highest(earlier));
    return gap > 0 && (steps == 0 || gap * steps <= WIDEST_GAP * span);
}

/* The bytes that two patterns share at their start and at their end. */
static size_t likeness(const char *a, const char *b) {
    const size_t in_a = strlen(a), in_b = strlen(b);
    size_t front = 0, back = 0;
    while (a[front] && a[front] == b[front])
        front++;
    while (front + back < in_a && front + back < in_b && a[in_a - 1 - back] == b[in_b - 1 - back])
        back++;
    return front + back;
}

/* Whether the run files gave both the same name, or neither any. */
static bool named_alike(const batch *a, const batch *b, bool *named) {
    int in_a, in_b;
    const char *of_a = qs_place_stream(a->first->place.origin, &in_a);
    const char *of_b = qs_place_stream(b->first->place.origin, &in_b);
    *named = in_a > 0;
    return in_a == in_b && memcmp(of_a, of_b, (size_t)in_a) == 0;
}

/* The batch before this one whose stream it belongs to, or -1. Only the nearest are asked, so that
 * a folder for each configuration takes linear time. */
static int predecessor(const batch *batches, int index) {
    enum { NEAREST = 256 };
    const batch *one = &batches[index];
    int best = -1;
    size_t most = 0;
    for (int i = index - 1; i >= 0 && i >= index - NEAREST; i--) {
        const batch *other = &batches[i];
        if (compare_names(one->first, other->first) != 0)
            break;
        bool named;
        const bool may_join = named_alike(one, other, &named);
        if (((may_join && named) || has_moved_to(other, one) || has_moved_to(one, other)) &&
            !share_a_number(one, other))
            return i;
        if (!may_join || other->continued || lowest(other) < 0 || !follows(one, other))
            continue;
        const size_t alike = likeness(one->first->pattern, other->first->pattern);
        if (alike >= most)
            best = alike > most ? i : -1;
        most = alike > most ? alike : most;
    }
    return best;
}

static void form_batches(member *all, int count, batch *batches) {
    int made = 0;
    qsort(all, (size_t)count, sizeof *all, by_pattern);
    for (int i = 0; i < count; i++) {
        if (i == 0 || strcmp(all[i].pattern, all[i - 1].pattern) != 0)
            batches[made++] = (batch){.first = &all[i], .stream = -1};
        batches[made - 1].count++;
    }
    qsort(batches, (size_t)made, sizeof *batches, by_name_and_start);
    for (int i = 0; i < made; i++) {
        const int before = predecessor(batches, i);
        batches[i].leader = before < 0 ? i : before;
        if (before >= 0)
            batches[before].continued = true;
        for (int k = 0; k < batches[i].count; k++)
            all[batches[i].first - all + k].batch = i;
    }
}

/* Leaves out the folders that all names share, but keeps the last of each. */
static void shorten(qs_streams *streams) {
    size_t cut = SIZE_MAX;
    for (int i = 0; i < streams->count; i++) {
        const char *name = streams->names[i], *last = qs_last_part(name);
        size_t shared = 0;
        for (size_t k = 0; name + k + 1 < last && name[k] == streams->names[0][k]; k++)
            shared = name[k] == '/' ? k + 1 : shared;
        cut = shared < cut ? shared : cut;
    }
    for (int i = 0; i < streams->count; i++)
        memmove(streams->names[i], streams->names[i] + cut, strlen(streams->names[i] + cut) + 1);
}

/* NULL if memory is short. */
static char *title_of(const char *pattern) {
    char path[QS_PATH_BYTES];
    int length;
    const char *stream = qs_place_stream(pattern, &length);
    const size_t bytes = strlen(pattern) + sizeof " ()";
    char *title = length ? malloc(bytes) : strdup(pattern);
    if (title && length)
        snprintf(title, bytes, "%s (%.*s)", qs_place_path(pattern, path), length, stream);
    return title;
}

/* Each stream is named after its first batch, and the names give the streams' order. */
static bool name_streams(member *all, int count, batch *batches, qs_streams *streams) {
    for (int i = 0; i < count; i++) {
        batch *own = &batches[all[i].batch];
        if (own->leader != all[i].batch || own->stream >= 0)
            continue;
        own->stream = streams->count;
        if (!(streams->names[streams->count++] = title_of(all[i].pattern)))
            return false;
    }
    shorten(streams);
    for (int i = 0; i < count; i++)
        all[i].place.stream = batches[root_of(batches, all[i].batch)].stream;
    return true;
}

/* ---- Where the order is a guess ---- */

/* The places of one stream, which are neighbours once they are sorted. */
static int stream_length(const member *all, int count, int first) {
    int end = first + 1;
    while (end < count && all[end].place.stream == all[first].place.stream)
        end++;
    return end - first;
}

static bool is_named(const member *one) {
    int length;
    qs_place_stream(one->place.origin, &length);
    return length > 0;
}

static void doubt(const batch *stream, member *all) {
    for (int i = 0; i < stream->count; i++)
        all[stream->first - all + i].place.order_unknown = true;
}

/* Numbers that take turns between two folders, and never come twice, may be one chain's. */
static bool interleave(const batch *a, const batch *b) {
    return compare_names(a->first, b->first) == 0 && lowest(a) < highest(b) &&
           lowest(b) < highest(a) && !share_a_number(a, b);
}

/* `streams` is work space. What the run file has named as a stream is not doubted. */
static void doubt_streams(member *all, int count, batch *streams) {
    int made = 0, short_ones = 0;
    for (int first = 0, length; first < count; first += length) {
        length = stream_length(all, count, first);
        if (is_named(&all[first]))
            continue;
        streams[made++] = (batch){.first = &all[first], .count = length};
        short_ones += length <= FEW_FILES;
    }
    qsort(streams, (size_t)made, sizeof *streams, by_name_and_start);
    for (int i = 0; i < made; i++)
        if ((short_ones >= MANY_STREAMS && streams[i].count <= FEW_FILES) ||
            (i > 0 && interleave(&streams[i - 1], &streams[i])) ||
            (i + 1 < made && interleave(&streams[i], &streams[i + 1])))
            doubt(&streams[i], all);
}

qs_status qs_streams_find(qs_stream_place *places, int count, qs_streams *streams,
                          qs_error *error) {
    member *all = calloc((size_t)count + 1, sizeof *all);
    batch *batches = calloc((size_t)count + 1, sizeof *batches);
    char **patterns = calloc((size_t)count + 1, sizeof *patterns);
    *streams = (qs_streams){.names = calloc((size_t)count + 1, sizeof(char *))};
    bool allocated =
        all && batches && patterns && streams->names && qs_number_places(places, count, patterns);
    if (allocated) {
        for (int i = 0; i < count; i++)
            all[i] = (member){places[i], .pattern = patterns[i]};
        form_batches(all, count, batches);
        allocated = name_streams(all, count, batches, streams);
        qsort(all, (size_t)count, sizeof *all, by_stream);
        doubt_streams(all, count, batches);
        for (int i = 0; i < count; i++)
            places[i] = all[i].place;
    }
    for (int i = 0; patterns && i < count; i++)
        free(patterns[i]);
    free(patterns);
    free(batches);
    free(all);
    return qs_comm_allocated(NULL, allocated, "the streams", error);
}

void qs_streams_free(qs_streams *streams) {
    for (int i = 0; i < streams->count; i++)
        free(streams->names[i]);
    free(streams->names);
    *streams = (qs_streams){0};
}
