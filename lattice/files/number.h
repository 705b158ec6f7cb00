/* Numbers in text, whatever the locale. Each function takes a whole word. */
#ifndef QS_FILES_NUMBER_H
#define QS_FILES_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* Finite and decimal. Fortran's 1.5D-3 and 1.5-103 count too. */
bool qs_parse_real(const char *word, double *value);
/* Below 2^53 in size. 12.0 and 1.2e1 count too. */
bool qs_parse_integer(const char *word, int64_t *value);
bool qs_parse_hexadecimal(const char *word, uint32_t *value);

/* Cuts the white space off both ends, in place. */
char *qs_trim(char *text);
/* Replaces all but printable ASCII, in place, so that a message can quote the text. */
char *qs_printable(char *text);

#endif
