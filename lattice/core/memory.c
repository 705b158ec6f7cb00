#include "lattice/core/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { LINE = 64, PAGE = 4096, HUGE_PAGE = 2 << 20 };

/* Lies just before each block. */
typedef struct block_header {
    void *start;
    size_t mapped; /* 0 for a block from the heap */
} block_header;

static void *place_block(char *start, size_t offset, size_t mapped) {
    const block_header header = {start, mapped};
    memcpy(start + offset - sizeof header, &header, sizeof header);
    return start + offset;
}

static void *allocate_pages(size_t bytes) {
    const size_t mapped = bytes + HUGE_PAGE / 8;
    char *start = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE
    madvise(start, mapped, MADV_HUGEPAGE);
#endif
    /* Fields that are streamed together must not start in the same cache set. */
    const size_t stagger = (size_t)(((uintptr_t)start / PAGE * 0x9e3779b97f4a7c15ULL) >> 53);
    return place_block(start, LINE * (1 + stagger), mapped);
}

void *qs_allocate(int64_t count, size_t size) {
    if (count < 0 || (size && (uint64_t)count > SIZE_MAX / 2 / size))
        return NULL;
    const size_t bytes = ((size_t)count * size + LINE - 1) / LINE * LINE;
    /* Under AddressSanitizer every block comes from the heap, where it is watched. */
#ifdef __SANITIZE_ADDRESS__
    const size_t largest_on_heap = SIZE_MAX;
#else
    const size_t largest_on_heap = HUGE_PAGE;
#endif
    if (bytes > largest_on_heap)
        return allocate_pages(bytes);
    char *start = aligned_alloc(LINE, bytes + LINE);
    return start ? memset(place_block(start, LINE, 0), 0, bytes) : NULL;
}

void qs_release(void *block) {
    if (!block)
        return;
    block_header header;
    memcpy(&header, (char *)block - sizeof header, sizeof header);
    if (header.mapped)
        munmap(header.start, header.mapped);
    else
        free(header.start);
}
