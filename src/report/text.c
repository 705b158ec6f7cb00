#include "src/report/text.h"

#include <math.h>
#include <string.h>

#include "lattice/core/escape.h"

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

qs_label qs_label_finding(const qs_finding *finding) {
    qs_label label = {""};
    if (!isnan(finding->estimate.value))
        label = qs_label_estimate(finding->estimate);
    const size_t used = strlen(label.text);
    snprintf(label.text + used, sizeof label.text - used, "%s%s", used ? " " : "",
             qs_verdict_name(finding->verdict));
    return label;
}

/* Writes replacements[i] for the character special[i]. */
static void write_text(FILE *out, const char *text, const char *special,
                       const char *const *replacements) {
    while (*text) {
        const int bytes = qs_printable_bytes(text);
        const char *found = strchr(special, *text);
        if (found)
            fputs(replacements[found - special], out);
        else if (bytes)
            fwrite(text, 1, (size_t)bytes, out);
        else
            fprintf(out, "\\x%02x", (unsigned char)*text);
        text += bytes ? bytes : 1;
    }
}

void qs_write_plain(FILE *out, const char *text) {
    qs_write_escaped(out, text);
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
