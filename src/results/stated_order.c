#include "src/results/stated_order.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "lattice/core/status.h"
#include "lattice/files/input.h"
#include "src/results/names.h"

#define BLANKS " \t"
#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define VERSION_LINE "# format_version"

enum { FORMAT_VERSION = 1, MOST_BYTES = 64 << 20 };

typedef struct order_line {
    const char *path;
    int line_number;
    int stream, position;
    const qs_stream_place *owner; /* the first gauge file that it was found to name */
} order_line;

typedef struct order_file {
    char *text;
    int count;
    order_line *lines; /* sorted by their paths */
} order_file;

/* A place of the ordering, and the line that names it or NULL. */
typedef struct listed_place {
    qs_stream_place place;
    const order_line *line;
} listed_place;

static qs_status allocated(bool flag, qs_error *error) {
    return flag ? QS_OK : QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory");
}

/* ---- The file ---- */

static qs_status read_text(const qs_input *input, order_file *file, qs_error *error) {
    if (input->size > MOST_BYTES)
        return QS_FAIL(error, QS_BAD_INPUT, "it is larger than the limit of %d bytes", MOST_BYTES);
    const size_t bytes = (size_t)input->size;
    QS_TRY(allocated((file->text = calloc(bytes + 1, 1)) != NULL, error));
    QS_TRY(qs_input_read(input, file->text, bytes, 0, error));
    if (strlen(file->text) < bytes)
        return QS_FAIL(error, QS_BAD_INPUT, "it has a zero byte; save it as plain text in UTF-8");
    return QS_OK;
}

/* Ends the line at *rest, and moves on to the next or to NULL. Lines end in LF, CR LF or CR. */
static char *take_line(char **rest) {
    char *line = *rest + strspn(*rest, BLANKS), *end = line + strcspn(line, "\r\n");
    *rest = *end ? end + 1 + (end[0] == '\r' && end[1] == '\n') : NULL;
    while (end > line && strchr(BLANKS, end[-1]))
        end--;
    *end = '\0';
    return line;
}

/* A relative path is matched by its end, so the way up to it does not matter. */
static const char *without_leading_dots(const char *path) {
    while (!strncmp(path, "./", 2) || !strncmp(path, "../", 3))
        path = strchr(path, '/') + 1;
    return path;
}

static qs_status check_comment(const char *comment, qs_error *error) {
    if (!strncmp(comment, VERSION_LINE, strlen(VERSION_LINE)) &&
        strtol(comment + strlen(VERSION_LINE), NULL, 10) > FORMAT_VERSION)
        return QS_FAIL(error, QS_BAD_INPUT, "its format version needs a newer quarkshift");
    return QS_OK;
}

static qs_status split_lines(order_file *file, qs_error *error) {
    char *rest = file->text;
    if (!strncmp(rest, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
        rest += strlen(BYTE_ORDER_MARK);
    int capacity = 0, stream = 0, position = 0;
    for (int line_number = 1; rest; line_number++) {
        const char *line = take_line(&rest);
        if (*line == '#') {
            QS_TRY(check_comment(line, error));
        } else if (!*line) {
            stream += position > 0;
            position = 0;
        } else {
            if (file->count == capacity) {
                capacity = 2 * capacity + 64;
                order_line *lines = realloc(file->lines, (size_t)capacity * sizeof *lines);
                QS_TRY(allocated(lines != NULL, error));
                file->lines = lines;
            }
            file->lines[file->count++] =
                (order_line){without_leading_dots(line), line_number, stream, ++position, NULL};
        }
    }
    return file->count ? QS_OK : QS_FAIL(error, QS_BAD_INPUT, "it lists no gauge file");
}

static int by_path(const void *left, const void *right) {
    return strcmp(((const order_line *)left)->path, ((const order_line *)right)->path);
}

static qs_status read_order(const char *path, order_file *file, qs_error *error) {
    qs_input input;
    QS_TRY(qs_input_open(&input, path, error));
    const qs_status status = read_text(&input, file, error);
    qs_input_close(&input);
    QS_TRY(status);
    QS_TRY(split_lines(file, error));
    qsort(file->lines, (size_t)file->count, sizeof *file->lines, by_path);
    for (const order_line *line = file->lines + 1; line < file->lines + file->count; line++)
        if (by_path(line - 1, line) == 0)
            return QS_FAIL(error, QS_BAD_INPUT, "lines %d and %d both name %s",
                           line[-1].line_number, line->line_number, line->path);
    return QS_OK;
}

/* ---- Which line names which gauge file ---- */

/* The line that is the longest end of the path, in whole folders; or NULL. */
static order_line *line_of_path(const order_file *file, const char *path) {
    for (;; path++) {
        order_line *line = bsearch(&(order_line){.path = path}, file->lines, (size_t)file->count,
                                   sizeof *file->lines, by_path);
        if (line || !(path = strchr(path, '/')))
            return line;
    }
}

/* A gauge file goes by where it was, where it is now, and what the run file called it. */
static order_line *line_of(const order_file *file, const qs_stream_place *place,
                           const qs_item *item) {
    char origin[QS_PATH_BYTES], latest[QS_PATH_BYTES];
    const char *const paths[] = {place->origin, qs_place_path(place->origin, origin), place->latest,
                                 qs_place_path(place->latest, latest), item->file};
    order_line *best = NULL;
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
        order_line *line = line_of_path(file, paths[i]);
        if (line && (!best || strlen(line->path) > strlen(best->path)))
            best = line;
    }
    return best;
}

/* A result and a note on its gauge file share a line, and so does a copy of that file. */
static qs_status claim(order_line *line, const qs_stream_place *place, const qs_item *item,
                       qs_error *error) {
    if (item->kind == QS_ITEM_DUPLICATE)
        return QS_OK;
    if (line->owner && strcmp(line->owner->latest, place->latest) != 0)
        return QS_FAIL(error, QS_BAD_INPUT, "line %d fits both %s and %s; give more of the path",
                       line->line_number, line->owner->latest, place->latest);
    line->owner = place;
    return QS_OK;
}

static qs_status match_lines(const order_file *file, const qs_inventory *inventory,
                             const qs_ordering *ordering, listed_place *all, qs_error *error) {
    bool any = false;
    for (int i = 0; i < ordering->count; i++) {
        const qs_stream_place *place = &ordering->places[i];
        const qs_item *item = inventory->items[place->index];
        order_line *line = line_of(file, place, item);
        if (line)
            QS_TRY(claim(line, place, item, error));
        all[i] = (listed_place){*place, line};
        any = any || line;
    }
    if (any || !ordering->count)
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT, "it names none of the folder's gauge files, such as %s",
                   ordering->places[0].latest);
}

/* ---- The new order ---- */

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

/* What is not listed comes last, in the order that its names gave. */
static int by_line(const void *left, const void *right) {
    const listed_place *a = left, *b = right;
    if (!a->line != !b->line)
        return a->line ? -1 : 1;
    if (a->line != b->line)
        return COMPARE(a->line->line_number, b->line->line_number);
    if (a->place.stream != b->place.stream)
        return COMPARE(a->place.stream, b->place.stream);
    if (a->place.number != b->place.number)
        return COMPARE(a->place.number, b->place.number);
    return COMPARE(a->place.index, b->place.index);
}

static bool share_a_stream(const listed_place *a, const listed_place *b) {
    if (a->line && b->line)
        return a->line->stream == b->line->stream;
    return !a->line && !b->line && a->place.stream == b->place.stream;
}

/* Whether the numbers in the names agree with the stated order, and so can stay. */
static bool numbers_rise(const listed_place *stream, int count) {
    for (int i = 1; i < count; i++) {
        const int64_t step = stream[i].place.number - stream[i - 1].place.number;
        if (stream[i].line == stream[i - 1].line ? step < 0 : step <= 0)
            return false;
    }
    return stream->place.number >= 0;
}

/* NULL if memory is short. */
static char *name_of_stream(const listed_place *first, const qs_streams *old) {
    if (!first->line)
        return strdup(old->names[first->place.stream]);
    char name[64];
    snprintf(name, sizeof name, "stream %d of " QS_ORDER_NAME, first->line->stream + 1);
    return strdup(name);
}

static qs_status rearrange(listed_place *all, qs_ordering *ordering, qs_error *error) {
    qs_streams streams = {.names = calloc((size_t)ordering->count + 1, sizeof(char *))};
    bool whole = streams.names != NULL;
    qsort(all, (size_t)ordering->count, sizeof *all, by_line);
    for (int first = 0, end = 1; whole && first < ordering->count; first = end++) {
        while (end < ordering->count && share_a_stream(&all[first], &all[end]))
            end++;
        const bool keep_numbers = !all[first].line || numbers_rise(&all[first], end - first);
        for (int i = first; i < end; i++) {
            qs_stream_place *place = &ordering->places[i];
            *place = all[i].place;
            place->stream = streams.count;
            place->number = keep_numbers ? place->number : all[i].line->position;
            place->order_unknown = !all[i].line;
        }
        char *name = name_of_stream(&all[first], &ordering->streams);
        streams.names[streams.count++] = name;
        whole = name != NULL;
    }
    qs_streams_free(&ordering->streams);
    ordering->streams = streams;
    return allocated(whole, error);
}

static qs_status apply(const order_file *file, const qs_inventory *inventory, qs_ordering *ordering,
                       qs_error *error) {
    listed_place *all = calloc((size_t)ordering->count + 1, sizeof *all);
    QS_TRY(allocated(all != NULL, error));
    qs_status status = match_lines(file, inventory, ordering, all, error);
    if (status == QS_OK)
        status = rearrange(all, ordering, error);
    free(all);
    return status;
}

qs_status qs_stated_order_apply(const qs_inventory *inventory, qs_ordering *ordering,
                                qs_error *error) {
    char path[QS_PATH_BYTES];
    struct stat found;
    if (lstat(qs_path_in(inventory->folder, QS_ORDER_NAME, path), &found) != 0 && errno == ENOENT)
        return QS_OK;
    order_file file = {0};
    qs_status status = read_order(path, &file, error);
    if (status == QS_OK)
        status = apply(&file, inventory, ordering, error);
    if (status != QS_OK)
        qs_error_prefix(error, "%s", path);
    free(file.lines);
    free(file.text);
    return status;
}
