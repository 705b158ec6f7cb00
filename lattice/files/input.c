#include "lattice/files/input.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lattice/core/status.h"

qs_status qs_input_open(qs_input *input, const char *path, qs_error *error) {
    /* Without O_NONBLOCK a named pipe would hang here. */
    *input = (qs_input){.path = path, .descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    if (input->descriptor < 0)
        return QS_FAIL(error, QS_IO_ERROR, "cannot open: %s", strerror(errno));
    struct stat facts = {0};
    if (fstat(input->descriptor, &facts) != 0 || !S_ISREG(facts.st_mode)) {
        qs_input_close(input);
        return QS_FAIL(error, QS_IO_ERROR, "cannot read: it is %s",
                       S_ISDIR(facts.st_mode) ? "a folder" : "not a regular file");
    }
    input->size = facts.st_size;
    return QS_OK;
}

qs_status qs_input_read(const qs_input *input, void *data, size_t bytes, int64_t offset,
                        qs_error *error) {
    for (size_t done = 0; done < bytes;) {
        const int64_t at = offset + (int64_t)done;
        const ssize_t got = pread(input->descriptor, (char *)data + done, bytes - done, at);
        if (got > 0)
            done += (size_t)got;
        else if (got == 0)
            return QS_FAIL(error, QS_BAD_INPUT,
                           "the file is cut short: found %lld bytes, expected at least %lld",
                           (long long)(at < input->size ? at : input->size),
                           (long long)offset + (long long)bytes);
        else if (errno != EINTR)
            return QS_FAIL(error, QS_IO_ERROR, "cannot read: %s", strerror(errno));
    }
    return QS_OK;
}

qs_status qs_input_read_text(const qs_input *input, char *text, size_t capacity, int64_t offset,
                             int64_t available, qs_error *error) {
    const size_t length = (uint64_t)available < capacity ? (size_t)available : capacity - 1;
    text[length] = '\0';
    return qs_input_read(input, text, length, offset, error);
}

void qs_input_close(qs_input *input) {
    if (input->descriptor >= 0)
        close(input->descriptor);
    input->descriptor = -1;
}
