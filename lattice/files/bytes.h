/* Integers and reals as files store them, at any alignment. */
#ifndef QS_FILES_BYTES_H
#define QS_FILES_BYTES_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define QS_HOST_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

static inline uint32_t qs_load32(const unsigned char *bytes, bool big_endian) {
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return big_endian == QS_HOST_BIG_ENDIAN ? word : __builtin_bswap32(word);
}

static inline uint64_t qs_load64(const unsigned char *bytes, bool big_endian) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return big_endian == QS_HOST_BIG_ENDIAN ? word : __builtin_bswap64(word);
}

static inline void qs_store32(unsigned char *bytes, uint32_t word, bool big_endian) {
    word = big_endian == QS_HOST_BIG_ENDIAN ? word : __builtin_bswap32(word);
    memcpy(bytes, &word, sizeof word);
}

static inline void qs_store64(unsigned char *bytes, uint64_t word, bool big_endian) {
    word = big_endian == QS_HOST_BIG_ENDIAN ? word : __builtin_bswap64(word);
    memcpy(bytes, &word, sizeof word);
}

typedef struct qs_encoding {
    int precision; /* 32 or 64 */
    bool big_endian;
} qs_encoding;

/* `reals` holds `count` doubles, or half as many complex numbers. */
static inline void qs_decode_reals(qs_encoding encoding, const unsigned char *bytes, size_t count,
                                   void *reals) {
    for (size_t i = 0; i < count; i++) {
        union {
            uint64_t bits;
            double value;
        } wide;
        if (encoding.precision == 64) {
            wide.bits = qs_load64(bytes + 8 * i, encoding.big_endian);
        } else {
            const union {
                uint32_t bits;
                float value;
            } narrow = {qs_load32(bytes + 4 * i, encoding.big_endian)};
            wide.value = narrow.value;
        }
        memcpy((char *)reals + 8 * i, &wide, sizeof wide);
    }
}

static inline void qs_encode_reals(qs_encoding encoding, const void *reals, size_t count,
                                   unsigned char *bytes) {
    for (size_t i = 0; i < count; i++) {
        union {
            uint64_t bits;
            double value;
        } wide;
        memcpy(&wide, (const char *)reals + 8 * i, sizeof wide);
        if (encoding.precision == 64) {
            qs_store64(bytes + 8 * i, wide.bits, encoding.big_endian);
        } else {
            const union {
                float value;
                uint32_t bits;
            } narrow = {(float)wide.value};
            qs_store32(bytes + 4 * i, narrow.bits, encoding.big_endian);
        }
    }
}

#endif
