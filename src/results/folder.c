#include "src/results/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"

qs_status qs_folder_unusable(const char *folder, int cause, qs_error *error) {
    return QS_FAIL(error, QS_IO_ERROR, "cannot write in the output folder %s: %s", folder,
                   strerror(cause));
}

qs_status qs_folder_check(const char *folder, qs_error *error) {
    char path[QS_PATH_BYTES];
    if (strlen(folder) + 2 * (size_t)QS_NAME_BYTES > sizeof path)
        return QS_FAIL(error, QS_IO_ERROR, "the output folder's path is too long");
    snprintf(path, sizeof path, "%s%s", folder[0] == '/' ? "/" : "./", folder);
    struct stat found;
    while (stat(path, &found) != 0) {
        char *slash = strrchr(path + 1, '/');
        if (errno != ENOENT || !slash)
            return qs_folder_unusable(folder, errno, error);
        *slash = '\0';
    }
    if (!S_ISDIR(found.st_mode))
        return qs_folder_unusable(folder, ENOTDIR, error);
    return access(path, W_OK | X_OK) == 0 ? QS_OK : qs_folder_unusable(folder, errno, error);
}

qs_status qs_folder_make(const char *folder, qs_error *error) {
    char path[QS_PATH_BYTES];
    qs_path_in(folder, "", path);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (access(path, F_OK) != 0 && mkdir(path, 0777) != 0 && errno != EEXIST)
            return qs_folder_unusable(folder, errno, error);
        *slash = '/';
    }
    return QS_OK;
}

/* Takes ".<letter><number>" off the end. */
static bool cut_index(char *name, char letter) {
    char *dot = strrchr(name, '.');
    const bool found =
        dot && dot[1] == letter && dot[2] && strspn(dot + 2, "0123456789") == strlen(dot + 2);
    if (found)
        *dot = '\0';
    return found;
}

/* Other commands may be writing in the same folder: their temporary files stay. */
static bool is_litter(const char *temporary, qs_writer_probe *probe, void *user) {
    if (fnmatch(".?*.????????.tmp", temporary, 0) != 0)
        return false;
    char name[QS_NAME_BYTES], stem[QS_NAME_BYTES];
    snprintf(name, sizeof name, "%.*s", (int)(strlen(temporary) - strlen("..01234567.tmp")),
             temporary + 1);
    if (strcmp(name, QS_SUMMARY_NAME) == 0 || strcmp(name, QS_SCRATCH_NAME) == 0)
        return probe(user, NULL) == QS_WRITER_DEAD;
    qs_result_stem(name, stem);
    if (fnmatch("*.h5", name, 0) == 0)
        return probe(user, stem) == QS_WRITER_DEAD;
    if (fnmatch("*.lime", name, 0) != 0 || !cut_index(stem, 'm'))
        return false;
    /* What looks like a source's index may be the end of the stem. */
    const qs_writer_state longer = probe(user, stem);
    const qs_writer_state shorter = cut_index(stem, 's') ? probe(user, stem) : QS_WRITER_UNKNOWN;
    return (longer > shorter ? longer : shorter) == QS_WRITER_DEAD;
}

void qs_folder_tidy(const char *folder, qs_writer_probe *probe, void *user) {
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
        if (is_litter(entry->d_name, probe, user))
            unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
}

int qs_folder_count_set_aside(const char *folder) {
    char path[QS_PATH_BYTES];
    DIR *fields = opendir(qs_path_in(folder, QS_REPLACED_NAME, path));
    int count = 0;
    for (const struct dirent *field; fields && (field = readdir(fields));) {
        snprintf(path, sizeof path, "%s/" QS_REPLACED_NAME "/%s", folder, field->d_name);
        DIR *listing = field->d_name[0] == '.' ? NULL : opendir(path);
        for (const struct dirent *file; listing && (file = readdir(listing));)
            count += fnmatch("*.h5", file->d_name, 0) == 0;
        if (listing)
            closedir(listing);
    }
    if (fields)
        closedir(fields);
    return count;
}
