/* A section of the run file, read through the table of keys. */
#ifndef QS_RUNFILE_SECTION_H
#define QS_RUNFILE_SECTION_H

#include "src/runfile/keys.h"

/* Reads the keys that stand alone and need no memory, and refuses unknown ones. */
qs_status qs_section_read(const char *section, const qs_node *node, void *base, qs_error *error);

#endif
