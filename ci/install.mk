PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share

VERSION := $(shell sed -n 's/.*define TV_VERSION "\(.*\)"/\1/p' lib/include/tiffvet/core.h)
# Raised only by a release that breaks programs linked with an earlier one.
ABI_VERSION := 0

LIBRARY_NAMES := tiffvet tiffvet-unpack $(if $(HAVE_DECODE),tiffvet-decode)
SHARED_LIBS := $(LIBRARY_NAMES:%=$(BUILD)/lib%.so.$(VERSION))
HEADERS := $(filter-out $(if $(HAVE_DECODE),,%/decode.h),$(wildcard lib/include/tiffvet/*.h))

LINK_SHARED = $(CC) $(CFLAGS) $(filter-out -pie,$(HARDENING_LDFLAGS)) $(LDFLAGS) -shared \
	-Wl,-soname,$(@F:.$(VERSION)=.$(ABI_VERSION))

$(BUILD)/libtiffvet.so.$(VERSION): $(call objects,$(LIB_SOURCES))
	$(LINK_SHARED) $^ -o $@

$(BUILD)/libtiffvet-decode.so.$(VERSION): $(call objects,$(DECODE_SOURCES)) \
		$(BUILD)/libtiffvet.so.$(VERSION)
	$(LINK_SHARED) $^ $(DECODE_LDLIBS) -o $@

$(BUILD)/libtiffvet-unpack.so.$(VERSION): $(call objects,$(UNPACK_SOURCES))
	$(LINK_SHARED) $^ $(UNPACK_LDLIBS) -o $@

.PHONY: shared-libraries
all shared-libraries: $(SHARED_LIBS)

PC_tiffvet := 'Description: Strict checker and parser of TIFF and JPEG files'
PC_tiffvet-decode := 'Description: Pixels from TIFF and JPEG files that tiffvet has checked' \
	'Requires: tiffvet = $(VERSION)' 'Libs.private: $(DECODE_LDLIBS)'
PC_tiffvet-unpack := 'Description: Zstandard and LZMA for tiffvet, through libzstd and liblzma' \
	'Requires: tiffvet = $(VERSION)' 'Libs.private: $(UNPACK_LDLIBS)'

# pkg-config wants a backslash before a space in a path.
define install_library
	install -m 644 $(BUILD)/lib$(1).a $(BUILD)/lib$(1).so.$(VERSION) '$(DESTDIR)$(LIBDIR)'
	ln -sf lib$(1).so.$(VERSION) '$(DESTDIR)$(LIBDIR)/lib$(1).so.$(ABI_VERSION)'
	ln -sf lib$(1).so.$(ABI_VERSION) '$(DESTDIR)$(LIBDIR)/lib$(1).so'
	printf '%s\n' 'prefix=$(PREFIX)' 'libdir=$(LIBDIR)' 'includedir=$(INCLUDEDIR)' '' \
		'Name: $(1)' 'Version: $(VERSION)' $(PC_$(1)) 'Cflags: -I$${includedir}' \
		'Libs: -L$${libdir} -l$(1)' | sed '1,3s/ /\\ /g' >'$(DESTDIR)$(LIBDIR)/pkgconfig/$(1).pc'
	chmod 644 '$(DESTDIR)$(LIBDIR)/pkgconfig/$(1).pc'

endef

MAN_DIR = $(DESTDIR)$(DATADIR)/man/man1
COMPLETION_DIR = $(DESTDIR)$(DATADIR)/bash-completion/completions

.PHONY: install uninstall dist deb abi-baseline portability
install: all ## install the command, libraries, headers and manual: [PREFIX=] [DESTDIR=]
	umask 022 && mkdir -p '$(DESTDIR)$(BINDIR)' '$(DESTDIR)$(LIBDIR)/pkgconfig' \
		'$(DESTDIR)$(INCLUDEDIR)/tiffvet' '$(MAN_DIR)' '$(COMPLETION_DIR)'
	install -m 755 $(TIFFVET) '$(DESTDIR)$(BINDIR)'
	install -m 644 $(HEADERS) '$(DESTDIR)$(INCLUDEDIR)/tiffvet'
	install -m 644 cli/tiffvet.1 '$(MAN_DIR)'
	install -m 644 cli/completion.bash '$(COMPLETION_DIR)/tiffvet'
	$(foreach name,$(LIBRARY_NAMES),$(call install_library,$(name)))

uninstall: ## remove what install put there
	$(RM) '$(DESTDIR)$(BINDIR)/tiffvet' '$(MAN_DIR)/tiffvet.1' '$(COMPLETION_DIR)/tiffvet'
	$(RM) $(foreach name,tiffvet tiffvet-decode tiffvet-unpack, \
		'$(DESTDIR)$(LIBDIR)/pkgconfig/$(name).pc' \
		$(foreach end,a so so.$(ABI_VERSION) so.$(VERSION),'$(DESTDIR)$(LIBDIR)/lib$(name).$(end)'))
	$(RM) $(foreach header,$(wildcard lib/include/tiffvet/*.h), \
		'$(DESTDIR)$(INCLUDEDIR)/tiffvet/$(notdir $(header))')
	rmdir '$(DESTDIR)$(INCLUDEDIR)/tiffvet' 2>/dev/null || true

dist: ## pack the sources as build/tiffvet-VERSION.tar.gz
	@ci/make-dist $(BUILD) $(VERSION)

deb: all ## make a Debian package in build/
	+@ci/make-deb $(BUILD) $(VERSION)

abi-baseline: ## record the libraries' ABI in ci/abi, after a change that is meant
	+@BUILD=$(BUILD) ci/check-abi --record

portability: ## run the suite and replay the corpus on 32-bit x86, s390x and ARM64
	+@BUILD=$(BUILD) ci/portability i686 s390x aarch64

CI_CHECKS += ci/check-install ci/check-abi 'ci/portability i686'
SLOW_CHECKS += 'ci/portability aarch64'
