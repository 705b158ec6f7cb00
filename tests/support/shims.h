/* Running the program with libraries of tests/shims preloaded. Each takes its orders from the
 * environment, as the comment at its top explains. */
#ifndef TESTS_SUPPORT_SHIMS_H
#define TESTS_SUPPORT_SHIMS_H

/* Programs that this process starts from now on get tests/shims/NAME.c, besides the shims that were
 * named before. It also serves within the `prepare` of program_start, for that program alone. */
void preload_shim(const char *name);
/* Programs that start from now on get none. */
void forget_shims(void);

#endif
