# docs/install.md and docs/testing.md describe the targets and settings.

BUILD ?= build
VERSION := $(shell sed -n 's/.*define QS_VERSION "\(.*\)"/\1/p' include/quarkshift.h)
GOALS := $(or $(MAKECMDGOALS),all)

# All cores, unless -j or an outer make says otherwise. nproc would obey OMP_NUM_THREADS.
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell OMP_NUM_THREADS= nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
endif
MAKEFLAGS += --no-builtin-rules --no-print-directory

ifneq ($(and $(filter deps clean,$(GOALS)),$(word 2,$(GOALS))),)

# deps and clean change what make would find, so each goal gets a make of its own, deps first.
.PHONY: $(GOALS) in-turn
$(GOALS): in-turn
	@:
in-turn:
	@for goal in $(filter deps,$(GOALS)) $(filter-out deps,$(GOALS)); do \
	    $(MAKE) $$goal DEPS_FOR='$(GOALS)' || exit; done

else

.PHONY: all demo clean FORCE
.DELETE_ON_ERROR:
all:

include src/make/dependencies.mk
include src/make/build.mk
include src/make/python.mk
include src/make/install.mk
include src/make/test.mk
include src/make/lint.mk

all: $(PROGRAM) $(STATIC_LIBRARY) $(SHARED_LIBRARY) $(MAN_PAGE)

# The demo's build names no files, so this line explains the wait.
ifneq ($(filter demo,$(GOALS)),)
$(if $(wildcard $(PROGRAM)),,$(info building $(PROGRAM)))
endif

demo: $(PROGRAM)
	@bash src/make/demo.sh $(PROGRAM)

clean:
	rm -rf $(BUILD)

endif
