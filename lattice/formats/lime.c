#include "lattice/formats/lime.h"

#include <stdarg.h>
#include <stdio.h>

#include "lattice/core/status.h"
#include "lattice/files/bytes.h"
#include "lattice/files/number.h"

enum { VERSION_AND_FLAGS = 4, SIZE = 8, TYPE = 16 };

static uint64_t padded(uint64_t size) {
    return (size + 7) / 8 * 8;
}

qs_status qs_lime_read(const qs_input *input, int64_t offset, qs_lime_record *record,
                       qs_error *error) {
    unsigned char header[QS_LIME_HEADER];
    QS_TRY(qs_input_read(input, header, sizeof header, offset, error));
    const uint64_t size = qs_load64(header + SIZE, true);
    if (qs_load32(header, true) != QS_LIME_MAGIC || size > INT64_MAX / 2)
        return QS_FAIL(error, QS_BAD_INPUT, "the LIME record at byte %lld has a damaged header",
                       (long long)offset);
    *record = (qs_lime_record){.offset = offset + QS_LIME_HEADER, .size = (int64_t)size};
    record->next = record->offset + (int64_t)padded(size);
    memcpy(record->type, header + TYPE, QS_LIME_HEADER - TYPE);
    qs_printable(record->type);
    if (record->next > input->size)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the file is cut short: found %lld bytes, expected at least %lld (record "
                       "%s: found %lld, expected %lld)",
                       (long long)input->size, (long long)record->next, record->type,
                       (long long)(input->size - record->offset), (long long)size);
    return QS_OK;
}

void qs_lime_add_header(qs_frame_part *part, const char *type, unsigned flags, int64_t size) {
    unsigned char *header = part->bytes + part->size;
    qs_store32(header, QS_LIME_MAGIC, true);
    qs_store32(header + VERSION_AND_FLAGS, 1U << 16 | flags, true);
    qs_store64(header + SIZE, (uint64_t)size, true);
    snprintf((char *)header + TYPE, QS_LIME_HEADER - TYPE, "%s", type);
    part->size += QS_LIME_HEADER;
}

void qs_lime_add_text(qs_frame_part *part, const char *type, unsigned flags, const char *format,
                      ...) {
    const size_t start = part->size + QS_LIME_HEADER;
    char *text = (char *)part->bytes + start;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof part->bytes - start, format, arguments);
    va_end(arguments);
    /* QIO counts the closing NUL of its own records; ILDG's are plain XML. */
    const size_t size = strlen(text) + !strncmp(type, "scidac", strlen("scidac"));
    qs_lime_add_header(part, type, flags, (int64_t)size);
    part->size += padded(size);
}
