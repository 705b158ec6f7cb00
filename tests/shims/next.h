/* For a shim, which defines _GNU_SOURCE first. */
#ifndef TESTS_SHIMS_NEXT_H
#define TESTS_SHIMS_NEXT_H

#include <dlfcn.h>

/* The function of that name in the next shim, or else in the C library. */
#define NEXT(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))

#endif
