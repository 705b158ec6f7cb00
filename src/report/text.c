#include "src/report/text.h"

#include <math.h>
#include <string.h>

qs_label qs_label_number(double value, int digits) {
    qs_label label = {"-"};
    const int whole = fabs(value) >= pow(10, digits) - 0.5 && fabs(value) < 1e9;
    if (isfinite(value))
        snprintf(label.text, sizeof label.text, whole ? "%.*f" : "%.*g", whole ? 0 : digits, value);
    return label;
}

qs_label qs_label_chance(double p) {
    return qs_label_number(p, p < 1e-4 ? 1 : 2);
}

qs_label qs_label_estimate(qs_estimate estimate) {
    if (isnan(estimate.error) || !(fabs(estimate.value) < 1e9 && estimate.error < 1e9))
        return qs_label_number(estimate.value, 6);
    /* Two digits of the error; from 9.95 on they round up to the next power of ten. */
    const int decimals = (int)fmin(fmax(1 - floor(log10(estimate.error / 0.995)), 0), 10);
    qs_label label;
    if (decimals == 1)
        snprintf(label.text, sizeof label.text, "%.1f(%.1f)", estimate.value, estimate.error);
    else
        snprintf(label.text, sizeof label.text, "%.*f(%.0f)", decimals, estimate.value,
                 estimate.error * pow(10, decimals));
    return label;
}

/* The bytes of the printable UTF-8 character at `text`, or 0. */
static int character_bytes(const char *text) {
    const unsigned char *b = (const unsigned char *)text;
    if (b[0] < 0x80)
        return b[0] >= ' ' && b[0] != 0x7f;
    const int bytes = b[0] >= 0xf0 ? 4 : b[0] >= 0xe0 ? 3 : 2;
    unsigned code = b[0] & (0xffU >> bytes);
    for (int i = 1; i < bytes; i++) {
        if ((b[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (b[i] & 0x3fU);
    }
    static const unsigned least[] = {[2] = 0xa0, [3] = 0x800, [4] = 0x10000};
    const int surrogate = code >= 0xd800 && code < 0xe000;
    return b[0] >= 0xc0 && code >= least[bytes] && code <= 0x10ffff && !surrogate ? bytes : 0;
}

/* Writes replacements[i] for the character special[i]. */
static void write_text(FILE *out, const char *text, const char *special,
                       const char *const *replacements) {
    while (*text) {
        const int bytes = character_bytes(text);
        const char *found = replacements ? strchr(special, *text) : NULL;
        if (found)
            fputs(replacements[found - special], out);
        else if (bytes)
            fwrite(text, 1, (size_t)bytes, out);
        else
            fputs("\ufffd", out);
        text += bytes ? bytes : 1;
    }
}

void qs_write_plain(FILE *out, const char *text) {
    write_text(out, text, "", NULL);
}

void qs_write_html(FILE *out, const char *text) {
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    write_text(out, text, "&<>\"'", entities);
}

void qs_write_csv(FILE *out, const char *text) {
    static const char *const doubled[] = {"\"\""};
    const char first = text[strspn(text, " ")];
    fputs(first && strchr("=+-@", first) ? "\"'" : "\"", out);
    write_text(out, text, "\"", doubled);
    fputc('"', out);
}
