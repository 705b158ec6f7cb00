# The libraries that the build needs: finding them, naming the missing ones, installing them.

PKG_CONFIG ?= pkg-config
has_package = $(shell $(PKG_CONFIG) --exists $1 2>/dev/null && echo $1)
package_cflags = $(patsubst -I%,-isystem %,$(if $(strip $1),$(shell $(PKG_CONFIG) --cflags $1 2>/dev/null)))
package_libs = $(if $(strip $1),$(shell $(PKG_CONFIG) --libs $1 2>/dev/null))

# By their pkg-config names, and the Debian package of each.
PACKAGES ?= fftw3 lapacke blas yaml-0.1 hdf5 zlib libcjson
debian.fftw3 := libfftw3-dev
debian.lapacke := liblapacke-dev
debian.blas := libopenblas-dev
debian.yaml-0.1 := libyaml-dev
debian.hdf5 := libhdf5-dev
debian.zlib := zlib1g-dev
debian.libcjson := libcjson-dev
debian.check := check

# What `make deps GOAL` adds for a goal.
debian_for.lint := clang-format clang-tidy libomp-dev shellcheck
debian_for.format := clang-format
debian_for.fuzz := clang libclang-rt-dev libomp-dev
debian_for.test-neon := gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user

DEBIAN_PACKAGES := build-essential pkg-config python3-dev python3-venv \
    $(foreach package,$(PACKAGES) check,$(debian.$(package))) \
    $(if $(filter 0,$(MPI)),,libopenmpi-dev openmpi-bin) \
    $(foreach goal,$(DEPS_FOR),$(debian_for.$(goal)))

.PHONY: deps
deps:
	@sh src/make/install-packages.sh $(DEBIAN_PACKAGES)

# A compiler wrapper such as mpicc needs no package.
ifneq ($(MPI),0)
MPI_HEADER_FOUND := $(shell $(CC) $(CPPFLAGS) -E -include mpi.h -x c /dev/null >/dev/null 2>&1 && echo 1)
MPI_PACKAGE ?= $(if $(MPI_HEADER_FOUND),,$(or $(call has_package,mpi-c),$(call has_package,ompi-c),$(call has_package,mpich)))
MPI_CFLAGS := $(call package_cflags,$(MPI_PACKAGE))
MPI_LIBS := $(call package_libs,$(MPI_PACKAGE))
MPI ?= $(if $(MPI_HEADER_FOUND)$(MPI_LIBS),1,0)
endif

ifneq ($(filter-out 0 1,$(MPI)),)
$(error MPI takes 0 or 1, not '$(MPI)')
endif

# The ending of a module's name, and the folder of Python.h.
PYTHON ?= python3
PYTHON_FACTS := $(shell '$(PYTHON)' -c 'import sysconfig as s; \
    print(s.get_config_var("EXT_SUFFIX"), s.get_path("include"))' 2>/dev/null)
PYTHON_INCLUDE := $(word 2,$(PYTHON_FACTS))

COMPILING := $(filter-out deps clean dist uninstall format,$(GOALS))
ifneq ($(COMPILING),)
NEEDED := $(PACKAGES) $(if $(filter test test-ranks test-public lint $(BUILD)/tests/%,$(GOALS)),check)
MISSING := $(strip \
    $(if $(shell command -v $(firstword $(CC))),,the compiler $(CC);) \
    $(if $(shell command -v $(PKG_CONFIG)),,pkg-config;) \
    $(foreach package,$(NEEDED),$(if $(call has_package,$(package)),,$(package)$(if $(debian.$(package)), ($(debian.$(package))));)) \
    $(if $(filter python-parts test lint,$(GOALS)),$(if $(wildcard $(PYTHON_INCLUDE)/Python.h),,Python.h (python3-dev);)) \
    $(if $(filter 1,$(MPI)),$(if $(MPI_HEADER_FOUND)$(MPI_LIBS),,MPI (libopenmpi-dev);)))
ifneq ($(MISSING),)
$(error not found: $(MISSING) run 'make deps' on Debian or Ubuntu, or see docs/install.md)
endif
endif
