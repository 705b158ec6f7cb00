/* Files that users may take for gauge fields of a known format, so that a refusal can name them. */
#ifndef QS_FORMATS_UNSUPPORTED_H
#define QS_FORMATS_UNSUPPORTED_H

#include "lattice/formats/format.h"

/* What the file is and what to do about it, or NULL. */
const char *qs_unsupported_kind(const qs_file_start *start);

#endif
