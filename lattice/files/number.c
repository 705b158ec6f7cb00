#include "lattice/files/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KEPT_DIGITS = 64, EXACT_DIGITS = 15, EXACT_POWER = 22, HUGE_EXPONENT = 1000000 };

/* digits x 10^exponent, without leading zeros */
typedef struct decimal {
    char digits[KEPT_DIGITS + 16];
    int count, exponent;
    bool has_point;
} decimal;

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Returns where the digits end, or NULL if there are none. */
static const char *scan_digits(const char *text, decimal *number) {
    bool any = false;
    for (; is_digit(*text) || (*text == '.' && !number->has_point); text++) {
        if (*text == '.') {
            number->has_point = true;
            continue;
        }
        any = true;
        number->exponent -= number->has_point;
        if (number->count == KEPT_DIGITS)
            number->exponent++;
        else if (number->count || *text != '0')
            number->digits[number->count++] = *text;
    }
    return any ? text : NULL;
}

static bool scan_exponent(const char *text, decimal *number) {
    if (!*text)
        return true;
    if (strchr("eEdDqQ", *text))
        text++;
    else if (!number->has_point || strlen(text) != 4 || !strchr("+-", *text))
        return false; /* Fortran drops the letter only before three digits */
    const int sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    if (!is_digit(*text))
        return false;
    int exponent = 0;
    for (; is_digit(*text); text++)
        if (exponent < HUGE_EXPONENT)
            exponent = 10 * exponent + (*text - '0');
    number->exponent += sign * exponent;
    return !*text;
}

/* One operation on exact operands rounds correctly. strtod gets no point, so no locale. */
static double nearest_double(decimal *number) {
    if (number->count <= EXACT_DIGITS && abs(number->exponent) <= EXACT_POWER) {
        double whole = 0, power = 1;
        for (int i = 0; i < number->count; i++)
            whole = 10 * whole + (number->digits[i] - '0');
        for (int i = 0; i < abs(number->exponent); i++)
            power *= 10;
        return number->exponent < 0 ? whole / power : whole * power;
    }
    snprintf(number->digits + number->count, sizeof number->digits - KEPT_DIGITS, "e%d",
             number->exponent);
    return strtod(number->digits, NULL);
}

bool qs_parse_real(const char *word, double *value) {
    decimal number = {0};
    const char *rest = scan_digits(word + (*word == '-' || *word == '+'), &number);
    if (!rest || !scan_exponent(rest, &number))
        return false;
    const double size = nearest_double(&number);
    *value = *word == '-' ? -size : size;
    return isfinite(size);
}

bool qs_parse_integer(const char *word, int64_t *value) {
    double real;
    if (!qs_parse_real(word, &real) || fabs(real) >= 0x1p53)
        return false;
    *value = (int64_t)real;
    return (double)*value == real;
}

bool qs_parse_hexadecimal(const char *word, uint32_t *value) {
    char *end;
    const unsigned long long wide = strtoull(word, &end, 16);
    *value = (uint32_t)wide;
    return end != word && !*end && wide <= UINT32_MAX;
}

char *qs_trim(char *text) {
    static const char space[] = " \t\r\n";
    text += strspn(text, space);
    for (size_t length = strlen(text); length && strchr(space, text[length - 1]); length--)
        text[length - 1] = '\0';
    return text;
}

char *qs_printable(char *text) {
    for (char *c = text; *c; c++)
        if (*c < ' ' || *c > '~')
            *c = '?';
    return text;
}
