/* A regular file, read at any offset. Error messages leave the path to the caller. */
#ifndef QS_FILES_INPUT_H
#define QS_FILES_INPUT_H

#include "quarkshift.h"

typedef struct qs_input {
    const char *path; /* the caller's string */
    int descriptor;   /* -1 after a failed open */
    int64_t size;
} qs_input;

qs_status qs_input_open(qs_input *input, const char *path, qs_error *error);
/* All the bytes, or an error that gives the size found and the size expected. */
qs_status qs_input_read(const qs_input *input, void *data, size_t bytes, int64_t offset,
                        qs_error *error);
/* The bytes from `offset` as a string: `available` of them, or as many as fit. */
qs_status qs_input_read_text(const qs_input *input, char *text, size_t capacity, int64_t offset,
                             int64_t available, qs_error *error);
void qs_input_close(qs_input *input);

#endif
