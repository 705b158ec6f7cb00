#include "lattice/formats/unsupported.h"

#define SAVE_AGAIN "; load it with MILC and save it in a current format"
#define UNPACK " data; decompress the file first"

/* A first word of 32 bits in either byte order. */
static const struct {
    uint32_t magic;
    const char *kind;
} magics[] = {
    {59354, "a gauge file in MILC's 1994 format (versions 1 to 4)" SAVE_AGAIN},
    {53546, "a gauge file in MILC's 1996 format" SAVE_AGAIN},
    {0x71626434, "a field in Fermilab's format" SAVE_AGAIN},
    {12781, "a MILC Wilson propagator"},
    {48291, "a MILC Wilson propagator of 1996"},
    {23209, "a MILC staggered propagator"},
};

static const struct {
    const char *bytes, *kind;
} prefixes[] = {
    {"20103\n", "a gauge file in MILC's ASCII format" SAVE_AGAIN},
    {"59354\n", "a gauge file in MILC's 1994 ASCII format" SAVE_AGAIN},
    {"\211HDF", "an HDF5 file"},
    {"BZh", "bzip2" UNPACK},
    {"\3757zXZ", "xz" UNPACK},
    {"\050\265\057\375", "zstd" UNPACK},
    {"version https://git-lfs", "a Git LFS pointer; fetch the file that it stands for"},
};

/* Some of MILC's files from Cray machines have integers of 64 bits. */
static bool starts_with(const qs_file_start *start, uint32_t magic) {
    return qs_load32(start->bytes, true) == magic || qs_load32(start->bytes, false) == magic ||
           qs_load64(start->bytes, true) == magic;
}

/* Big endian: the number of colours, four extents, the plaquette, and links in double precision. */
static bool is_hirep(const qs_file_start *start) {
    double bytes = 4 * sizeof(qs_su3);
    for (int i = 1; i <= 4; i++)
        bytes *= qs_load32(start->bytes + 4 * i, true);
    return qs_load32(start->bytes, true) == 3 && 28 + bytes == (double)start->size;
}

const char *qs_unsupported_kind(const qs_file_start *start) {
    for (size_t i = 0; i < sizeof magics / sizeof *magics; i++)
        if (starts_with(start, magics[i].magic))
            return magics[i].kind;
    for (size_t i = 0; i < sizeof prefixes / sizeof *prefixes; i++)
        if (!memcmp(start->bytes, prefixes[i].bytes, strlen(prefixes[i].bytes)))
            return prefixes[i].kind;
    return is_hirep(start) ? "a gauge file in HiRep's format; convert it to NERSC or ILDG" : NULL;
}
