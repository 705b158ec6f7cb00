# Each tests/shims/NAME.c becomes a library that a test preloads into the program, to imitate a
# file system or a fault. CFLAGS are left out, since a sanitizer must be loaded by the program alone.

SHIMS := $(patsubst %.c,$(BUILD)/%.so,$(wildcard tests/shims/*.c))

$(SHIMS): $(BUILD)/%.so: %.c $(wildcard tests/shims/*.h)
	@mkdir -p $(@D)
	$(call announce,compile)$(CC) -std=c11 -O1 -g1 -fPIC -shared -I. $(WARNINGS) $< -ldl -o $@

$(patsubst %.c,$(BUILD)/%,$(wildcard tests/*/test_*.c)): | $(SHIMS)
