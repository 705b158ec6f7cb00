#include "src/results/names.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/escape.h"
#include "lattice/core/status.h"
#include "src/results/place.h"
#include "src/results/stamp.h"

enum { LONGEST_STEM = QS_NAME_BYTES - sizeof ".s1023.m1023.lime" };

typedef struct candidate {
    int index;
    int folders; /* how many stand in front */
    char stem[QS_NAME_BYTES];
} candidate;

const char *qs_last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

uint64_t qs_name_hash(const char *name) {
    uint64_t hash = 0xcbf29ce484222325; /* FNV-1a */
    for (; *name; name++)
        hash = (hash ^ (unsigned char)*name) * 0x100000001b3;
    return hash;
}

bool qs_stem_of(const char *place, int folders, char stem[QS_NAME_BYTES]) {
    const char *start = qs_last_part(place);
    for (int i = 0; i < folders; i++) {
        if (start - place < 2)
            return false;
        for (start--; start > place && start[-1] != '/';)
            start--;
    }
    if (strlen(start) > LONGEST_STEM)
        return false;
    memcpy(stem, start, strlen(start) + 1);
    for (char *slash = stem; (slash = strchr(slash, '/'));)
        *slash = '_';
    return true;
}

static bool add_folder(candidate *one, const char *file) {
    char *place = qs_place_of(file, "");
    const bool added = place && qs_stem_of(place, one->folders + 1, one->stem);
    one->folders += added;
    free(place);
    return added;
}

static int by_stem(const void *a, const void *b) {
    return strcmp(((const candidate *)a)->stem, ((const candidate *)b)->stem);
}

/* Puts one more folder before each of `count` equal stems. */
static qs_status lengthen(candidate *equal, int count, char *const *files, qs_error *error) {
    bool changed = false;
    for (int i = 0; i < count; i++)
        changed |= add_folder(&equal[i], files[equal[i].index]);
    if (changed)
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT, "%s and %s would have the same result file",
                   files[equal[0].index], files[equal[1].index]);
}

static qs_status tell_apart(candidate *all, int count, char *const *files, qs_error *error) {
    for (int i = 0; i < count; i++) {
        all[i].index = i;
        if (!qs_stem_of(files[i], 0, all[i].stem))
            return QS_FAIL(error, QS_BAD_INPUT, "%s: a gauge file's name may have %d bytes",
                           files[i], LONGEST_STEM);
    }
    for (bool clash = true; clash;) {
        clash = false;
        qsort(all, (size_t)count, sizeof *all, by_stem);
        for (int first = 0, end = 1; first < count; first = end++) {
            while (end < count && by_stem(&all[first], &all[end]) == 0)
                end++;
            if (end - first > 1) {
                clash = true;
                QS_TRY(lengthen(all + first, end - first, files, error));
            }
        }
    }
    return QS_OK;
}

qs_status qs_names_init(qs_names *names, int count, char *const *files, qs_error *error) {
    candidate *all = calloc((size_t)count, sizeof *all);
    *names = (qs_names){count, calloc((size_t)count, sizeof(char *)),
                        calloc((size_t)count, sizeof(int))};
    bool allocated = all && names->stems && names->folders;
    qs_status status = allocated ? tell_apart(all, count, files, error) : QS_OK;
    for (int i = 0; allocated && i < count; i++) {
        names->stems[all[i].index] = strdup(all[i].stem);
        names->folders[all[i].index] = all[i].folders;
        allocated = names->stems[all[i].index] != NULL;
    }
    free(all);
    if (!allocated)
        status = QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for the names of the results");
    if (status != QS_OK)
        qs_names_free(names);
    return status;
}

void qs_names_free(qs_names *names) {
    for (int i = 0; names->stems && i < names->count; i++)
        free(names->stems[i]);
    free(names->stems);
    free(names->folders);
    *names = (qs_names){0};
}

bool qs_names_set(qs_names *names, int index, const char *stem) {
    char *copy = strdup(stem);
    if (!copy)
        return false;
    free(names->stems[index]);
    names->stems[index] = copy;
    return true;
}

const char *qs_result_stem(const char *name, char stem[QS_NAME_BYTES]) {
    const char *ending = strrchr(name, '.');
    snprintf(stem, QS_NAME_BYTES, "%.*s", (int)(ending ? ending - name : 0), name);
    return stem;
}

void qs_result_name(const char *stem, char name[QS_NAME_BYTES]) {
    snprintf(name, QS_NAME_BYTES, "%s.h5", stem);
}

void qs_propagator_name(const char *stem, int source_count, int source, int mass,
                        char name[QS_NAME_BYTES]) {
    if (source_count > 1)
        snprintf(name, QS_NAME_BYTES, "%s.s%d.m%d.lime", stem, source, mass);
    else
        snprintf(name, QS_NAME_BYTES, "%s.m%d.lime", stem, mass);
}

bool qs_is_propagator_of(const char *name, const char *stem) {
    if (strncmp(name, stem, strlen(stem)) != 0)
        return false;
    const char *rest = name + strlen(stem);
    if (fnmatch(".s[0-9]*", rest, 0) == 0)
        rest += 2 + strspn(rest + 2, "0123456789");
    return fnmatch(".m[0-9]*", rest, 0) == 0 &&
           strcmp(rest + 2 + strspn(rest + 2, "0123456789"), ".lime") == 0;
}

const char *qs_path_in(const char *folder, const char *name, char path[QS_PATH_BYTES]) {
    snprintf(path, QS_PATH_BYTES, "%s/%s", folder, name);
    return path;
}

const char *qs_recorded_path(const char *folder, const char *name, char path[QS_PATH_BYTES]) {
    if (qs_is_absent(qs_path_in(folder, name, path)))
        qs_unescape_name(path + strnlen(folder, QS_PATH_BYTES - 1));
    return path;
}
