#include <math.h>
#include <stdlib.h>

#include "src/report/text.h"
#include "tests/support/harness.h"

START_TEST(errors_have_two_digits) {
    const struct {
        qs_estimate estimate;
        const char *text;
    } cases[] = {{{0.42131, 0.00123}, "0.4213(12)"}, {{0.42131, 0.000999}, "0.4213(10)"},
                 {{-12.34, 1.26}, "-12.3(1.3)"},     {{1234.4, 56}, "1234(56)"},
                 {{0.1234567, NAN}, "0.123457"},     {{NAN, NAN}, "-"},
                 {{0.5, 0}, "0.5000000000(0)"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const qs_label label = qs_label_estimate(cases[i].estimate);
        ck_assert_str_eq(label.text, cases[i].text);
    }
}
END_TEST

static const struct {
    void (*write)(FILE *, const char *);
    const char *in, *out;
} texts[] = {{qs_write_html, "<a b=\"&'\">", "&lt;a b=&quot;&amp;&#39;&quot;&gt;"},
             {qs_write_html, "β\xfc\xc0\xbc\xe2\x82", "β\\xfc\\xc0\\xbc\\xe2\\x82"},
             {qs_write_csv, "a,\"b\"\n", "\"a,\"\"b\"\"\\x0a\""},
             {qs_write_csv, " =1+1", "\"' =1+1\""},
             {qs_write_csv, "@x", "\"'@x\""},
             {qs_write_csv, "\t=1", "\"\\x09=1\""},
             {qs_write_csv, "", "\"\""},
             {qs_write_plain, "\x1b[2J", "\\x1b[2J"}};

START_TEST(text_stays_text) {
    char *written;
    size_t bytes;
    FILE *out = open_memstream(&written, &bytes);
    texts[_i].write(out, texts[_i].in);
    fclose(out);
    ck_assert_str_eq(written, texts[_i].out);
    free(written);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, errors_have_two_digits);
    tcase_add_loop_test(tests, text_stays_text, 0, sizeof texts / sizeof *texts);
}
