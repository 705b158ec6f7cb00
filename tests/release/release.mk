# Programs written for each release, on today's shared library. Each example is built with that
# release's header, as a binary of that time was, and with today's.

link_as_user = $(CC) -std=c11 -Wall -Werror $(CFLAGS) -I$1 $< $(LDFLAGS) $(SHARED_LIBRARY) -lm \
    -Wl,-rpath,$(abspath $(BUILD)) -o $@

# $1 is the release's folder.
define release_rules
$(BUILD)/$1/%-old: $1/examples/%.c $(SHARED_LIBRARY)
	@mkdir -p $$(@D)
	$$(call announce,link)$$(call link_as_user,$1/include)

$(BUILD)/$1/%-new: $1/examples/%.c $(SHARED_LIBRARY) include/quarkshift.h
	@mkdir -p $$(@D)
	$$(call announce,link)$$(call link_as_user,include)

$(BUILD)/$1/header.c: tests/release/header-check.sh $1/include/quarkshift.h
	@mkdir -p $$(@D)
	@sh $$^ >$$@

$(BUILD)/$1/header: $(BUILD)/$1/header.c $(SHARED_LIBRARY) include/quarkshift.h
	$$(call announce,link)$$(call link_as_user,include)

RELEASE_RESULTS.$1 := $(BUILD)/$1/header.result $(foreach header,old new, \
    $(patsubst $1/examples/%.c,$(BUILD)/$1/%-$(header).result,$(wildcard $1/examples/*.c)))

$$(RELEASE_RESULTS.$1): %.result: % FORCE
	$$(RUN_TEST) $$< $1/gauge/nersc.64

RESULTS += $$(if $(filter release,$(AREAS)),$$(RELEASE_RESULTS.$1))
endef
$(foreach release,$(wildcard tests/release/*.*.*/include),$(eval $(call release_rules,$(release:/include=))))
