#include "src/results/stamp.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

bool qs_means_absent(int cause) {
    return cause == ENOENT || cause == ENOTDIR || cause == ENAMETOOLONG;
}

bool qs_is_absent(const char *path) {
    struct stat about;
    return stat(path, &about) != 0 && qs_means_absent(errno);
}

qs_stamp qs_stamp_of(const char *path) {
    qs_stamp stamp = {0};
    struct stat about;
    if (stat(path, &about) != 0)
        stamp.cause = qs_means_absent(errno) ? 0 : errno;
    else if (S_ISREG(about.st_mode))
        snprintf(stamp.text, sizeof stamp.text, "%lld %lld.%09ld %lld.%09ld",
                 (long long)about.st_size, (long long)about.st_mtim.tv_sec, about.st_mtim.tv_nsec,
                 (long long)about.st_ctim.tv_sec, about.st_ctim.tv_nsec);
    return stamp;
}

qs_stamp qs_stamp_from_text(const char *text) {
    qs_stamp stamp = {0};
    snprintf(stamp.text, sizeof stamp.text, "%s", text);
    return stamp;
}

bool qs_stamps_match(const qs_stamp *a, const qs_stamp *b) {
    return a->text[0] && strcmp(a->text, b->text) == 0;
}

bool qs_stamps_match_but_for_a_move(const qs_stamp *a, const qs_stamp *b) {
    const char *last = strrchr(a->text, ' ');
    return last && strncmp(a->text, b->text, (size_t)(last - a->text) + 1) == 0;
}

double qs_stamp_time(const qs_stamp *stamp) {
    char *point;
    const double seconds = (double)strtoll(stamp->text + strcspn(stamp->text, " "), &point, 10);
    const long milliseconds = *point == '.' ? strtol(point + 1, NULL, 10) / 1000000 : 0;
    return seconds + 1e-3 * (double)milliseconds;
}

double qs_time_now(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    const long milliseconds = now.tv_nsec / 1000000;
    return (double)now.tv_sec + 1e-3 * (double)milliseconds;
}
