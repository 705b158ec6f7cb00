#include "src/results/place.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/results/names.h"
#include "src/results/stamp.h"

static void drop_double_slashes(char *path) {
    for (char *pair; (pair = strstr(path, "//"));)
        memmove(pair, pair + 1, strlen(pair));
}

char *qs_place_of(const char *path, const char *stream) {
    char given[QS_PATH_BYTES], folder[QS_PATH_BYTES];
    const char *name = qs_last_part(path), *rest = name;
    for (;;) {
        snprintf(given, sizeof given, "%.*s.", (int)(rest - path), path);
        if (realpath(given, folder))
            break;
        if (rest == path)
            return strdup(path);
        for (rest--; rest > path && rest[-1] != '/';)
            rest--;
    }
    const size_t bytes = strlen(folder) + strlen(rest) + strlen(stream) + sizeof "///";
    char *place = malloc(bytes);
    if (!place)
        return NULL;
    snprintf(place, bytes, "%s/%.*s", folder, (int)(name - rest), rest);
    drop_double_slashes(place);
    const size_t used = strlen(place);
    const char *slash = *stream ? "/" : "";
    snprintf(place + used, bytes - used, "%s%s%s%s", slash, stream, slash, name);
    return place;
}

const char *qs_place_stream(const char *place, int *length) {
    const char *pair = strstr(place, "//"), *name = qs_last_part(place);
    *length = pair && name > pair + 3 ? (int)(name - pair) - 3 : 0;
    return *length ? pair + 2 : name;
}

const char *qs_place_path(const char *place, char path[QS_PATH_BYTES]) {
    int length;
    const char *stream = qs_place_stream(place, &length);
    snprintf(path, QS_PATH_BYTES, "%.*s%s", (int)(stream - place) - (length > 0), place,
             qs_last_part(place));
    return path;
}

bool qs_place_has_file(const char *place) {
    char path[QS_PATH_BYTES];
    return !qs_is_absent(qs_place_path(place, path));
}

bool qs_places_differ_in_stream(const char *a, const char *b) {
    char first[QS_PATH_BYTES], second[QS_PATH_BYTES];
    return strcmp(a, b) != 0 && strcmp(qs_place_path(a, first), qs_place_path(b, second)) == 0;
}
