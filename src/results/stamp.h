/* Telling, without reading a file, that it has not changed. */
#ifndef QS_RESULTS_STAMP_H
#define QS_RESULTS_STAMP_H

#include <stdbool.h>

/* The size, and the times of the last write and of the last change of status, which no program can
 * set back. */
typedef struct qs_stamp {
    char text[68]; /* empty if there is no such file, or with a `cause` */
    int cause;     /* the errno if the system could not tell whether there is, else 0 */
} qs_stamp;

/* Only these may be read as "there is no such file": any other error says nothing about it. */
bool qs_means_absent(int cause);
bool qs_is_absent(const char *path);

qs_stamp qs_stamp_of(const char *path);
qs_stamp qs_stamp_from_text(const char *text);
/* False if they are empty. */
bool qs_stamps_match(const qs_stamp *a, const qs_stamp *b);
/* A hint only: the size and the last write agree. */
bool qs_stamps_match_but_for_a_move(const qs_stamp *a, const qs_stamp *b);
/* Of the last write, in seconds since 1970. */
double qs_stamp_time(const qs_stamp *stamp);
double qs_time_now(void);

#endif
