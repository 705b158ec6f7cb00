#include "src/results/names.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lattice/core/escape.h"
#include "lattice/core/status.h"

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

/* False if the file lies in fewer folders, or the stem would be too long. */
static bool make_stem(const char *file, int folders, char stem[QS_NAME_BYTES]) {
    const char *name = qs_last_part(file);
    if (folders == 0)
        return snprintf(stem, QS_NAME_BYTES, "%s", name) <= LONGEST_STEM;
    char given[QS_PATH_BYTES], folder[QS_PATH_BYTES];
    snprintf(given, sizeof given, "%.*s.", (int)(name - file), file);
    if (!realpath(given, folder))
        return false;
    char *start = NULL;
    for (int i = 0; i < folders; i++) {
        start = strrchr(folder, '/');
        if (!start)
            return false;
        *start = '_';
    }
    char longer[2 * QS_PATH_BYTES];
    const int length = snprintf(longer, sizeof longer, "%s_%s", start + 1, name);
    if (length > LONGEST_STEM)
        return false;
    memcpy(stem, longer, (size_t)length + 1);
    return true;
}

static int by_stem(const void *a, const void *b) {
    return strcmp(((const candidate *)a)->stem, ((const candidate *)b)->stem);
}

/* Puts one more folder before each of `count` equal stems. */
static qs_status lengthen(candidate *equal, int count, char *const *files, qs_error *error) {
    bool changed = false;
    for (int i = 0; i < count; i++)
        changed |= make_stem(files[equal[i].index], ++equal[i].folders, equal[i].stem);
    if (changed)
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT, "%s and %s would have the same result file",
                   files[equal[0].index], files[equal[1].index]);
}

static qs_status tell_apart(candidate *all, int count, char *const *files, qs_error *error) {
    for (int i = 0; i < count; i++) {
        all[i].index = i;
        if (!make_stem(files[i], 0, all[i].stem))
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
    *names = (qs_names){count, calloc((size_t)count, sizeof(char *))};
    bool allocated = all && names->stems;
    qs_status status = allocated ? tell_apart(all, count, files, error) : QS_OK;
    for (int i = 0; allocated && i < count; i++) {
        names->stems[all[i].index] = strdup(all[i].stem);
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
    *names = (qs_names){0};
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

const char *qs_path_in(const char *folder, const char *name, char path[QS_PATH_BYTES]) {
    snprintf(path, QS_PATH_BYTES, "%s/%s", folder, name);
    return path;
}

const char *qs_recorded_path(const char *folder, const char *name, char path[QS_PATH_BYTES]) {
    if (access(qs_path_in(folder, name, path), F_OK) != 0)
        qs_unescape_name(path + strnlen(folder, QS_PATH_BYTES - 1));
    return path;
}
