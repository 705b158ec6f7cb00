# The tests. Each run of a test program is a target, so they run in parallel; it leaves a log and
# a .result file with its numbers of passed, failed and skipped tests.

.PHONY: test test-ranks test-sanitized test-public test-interop test-neon fuzz fuzzers

OPEN_MPI_FLAGS := --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 \
    --mca btl self,vader --mca btl_vader_single_copy_mechanism none --mca mpi_yield_when_idle 1
MPIRUN ?= mpirun $(if $(shell mpirun --version 2>/dev/null | grep -i open-mpi),$(OPEN_MPI_FLAGS))
# MPI libraries leak, which a sanitizer would lay at our door.
LAUNCHER = $(if $(filter 1,$(MPI)),env LSAN_OPTIONS=detect_leaks=0 $(MPIRUN))
RANK_COUNTS := $(if $(filter 1,$(MPI)),1 2 4)

# Two threads find races; sleeping ones let many tests share the cores.
TEST_ENVIRONMENT = OMP_NUM_THREADS=$(or $(OMP_NUM_THREADS),2) OMP_WAIT_POLICY=passive \
    OPENBLAS_NUM_THREADS=1 QUARKSHIFT_PROGRAM='$(abspath $(PROGRAM))' \
    QUARKSHIFT_MPIRUN='$(LAUNCHER)' $(if $(DATA),QUARKSHIFT_PUBLIC_DATA='$(DATA)')
RUN_TEST = @$(TEST_ENVIRONMENT) sh tests/support/run-test.sh $@
# With NO_SKIPS=1, a skipped test is an error.
SUM_UP = @awk '{ passed += $$1; failed += $$2; skipped += $$3 } END { \
    print passed + 0 " passed, " failed + 0 " failed, " skipped + 0 " skipped"; \
    exit failed || !passed || (skipped && "$(NO_SKIPS)" == 1) }' /dev/null $(filter %.result,$^)

# ---- Check programs ----

# AREAS='formats solver' keeps to those folders of tests/.
AREAS ?= $(filter-out public neon,$(notdir $(wildcard tests/*)))
tests_in = $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard $(1:%=tests/%/test_*.c))))
MPI_TESTS := $(call tests_in,$(filter mpi,$(AREAS)))
TESTS := $(call tests_in,$(filter-out mpi,$(AREAS)))

$(BUILD)/tests/%.o: ALL_CFLAGS += $(call package_cflags,check) $(MPI_CFLAGS)
$(BUILD)/tests/support.a: $(call objects_of,$(wildcard tests/support/*.c))

$(call tests_in,*): %: %.o $(BUILD)/tests/support.a $(STATIC_LIBRARY)
	$(call announce,link)$(LINK) $(call package_libs,check)

$(BUILD)/tests/%.result: $(BUILD)/tests/% $(PROGRAM) FORCE
	$(RUN_TEST) $<

define rule_on_ranks
$(BUILD)/tests/%.on-$1.result: $(BUILD)/tests/% $(PROGRAM) FORCE
	$$(RUN_TEST) env OMP_NUM_THREADS=1 $$(LAUNCHER) -np $1 $$<
endef
$(foreach ranks,$(RANK_COUNTS),$(eval $(call rule_on_ranks,$(ranks))))

# Without MPI, each program of tests/mpi counts as one skipped test.
$(BUILD)/tests/%.no-mpi.result: FORCE
	@mkdir -p $(@D)
	@echo 0 0 1 >$@ && echo 'skipped $(BUILD)/tests/$*: this build has no MPI'

RESULTS := $(TESTS:=.result) $(addsuffix .$(if $(RANK_COUNTS),on-1,no-mpi).result,$(MPI_TESTS))
SPLIT_RESULTS := $(foreach ranks,$(filter-out 1,$(RANK_COUNTS)),$(MPI_TESTS:=.on-$(ranks).result))

include tests/release/release.mk
-include tests/shims/shims.mk

# ---- The Python package, as pip installs it from this build ----

PACKAGE_VENV := $(BUILD)/python/venv
PIP_INSTALL := pip install -q --disable-pip-version-check --no-compile

$(PACKAGE_VENV)/tests.installed: tests/python/requirements.txt $(PACKAGE_VENV)/bin/pip
	@$(@D)/bin/$(PIP_INSTALL) -r $<
	@touch $@

$(PACKAGE_VENV)/package.installed: $(PACKAGE_VENV)/tests.installed $(PYTHON_MODULE) $(PROGRAM) \
    pyproject.toml $(wildcard src/python/*.py src/python/quarkshift/*.py*)
	@QUARKSHIFT_BUILD='$(BUILD)' $(@D)/bin/$(PIP_INSTALL) --no-build-isolation --no-deps \
	    --force-reinstall .
	@touch $@

$(BUILD)/tests/python/pytest.result: $(PACKAGE_VENV)/package.installed FORCE
	@mkdir -p $(@D)
	$(RUN_TEST) $(PACKAGE_VENV)/bin/pytest -q -rs -p no:cacheprovider tests/python $(PYTEST_FLAGS)

# It is the longest, so it goes first. Python cannot load a sanitized module.
ifeq ($(findstring -fsanitize,$(CFLAGS)),)
RESULTS := $(if $(filter python,$(AREAS)),$(BUILD)/tests/python/pytest.result) $(RESULTS)
endif

# Ranks that wait for each other crawl beside other work, so these runs come last, one by one.
ifneq ($(filter test,$(GOALS)),)
$(foreach result,$(SPLIT_RESULTS),$(eval $(result): | $(RESULTS))$(eval RESULTS += $(result)))
endif

test: $(RESULTS)
	$(SUM_UP)

# A short trial of another MPI.
test-ranks: $(patsubst %,$(BUILD)/tests/mpi/test_%.on-2.result,threads split_files split_propagators)
	$(SUM_UP)

# The kernels keep only the checks of their heap accesses: with all checks they run ten times slower.
SANITIZED_KERNELS := -O2 -fno-sanitize=undefined -fno-sanitize-address-use-after-scope \
    $(call accepted,--param=asan-stack=0)

test-sanitized:
	@$(MAKE) test BUILD=$(BUILD)/sanitized KERNEL_CFLAGS='$(SANITIZED_KERNELS)' \
	    CFLAGS='-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all'

ifneq ($(filter test-public,$(GOALS)),)
ifeq ($(shell test -d '$(DATA)' && echo found),)
$(error make test-public needs DATA=folder, with the files that docs/testing.md lists)
endif
endif

test-public: $(addsuffix .result,$(call tests_in,public))
	$(SUM_UP)

# ---- Other people's readers, in an environment of their own: they need an old NumPy ----

VENV := $(BUILD)/venv

$(VENV)/bin/pip $(PACKAGE_VENV)/bin/pip: %/bin/pip:
	@$(PYTHON) -m venv $*

$(VENV)/interop.installed: tests/interop/requirements.txt $(VENV)/bin/pip
	$(VENV)/bin/$(PIP_INSTALL) -r $<
	sh tests/interop/install-pyquda-io.sh $(VENV)
	@touch $@

test-interop: $(PROGRAM) $(VENV)/interop.installed
	@$(TEST_ENVIRONMENT) $(VENV)/bin/python -B -m pytest -q -rs -p no:cacheprovider tests/interop

# ---- The NEON kernels, cross-compiled and emulated. Each tests/neon/*.c is a plain program. ----

NEON_CC ?= aarch64-linux-gnu-gcc
NEON_RUN ?= qemu-aarch64 -L /usr/aarch64-linux-gnu
NEON_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/neon/*.c))

test-neon:
	@$(MAKE) BUILD=$(BUILD)/neon CC=$(NEON_CC) MPI=0 PACKAGES= neon-results

.PHONY: neon-results
neon-results: $(NEON_TESTS:=.emulated.result)
	$(SUM_UP)

# The parts of the library and of the test support that need no other library.
SMEARING_SOURCES := $(wildcard $(patsubst %,lattice/gauge/%.c,gauge link_smearing* su3_* folding))
NEON_SUPPORT := $(patsubst %,tests/support/%.c,fields reference schur_check block_checks)
$(BUILD)/operator.a: $(call objects_of,$(SMEARING_SOURCES) $(NEON_SUPPORT)) \
    $(filter $(foreach folder,core simd kernels dirac,$(BUILD)/lattice/$(folder)/%),$(LIBRARY_OBJECTS))

$(NEON_TESTS): %: %.o $(BUILD)/operator.a
	$(call announce,link)$(LINK)

$(BUILD)/tests/%.emulated.result: $(BUILD)/tests/% FORCE
	$(RUN_TEST) $(NEON_RUN) $<

# ---- libFuzzer: each target runs for FUZZ_SECONDS from seeds that the program makes ----

FUZZ_SECONDS ?= 10
FUZZ_CC ?= clang
FUZZERS ?= $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_CFLAGS := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all

fuzzers:
	@$(MAKE) BUILD=$(BUILD)/fuzz CC=$(FUZZ_CC) MPI=0 CFLAGS='$(FUZZ_CFLAGS)' \
	    $(FUZZERS:%=$(BUILD)/fuzz/fuzz_%)

# Only what the parsers reach: instrumented arithmetic is slow to compile.
PARSER_SOURCES := lattice/dirac/action.c $(SMEARING_SOURCES) lattice/core/% lattice/files/% lattice/formats/% \
    lattice/gauge/link_smearing_rules.c lattice/gauge/su3_maps.c \
    lattice/gauge/gauge.c lattice/gauge/observables.c src/sparse/%_matrix.c src/sparse/matrix_market.c \
    src/results/% src/runfile/% src/sparse/csr.c src/krylov/options.c src/measure/source% src/measure/smearing.c \
    src/report/arguments.c src/report/channels.c src/report/kinds.c
$(BUILD)/parsers.a: $(call objects_of,$(filter $(PARSER_SOURCES),$(LIBRARY_SOURCES)))

$(FUZZERS:%=$(BUILD)/fuzz_%): $(BUILD)/%: $(BUILD)/tests/fuzz/%.o $(BUILD)/parsers.a
	$(call announce,link)$(LINK) -fsanitize=fuzzer

$(BUILD)/fuzz/%.result: tests/fuzz/seeds_%.sh fuzzers $(PROGRAM)
	@rm -rf $(@D)/seeds/$* && mkdir -p $(@D)/seeds/$* $(@D)/corpus/$*
	@$(TEST_ENVIRONMENT) bash $< $(abspath $(PROGRAM) $(@D)/seeds/$*) >$(@D)/$*.seeds.log 2>&1 || \
	    { cat $(@D)/$*.seeds.log; exit 1; }
	@OMP_NUM_THREADS=1 TEST_SECONDS=0 sh tests/support/run-test.sh $@ $(@D)/fuzz_$* \
	    -max_total_time=$(FUZZ_SECONDS) -timeout=30 -artifact_prefix=$(@D)/$*- \
	    $(@D)/corpus/$* $(@D)/seeds/$*

fuzz: $(FUZZERS:%=$(BUILD)/fuzz/%.result)
	$(SUM_UP)
