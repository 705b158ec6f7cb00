# The libraries and the program.

CFLAGS ?= -O2 -g1

accepted = $(shell $(CC) -Werror $1 -fsyntax-only -x c /dev/null 2>/dev/null && echo $1)

# Clang warns of each `omp simd` loop that it leaves scalar, as it must under a sanitizer.
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
    -Wmissing-prototypes -Wvla -Wformat=2 -Wundef \
    $(if $(call accepted,-Wpass-failed),-Wno-pass-failed) $(if $(filter-out 0,$(WERROR)),-Werror)
INCLUDES := -I. -Iinclude -D_DEFAULT_SOURCE -D_XOPEN_SOURCE=700 -D_FILE_OFFSET_BITS=64 \
    $(call package_cflags,$(PACKAGES))
# Complex products without the library call that rescues infinities.
INLINE_COMPLEX := $(call accepted,-fcx-fortran-rules)
ALL_CFLAGS = -std=c11 -fopenmp -fPIC -fvisibility=hidden $(INLINE_COMPLEX) -fno-math-errno \
    $(WARNINGS) $(INCLUDES) $(CPPFLAGS) $(CFLAGS)
SERIAL_LIBS := $(call package_libs,$(PACKAGES)) $(LDLIBS) -lm
LIBS := $(MPI_LIBS) $(SERIAL_LIBS)
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS) $(filter %.o %.a,$^) $(LIBS) -o $@

PROGRAM := $(BUILD)/quarkshift
STATIC_LIBRARY := $(BUILD)/libquarkshift.a
SHARED_LIBRARY := $(BUILD)/libquarkshift.so.$(VERSION)
# The number rises only if a released function changes or goes.
SONAME := libquarkshift.so.0

objects_of = $(patsubst %.c,$(BUILD)/%.o,$1)
UNUSED_COMM := lattice/core/comm_$(if $(filter 1,$(MPI)),serial,mpi).c
LIBRARY_SOURCES := $(filter-out src/cli/% src/process/% src/python/% lattice/kernels/variant.c \
    $(UNUSED_COMM),$(sort $(wildcard lattice/*/*.c src/*/*.c)))
LIBRARY_OBJECTS := $(call objects_of,$(LIBRARY_SOURCES))
PROGRAM_OBJECTS := $(call objects_of,$(sort $(wildcard src/cli/*.c src/process/*.c)))

-include lattice/kernels/kernels.mk

# A settings file is rewritten when its text changes, so that what depends on it is remade.
settings.compile := $(CC) $(filter-out -Werror,$(ALL_CFLAGS)) $(KERNEL_CFLAGS)
settings.link := $(LDFLAGS) $(LIBS) $(LIBRARY_OBJECTS) $(PROGRAM_OBJECTS)
settings.mpi := $(MPI_CFLAGS)
$(BUILD)/%.settings: export SETTINGS = $(settings.$*)
$(foreach kind,compile link mpi python,$(BUILD)/$(kind).settings): $(BUILD)/%.settings: FORCE
	@mkdir -p $(@D)
	@printf '%s\n' "$$SETTINGS" | cmp -s - $@ || printf '%s\n' "$$SETTINGS" >$@

# One line for each file, or none under -s or for the demo; V=1 shows the commands.
QUIET := $(findstring s,$(firstword -$(MAKEFLAGS)))$(filter demo,$(GOALS))
announce = $(if $(filter 1,$(V)),,@$(if $(QUIET),,echo '$1 $@';))

$(BUILD)/%.o: %.c $(BUILD)/compile.settings
	@mkdir -p $(@D)
	$(call announce,compile)$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(LIBRARY_OBJECTS): $(BUILD)/compile.settings
# Ranks that were built for different CPUs must still round the Krylov coefficients alike.
$(BUILD)/src/krylov/%.o: ALL_CFLAGS += -ffp-contract=off
$(patsubst %,$(BUILD)/%.o,lattice/gauge/fixing_kernels lattice/gauge/link_smearing \
    lattice/gauge/su3_maps src/measure/mesons src/measure/nucleon): \
    ALL_CFLAGS += -ffp-contract=fast
$(BUILD)/lattice/core/comm_mpi.o: $(BUILD)/mpi.settings
$(BUILD)/lattice/core/comm_mpi.o: ALL_CFLAGS += $(MPI_CFLAGS)

$(BUILD)/%.a: $(BUILD)/link.settings
	@mkdir -p $(@D)
	$(call announce,archive)rm -f $@ && $(AR) rcs $@ $(filter %.o,$^)

$(STATIC_LIBRARY): $(LIBRARY_OBJECTS)

$(SHARED_LIBRARY): $(LIBRARY_OBJECTS) src/make/exports.map $(BUILD)/link.settings
	$(call announce,link)$(LINK) -shared -Wl,-soname,$(SONAME),--version-script=src/make/exports.map
	@ln -sf $(@F) $(BUILD)/$(SONAME) && ln -sf $(SONAME) $(BUILD)/libquarkshift.so

$(PROGRAM): $(PROGRAM_OBJECTS) $(STATIC_LIBRARY)
	$(call announce,link)$(LINK)

-include $(wildcard $(foreach top,lattice src tests,$(BUILD)/$(top)/*/*.d $(BUILD)/$(top)/*/*/*.d))
