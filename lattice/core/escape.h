/* File names are any bytes, but what we print or record must be UTF-8 and must not steer a
 * terminal. A byte that cannot stand is written as the four characters \xNN. */
#ifndef QS_CORE_ESCAPE_H
#define QS_CORE_ESCAPE_H

#include <stdio.h>

/* The bytes of the UTF-8 character at `text`; 0 if there is none, or it is a control character. */
int qs_printable_bytes(const char *text);

/* For a reader: escapes control characters, line ends too, and bytes that are not UTF-8. */
void qs_write_escaped(FILE *out, const char *text);

/* For a record: escapes only bytes that are not UTF-8. Free it; NULL if memory is short. */
char *qs_escape_name(const char *name);
/* The reverse, in place. A name that itself held such an \xNN does not come back. */
void qs_unescape_name(char *name);

/* Printed JSON with its strings as qs_escape_name gives them, and all control characters in them
 * as JSON's escapes. Frees `json`; gives NULL for NULL, or if memory is short. */
char *qs_escape_json(char *json);

#endif
