# Formatting and static checks.

.PHONY: lint lint-format lint-folders lint-tidy lint-shell lint-python format

PYTHON_LINTERS := ruff==0.8.6 mypy==2.5.0 types-tqdm
FOLDERS := include lattice src tests docs
C_FILES = $(sort $(shell find $(FOLDERS) -name '*.[ch]'))
TIDY_SOURCES := $(filter-out lattice/kernels/variant.c $(if $(filter 0,$(MPI)),%/comm_mpi.c), \
    $(wildcard lattice/*/*.c src/*/*.c tests/*/*.c docs/examples/*.c))
# The kernels' body is the same in all variants; these cover each of its branches.
TIDY_KERNELS := $(filter generic_32_1 generic_64_4 avx2_32_4 avx2_64_1 avx512_32_4 avx512_64_4 neon_%_4, \
    $(KERNEL_VARIANTS))
# The path analysis gives each function a third of the steps of clang's shallow mode.
ANALYSER := -Xclang -analyzer-config -Xclang max-nodes=25000
TIDY = clang-tidy --quiet $1 -- -std=c11 -fopenmp $(INCLUDES) $(CPPFLAGS) $(MPI_CFLAGS) \
    $(PYTHON_CFLAGS) $(ANALYSER) -fno-caret-diagnostics

lint: lint-format lint-folders lint-shell lint-python lint-tidy

format:
	@clang-format -i $(C_FILES)

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

lint-folders:
	@sh src/make/check-folders.sh lattice src

lint-tidy: $(TIDY_SOURCES:%=tidy/%) $(TIDY_KERNELS:%=tidy-kernels/%)

tidy/%: FORCE
	@$(call TIDY,$*)

tidy-kernels/%: FORCE
	@$(call TIDY,lattice/kernels/variant.c) $(call kernel_flags,$*)

lint-shell:
	@shellcheck .ci/run $(shell find $(FOLDERS) .ci -name '*.sh')

$(PACKAGE_VENV)/lint.installed: $(PACKAGE_VENV)/tests.installed src/make/lint.mk
	@$(@D)/bin/$(PIP_INSTALL) $(PYTHON_LINTERS)
	@touch $@

lint-python: $(PACKAGE_VENV)/lint.installed
	@$(<D)/bin/ruff check --no-cache --quiet $(FOLDERS)
	@$(<D)/bin/ruff format --no-cache --quiet --diff $(FOLDERS)
	@$(<D)/bin/mypy --no-error-summary --cache-dir $(BUILD)/python/mypy
