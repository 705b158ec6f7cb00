/* Lines of words from a text file: plain or gzip, UTF-8, Latin-1 or UTF-16, with any line ends.
 * Error messages leave the path and the line to the caller. */
#ifndef QS_FILES_TEXT_FILE_H
#define QS_FILES_TEXT_FILE_H

#include <stdbool.h>

#include "quarkshift.h"

enum { QS_TEXT_MAX_LINE = 1 << 16, QS_TEXT_MAX_WORDS = 6, QS_TEXT_BUFFER = 1 << 16 };

typedef struct qs_text {
    /* The current line. Its first QS_TEXT_MAX_WORDS words are kept, and all are counted. */
    int64_t line_number;
    int word_count; /* 0 at the end of the file */
    char *words[QS_TEXT_MAX_WORDS];

    int64_t capacity; /* the text is no longer than this */
    bool compressed;
    bool skip_comments; /* from % to the end of the line; the caller may set it */

    struct gzFile_s *stream;
    int64_t bytes_read;
    enum { QS_TEXT_BYTES, QS_TEXT_UTF16_LITTLE, QS_TEXT_UTF16_BIG } coding;
    bool after_return;
    size_t next, end;
    unsigned char buffer[QS_TEXT_BUFFER];
    char line[QS_TEXT_MAX_LINE + 1];
} qs_text;

qs_status qs_text_open(const char *path, qs_text **text, qs_error *error);
/* Moves to the next line that has a word. */
qs_status qs_text_next(qs_text *text, qs_error *error);
/* A word of the current line as a finite number. */
qs_status qs_text_real(qs_text *text, int word, double *value, qs_error *error);
void qs_text_close(qs_text *text);

#endif
