/* LIME, the container of ILDG and SciDAC files: typed records, padded to eight bytes. */
#ifndef QS_FORMATS_LIME_H
#define QS_FORMATS_LIME_H

#include "lattice/formats/file_array.h"

enum { QS_LIME_MAGIC = 0x456789ab, QS_LIME_HEADER = 144 };
enum { QS_LIME_BEGIN = 0x8000, QS_LIME_END = 0x4000 }; /* of a message */

typedef struct qs_lime_record {
    char type[129];
    int64_t offset, size; /* of the payload */
    int64_t next;         /* where the next record starts */
} qs_lime_record;

/* The record that starts at `offset`, which must lie wholly inside the file. */
qs_status qs_lime_read(const qs_input *input, int64_t offset, qs_lime_record *record,
                       qs_error *error);

/* Appends the header of a record whose payload comes from elsewhere. */
void qs_lime_add_header(qs_frame_part *part, const char *type, unsigned flags, int64_t size);
/* Appends a record of text. */
void qs_lime_add_text(qs_frame_part *part, const char *type, unsigned flags, const char *format,
                      ...) __attribute__((format(printf, 4, 5)));

#endif
