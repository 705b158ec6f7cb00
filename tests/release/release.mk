# Programs written for release 0.1.0, on today's shared library. Each example is built with that
# release's header, as a binary of that time was, and with today's.

RELEASE := tests/release/0.1.0
RELEASE_BUILD := $(BUILD)/$(RELEASE)
RELEASE_PROGRAMS := $(RELEASE_BUILD)/header \
    $(foreach name,propagator shifted,$(RELEASE_BUILD)/$(name)-old $(RELEASE_BUILD)/$(name)-new)
link_as_user = $(CC) -std=c11 -Wall -Werror $(CFLAGS) -I$1 $< $(LDFLAGS) $(SHARED_LIBRARY) \
    -Wl,-rpath,$(abspath $(BUILD)) -o $@

$(RELEASE_BUILD)/%-old: $(RELEASE)/examples/%.c $(SHARED_LIBRARY)
	@mkdir -p $(@D)
	$(call announce,link)$(call link_as_user,$(RELEASE)/include)

$(RELEASE_BUILD)/%-new: $(RELEASE)/examples/%.c $(SHARED_LIBRARY) include/quarkshift.h
	@mkdir -p $(@D)
	$(call announce,link)$(call link_as_user,include)

$(RELEASE_BUILD)/header.c: tests/release/header-check.sh $(RELEASE)/include/quarkshift.h
	@mkdir -p $(@D)
	@sh $^ >$@

$(RELEASE_BUILD)/header: $(RELEASE_BUILD)/header.c $(SHARED_LIBRARY) include/quarkshift.h
	$(call announce,link)$(call link_as_user,include)

$(RELEASE_PROGRAMS:=.result): %.result: % FORCE
	$(RUN_TEST) $< $(if $(findstring propagator,$(@F)),$(RELEASE)/gauge/nersc.64)

RESULTS += $(if $(filter release,$(AREAS)),$(RELEASE_PROGRAMS:=.result))
