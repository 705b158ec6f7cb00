# install, uninstall and dist.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib

to_prefix := $(DESTDIR)$(PREFIX)
to_lib := $(DESTDIR)$(LIBDIR)
to_doc := $(to_prefix)/share/doc/quarkshift
DOCUMENTS := $(wildcard README.md docs/*.md docs/*.png docs/examples/*.c docs/examples/*.py)

MAN_PAGE := $(BUILD)/quarkshift.1

$(MAN_PAGE): $(PROGRAM) src/make/quarkshift.1.in src/make/man-page.sh
	$(call announce,write)sh src/make/man-page.sh $(abspath $<) src/make/quarkshift.1.in >$@

.PHONY: install uninstall dist
install: all
	install -d "$(to_prefix)/bin" "$(to_prefix)/include" "$(to_prefix)/share/man/man1" \
	    "$(to_lib)/pkgconfig" "$(to_doc)/docs/examples"
	install -m 755 $(PROGRAM) "$(to_prefix)/bin"
	install -m 644 include/quarkshift.h "$(to_prefix)/include"
	install -m 644 $(MAN_PAGE) "$(to_prefix)/share/man/man1"
	install -m 644 $(STATIC_LIBRARY) $(SHARED_LIBRARY) "$(to_lib)"
	ln -sf $(notdir $(SHARED_LIBRARY)) "$(to_lib)/$(SONAME)"
	ln -sf $(SONAME) "$(to_lib)/libquarkshift.so"
	@sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' \
	    -e 's|@LIBS@|$(strip $(LIBS))|' src/make/quarkshift.pc.in >"$(to_lib)/pkgconfig/quarkshift.pc"
	@chmod 644 "$(to_lib)/pkgconfig/quarkshift.pc"
	@for file in $(DOCUMENTS); do install -m 644 $$file "$(to_doc)/$$file" || exit; done
	@sed -i 's|](\.\./include/|](../../../../include/|' "$(to_doc)"/docs/*.md

uninstall:
	rm -f "$(to_prefix)/bin/quarkshift" "$(to_prefix)/include/quarkshift.h" \
	    "$(to_prefix)/share/man/man1/quarkshift.1" "$(to_lib)/pkgconfig/quarkshift.pc" \
	    $(foreach file,$(notdir $(STATIC_LIBRARY) $(SHARED_LIBRARY)) $(SONAME) libquarkshift.so,"$(to_lib)/$(file)")
	@for file in $(DOCUMENTS); do rm -f "$(to_doc)/$$file"; done
	@rmdir "$(to_doc)/docs/examples" "$(to_doc)/docs" "$(to_doc)" 2>/dev/null || true

# The files that git tracks or, in an unpacked archive, all but what a build or a run has made.
list_sources = $(if $(wildcard .git),git ls-files,find Makefile README.md pyproject.toml .ci .clang-* .gitignore \
    include lattice src tests configs docs -type f ! -path 'configs/out*' ! -path 'configs/bench/*' \
    ! -path 'configs/demo-ensemble/*' ! -name '*.pyc' ! -name '*.so')

dist:
	@mkdir -p $(BUILD)
	$(list_sources) >$(BUILD)/dist.list
	tar -czf $(BUILD)/quarkshift-$(VERSION).tar.gz --owner=0 --group=0 \
	    --transform 's|^|quarkshift-$(VERSION)/|S' -T $(BUILD)/dist.list
