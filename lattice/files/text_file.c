#include "lattice/files/text_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "lattice/core/status.h"
#include "lattice/files/input.h"
#include "lattice/files/number.h"

enum {
    DEFLATE_RATIO = 1032,     /* no gzip stream expands more */
    ALLOWED_RATIO = 200,      /* tables of numbers stay far below this */
    ALWAYS_ALLOWED = 1 << 28, /* whatever the ratio */
    MAX_FILLER = 1 << 24      /* blank lines and comments in a row */
};

static int64_t expansion_limit(int64_t size) {
    if (size < ALWAYS_ALLOWED / DEFLATE_RATIO)
        return size * DEFLATE_RATIO;
    if (size < ALWAYS_ALLOWED / ALLOWED_RATIO)
        return ALWAYS_ALLOWED;
    return size < INT64_MAX / ALLOWED_RATIO ? size * ALLOWED_RATIO : INT64_MAX;
}

/* A byte-order mark decides; without one, UTF-16 shows by its zero bytes. */
static void detect_coding(qs_text *text) {
    const unsigned char *b = text->buffer;
    if (text->end < 4)
        return;
    if (!memcmp(b, "\xef\xbb\xbf", 3))
        text->next = 3;
    else if (!memcmp(b, "\xff\xfe", 2) || (b[0] && !b[1] && b[2] && !b[3]))
        text->coding = QS_TEXT_UTF16_LITTLE;
    else if (!memcmp(b, "\xfe\xff", 2) || (!b[0] && b[1] && !b[2] && b[3]))
        text->coding = QS_TEXT_UTF16_BIG;
}

/* Only ASCII matters outside comments, so one byte can stand for each code unit. */
static void narrow_utf16(qs_text *text) {
    enum { MARK = 0xfeff };
    const size_t high = text->coding == QS_TEXT_UTF16_LITTLE;
    text->end /= 2;
    for (size_t i = 0; i < text->end; i++) {
        const int unit = text->buffer[2 * i + high] << 8 | text->buffer[2 * i + 1 - high];
        text->buffer[i] = (unsigned char)(unit <= 0xa0 ? unit : unit == MARK ? ' ' : '?');
    }
}

static qs_status refill(qs_text *text, qs_error *error) {
    const int got = gzread(text->stream, text->buffer, sizeof text->buffer);
    int fault;
    gzerror(text->stream, &fault);
    if (fault == Z_ERRNO)
        return QS_FAIL(error, QS_IO_ERROR, "cannot read: %s", strerror(errno));
    if (fault == Z_MEM_ERROR)
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for gzip");
    if (got < 0 || fault != Z_OK)
        return QS_FAIL(error, QS_BAD_INPUT, "the gzip data are %s",
                       fault == Z_BUF_ERROR ? "cut short" : "damaged");
    text->next = 0;
    text->end = (size_t)got;
    if (text->bytes_read == 0)
        detect_coding(text);
    text->bytes_read += got;
    if (text->compressed && text->bytes_read > text->capacity)
        return QS_FAIL(error, QS_BAD_INPUT,
                       "the gzip data expand past the limit of %lld bytes; decompress the file",
                       (long long)text->capacity);
    if (text->coding != QS_TEXT_BYTES)
        narrow_utf16(text);
    return QS_OK;
}

qs_status qs_text_open(const char *path, qs_text **text, qs_error *error) {
    *text = NULL;
    qs_input input;
    QS_TRY(qs_input_open(&input, path, error));
    qs_text *made = calloc(1, sizeof *made);
    if (made)
        made->stream = gzdopen(input.descriptor, "rb");
    if (!made || !made->stream) {
        free(made);
        qs_input_close(&input);
        return QS_FAIL(error, QS_OUT_OF_MEMORY, "out of memory for a text file");
    }
    made->compressed = !gzdirect(made->stream);
    made->capacity = made->compressed ? expansion_limit(input.size) : input.size;
    *text = made;
    return QS_OK;
}

void qs_text_close(qs_text *text) {
    if (text)
        gzclose(text->stream);
    free(text);
}

/* A line ends in LF, CR LF or CR. Its length is -1 at the end of the file. */
static qs_status read_line(qs_text *text, int *length, qs_error *error) {
    for (int used = 0;;) {
        if (text->next == text->end)
            QS_TRY(refill(text, error));
        if (text->next == text->end) {
            *length = used ? used : -1;
            return QS_OK;
        }
        const char c = (char)text->buffer[text->next++];
        const bool second_half = c == '\n' && text->after_return;
        text->after_return = c == '\r';
        if (second_half)
            continue;
        if (c == '\n' || c == '\r') {
            *length = used;
            return QS_OK;
        }
        if (c == '\0')
            return QS_FAIL(error, QS_BAD_INPUT, "a zero byte; this is not text");
        if (used == QS_TEXT_MAX_LINE)
            return QS_FAIL(error, QS_BAD_INPUT, "the line is longer than the limit of %d bytes",
                           QS_TEXT_MAX_LINE);
        text->line[used++] = c;
    }
}

/* No-break spaces come with text that is pasted from a web page. */
static bool is_blank(const char *c) {
    return (unsigned char)*c <= ' ' || *c == '\xa0' || (*c == '\xc2' && c[1] == '\xa0');
}

static void split_words(qs_text *text, int length) {
    bool in_word = false;
    text->line[length] = '\0';
    for (char *c = text->line; *c; c++) {
        if (*c == '%' && text->skip_comments) {
            *c = '\0';
            return;
        }
        const bool blank = is_blank(c);
        if (blank)
            *c = '\0';
        else if (!in_word && text->word_count++ < QS_TEXT_MAX_WORDS)
            text->words[text->word_count - 1] = c;
        in_word = !blank;
    }
}

qs_status qs_text_next(qs_text *text, qs_error *error) {
    text->word_count = 0;
    for (int filler = 0, length; !text->word_count; filler += length + 1) {
        if (filler > MAX_FILLER)
            return QS_FAIL(error, QS_BAD_INPUT,
                           "comments and blank lines go on past the limit of %d bytes", MAX_FILLER);
        text->line_number++;
        QS_TRY(read_line(text, &length, error));
        if (length < 0) {
            text->line_number -= text->line_number > 1;
            return QS_OK;
        }
        split_words(text, length);
    }
    return QS_OK;
}

qs_status qs_text_real(qs_text *text, int word, double *value, qs_error *error) {
    char *spelling = text->words[word];
    if (qs_parse_real(spelling, value))
        return QS_OK;
    return QS_FAIL(error, QS_BAD_INPUT, "'%.40s' is not a finite number%s", qs_printable(spelling),
                   strchr(spelling, ',') ? "; write a decimal point, and no commas" : "");
}
