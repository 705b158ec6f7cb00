#include "lattice/core/escape.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct character {
    int bytes; /* 0 if it is not UTF-8 */
    unsigned code;
} character;

static character decode(const char *text) {
    const unsigned char *b = (const unsigned char *)text;
    if (b[0] < 0x80)
        return (character){1, b[0]};
    const int bytes = b[0] >= 0xf0 ? 4 : b[0] >= 0xe0 ? 3 : 2;
    unsigned code = b[0] & (0xffU >> bytes);
    for (int i = 1; i < bytes; i++) {
        if ((b[i] & 0xc0) != 0x80)
            return (character){0};
        code = code << 6 | (b[i] & 0x3fU);
    }
    static const unsigned least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const bool surrogate = code >= 0xd800 && code < 0xe000;
    const bool valid = b[0] >= 0xc0 && code >= least[bytes] && code <= 0x10ffff && !surrogate;
    return (character){valid ? bytes : 0, code};
}

/* C0, DEL and C1; the separators of lines and paragraphs; the marks that reorder a line. */
static bool is_control(unsigned code) {
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

int qs_printable_bytes(const char *text) {
    const character first = decode(text);
    return is_control(first.code) ? 0 : first.bytes;
}

void qs_write_escaped(FILE *out, const char *text) {
    while (*text) {
        size_t plain = 0;
        while (qs_printable_bytes(text + plain))
            plain += (size_t)qs_printable_bytes(text + plain);
        text += fwrite(text, 1, plain, out) == plain ? plain : strlen(text);
        if (*text)
            fprintf(out, "\\x%02x", (unsigned char)*text++);
    }
}

/* The printer of JSON has escaped C0 in strings; what is left of it lays the document out. */
static char *escape(const char *text, bool json) {
    enum { LONGEST = sizeof "\\u0000" };
    char *escaped = malloc(LONGEST * (strlen(text) + 1)), *end = escaped;
    if (!escaped)
        return NULL;
    while (*text) {
        const character next = decode(text);
        if (!next.bytes)
            end += snprintf(end, LONGEST, json ? "\\\\x%02x" : "\\x%02x", (unsigned char)*text);
        else if (json && next.code >= 0x20 && is_control(next.code))
            end += snprintf(end, LONGEST, "\\u%04x", next.code & 0xffff);
        else
            end = (char *)memcpy(end, text, (size_t)next.bytes) + next.bytes;
        text += next.bytes ? next.bytes : 1;
    }
    *end = '\0';
    char *fitted = strdup(escaped);
    free(escaped);
    return fitted;
}

char *qs_escape_name(const char *name) {
    return escape(name, false);
}

char *qs_escape_json(char *json) {
    char *escaped = json ? escape(json, true) : NULL;
    free(json);
    return escaped;
}

void qs_unescape_name(char *name) {
    for (const char *from = name; (*name = *from++); name++)
        if (*name == '\\' && from[0] == 'x' && from[1] && strchr("89abcdef", from[1]) &&
            isxdigit((unsigned char)from[2])) {
            *name = (char)strtol((char[]){from[1], from[2], '\0'}, NULL, 16);
            from += 3;
        }
}
