#include "src/cli/solve_request.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/core/complex.h"

static const char *skip_blanks(const char *text) {
    return text + strspn(text, " \t");
}

/* One signed term: 2, 2i or i. Returns its end, or NULL. */
static const char *read_term(const char *text, double *value, bool *imaginary) {
    const double sign = *text == '-' ? -1 : 1;
    if (*text == '-' || *text == '+')
        text = skip_blanks(text + 1);
    const char *end = text;
    *value = sign;
    if (*text && strchr("0123456789.", *text)) {
        char *after;
        *value *= strtod(text, &after);
        end = after;
    }
    *imaginary = *end && strchr("ijIJ", *end);
    end += *imaginary;
    return end != text && isfinite(*value) ? skip_blanks(end) : NULL;
}

static const char *read_complex(const char *text, double complex *number) {
    double first, second;
    bool imaginary;
    text = read_term(skip_blanks(text), &first, &imaginary);
    *number = imaginary ? CMPLX(0, first) : first;
    if (!text || imaginary || (*text != '+' && *text != '-'))
        return text;
    text = read_term(text, &second, &imaginary);
    *number = CMPLX(first, second);
    return imaginary ? text : NULL;
}

/* Is this comma between the digits of a whole number and more digits without a point? Gives the
 * start of that number, or NULL. */
static const char *whole_number_before(const char *list, const char *comma) {
    const char *start = comma;
    while (start > list && isdigit((unsigned char)start[-1]))
        start--;
    const char *sign = start > list && strchr("+-", start[-1]) ? start - 1 : start;
    const size_t digits = strspn(comma + 1, "0123456789");
    const bool is_tail =
        sign > list && strchr(".eE", sign[-1]) && (sign == start || sign[-1] != '.');
    return start < comma && !is_tail && digits > 0 && comma[1 + digits] != '.' ? start : NULL;
}

/* Such a comma is suspect before a leading zero (1,05), where other commas have a space (1,5, 2,5),
 * and after a 0 if the whole list could be such pairs (0,5). */
static const char *find_decimal_comma(const char *list, int count) {
    const bool spaced = strstr(list, ", "), pairs = count % 2 == 0 && !strchr(list, '.');
    for (const char *comma = list; (comma = strchr(comma, ',')); comma++) {
        const char *whole = whole_number_before(list, comma);
        const bool leading_zero = comma[1] == '0' && isdigit((unsigned char)comma[2]);
        if (whole && (leading_zero || spaced || (pairs && whole + strspn(whole, "0") == comma)))
            return whole;
    }
    return NULL;
}

static bool refuse_decimal_comma(const cli_call *call, const char *name, int count) {
    const char *suspect = find_decimal_comma(optarg, count);
    if (!suspect)
        return true;
    const size_t whole = strcspn(suspect, ",") + 1;
    return cli_complain(call, false,
                        "--%s: %.*s may have a decimal comma; write a decimal point, as in 0.5, or "
                        "as in 0.0,5.0 if these are two numbers",
                        name, (int)(whole + strcspn(suspect + whole, ",")), suspect);
}

static bool read_numbers(const cli_call *call, const char *name, qs_numbers *numbers) {
    numbers->count = 0;
    for (const char *text = optarg;; text++) {
        if (numbers->count == QS_MAX_SHIFTS)
            return cli_complain(call, false, "--%s takes at most %d numbers", name, QS_MAX_SHIFTS);
        const char *start = text;
        text = read_complex(text, &numbers->values[numbers->count++]);
        if (!text || (*text && *text != ','))
            return cli_complain(call, false,
                                "--%s takes numbers such as 0.01,0.02,1+2i; '%.*s' is not one",
                                name, (int)strcspn(start, ","), start);
        if (!*text)
            return refuse_decimal_comma(call, name, numbers->count);
    }
}

static bool read_size(const cli_call *call, const char *name, int low, int *size) {
    int64_t value;
    const bool good = cli_integer(call, name, low, QS_MAX_RESTART, &value);
    *size = good ? (int)value : 0;
    return good;
}

static bool read_option(const cli_call *call, int option, qs_sparse_request *request) {
    static const char *const methods[] = {"auto", "sgmres", "srgmres", "gmres", "rgmres", NULL};
    qs_options *options = &request->options;
    int word;
    switch (option) {
    case 's':
        return read_numbers(call, "shifts", &request->shifts);
    case 'f':
        return read_numbers(call, "offsets", &request->offsets);
    case 'c':
        return cli_real(call, "scale", &request->scale);
    case 'M':
        word = cli_word(call, "method", methods);
        options->method = (qs_method)word;
        return word >= 0;
    case 'p':
        word = cli_word(call, "preconditioner", (const char *[]){"none", "ilu0", NULL});
        request->ilu = word == 1;
        return word >= 0;
    case 'm':
        return read_size(call, "restart", 1, &options->restart);
    case 'k':
        return read_size(call, "recycle", 0, &options->recycle);
    case 't':
        return cli_real(call, "tolerance", &options->tolerance);
    case 'i':
        return cli_integer(call, "max-iterations", 1, INT64_MAX, &options->max_iterations);
    case 'b':
        request->rhs = optarg;
        return true;
    case 'o':
        request->out = optarg;
        return *optarg || cli_complain(call, false, "--out needs the name of a folder");
    default:
        return false;
    }
}

bool solve_read_request(const cli_call *call, qs_sparse_request *request, bool *json) {
    static const struct option options[] = {{"shifts", required_argument, NULL, 's'},
                                            {"offsets", required_argument, NULL, 'f'},
                                            {"scale", required_argument, NULL, 'c'},
                                            {"method", required_argument, NULL, 'M'},
                                            {"preconditioner", required_argument, NULL, 'p'},
                                            {"restart", required_argument, NULL, 'm'},
                                            {"recycle", required_argument, NULL, 'k'},
                                            {"tolerance", required_argument, NULL, 't'},
                                            {"max-iterations", required_argument, NULL, 'i'},
                                            {"rhs", required_argument, NULL, 'b'},
                                            {"out", required_argument, NULL, 'o'},
                                            {"json", no_argument, NULL, 'j'},
                                            {0}};
    *request = (qs_sparse_request){.offsets.count = 1, .scale = 1, .options = qs_options_default()};
    for (int option; (option = cli_next_option(call, options)) != -1;)
        if (option == 'j')
            *json = true;
        else if (!read_option(call, option, request))
            return false;
    request->matrix_count = call->argc - optind;
    request->matrices = call->argv + optind;
    if (request->matrix_count == 0 || request->shifts.count == 0)
        return cli_complain(call, false,
                            "needs a matrix and --shifts; see quarkshift solve --help");
    if (request->offsets.count != 1 && request->offsets.count != request->matrix_count)
        return cli_complain(call, false,
                            "%d offsets for %d matrices; give one each, or one for all",
                            request->offsets.count, request->matrix_count);
    qs_error error;
    return qs_options_check(&request->options, &error) == QS_OK ||
           cli_complain(call, false, "%s", error.message);
}
