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

/* Other commands may be writing in the same folder: their temporary files stay. */
static bool is_temporary_of_sweep(const char *name) {
    static const char *const patterns[] = {".*.h5.????????.tmp", ".*.m[0-9]*.lime.????????.tmp",
                                           "." QS_SUMMARY_NAME ".????????.tmp",
                                           "." QS_SCRATCH_NAME ".????????.tmp"};
    for (size_t i = 0; i < sizeof patterns / sizeof *patterns; i++)
        if (fnmatch(patterns[i], name, 0) == 0)
            return true;
    return false;
}

void qs_folder_tidy(const char *folder) {
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
        if (is_temporary_of_sweep(entry->d_name))
            unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
}
