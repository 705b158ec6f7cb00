# variant.c is compiled once for each <instruction set>_<bits>_<columns in a pack>.
KERNEL_MACHINE := $(firstword $(subst -, ,$(shell $(CC) -dumpmachine)))
KERNEL_SETS_x86_64 := avx2_%_1 avx2_%_4 avx512_%_4
KERNEL_SETS_aarch64 := neon_%_1 neon_%_4
KERNEL_VARIANTS := $(foreach set,generic_%_1 generic_%_4 generic512_%_4 $(KERNEL_SETS_$(KERNEL_MACHINE)), \
    $(patsubst %,$(set),32 64))

KERNEL_FLAGS_generic := -Wno-psabi
# Only for tests, so built to compile quickly.
KERNEL_FLAGS_generic512 := -Wno-psabi -O0 -U_FORTIFY_SOURCE '-DINLINE=static inline'
KERNEL_FLAGS_avx2 := -mavx2 -mfma -mf16c
KERNEL_FLAGS_avx512 := $(KERNEL_FLAGS_avx2) -mavx512f -mavx512dq

# GCC interleaves the chains of multiply-adds only when asked, which is worth a tenth.
KERNEL_CFLAGS ?= $(call accepted,-fschedule-insns -fsched-pressure)

kernel_field = $(word $(2),$(subst _, ,$(1)))
kernel_flags = $(KERNEL_FLAGS_$(call kernel_field,$(1),1)) -DQS_TABLE=qs_kernels_$(1) \
    -DQS_ISA_HEADER='"lattice/simd/$(call kernel_field,$(1),1).h"' \
    -DQS_BITS=$(call kernel_field,$(1),2) -DQS_PACK=$(call kernel_field,$(1),3)

KERNEL_OBJECTS := $(KERNEL_VARIANTS:%=$(BUILD)/lattice/kernels/%.o)
LIBRARY_OBJECTS += $(KERNEL_OBJECTS)

$(KERNEL_OBJECTS): $(BUILD)/lattice/kernels/%.o: lattice/kernels/variant.c
	@mkdir -p $(@D)
	$(call announce,compile)$(CC) $(ALL_CFLAGS) $(KERNEL_CFLAGS) $(call kernel_flags,$*) -MMD -MP -c $< -o $@
