PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share

VERSION := $(shell sed -n 's/.*define TV_VERSION "\(.*\)"/\1/p' lib/include/tiffvet/core.h)
# Raised only by a release that breaks programs linked with an earlier one.
ABI_VERSION := 0

LIBRARY_NAMES := tiffvet tiffvet-unpack $(if $(HAVE_DECODE),tiffvet-decode)
HEADERS := $(filter-out $(if $(HAVE_DECODE),,%/decode.h),$(wildcard lib/include/tiffvet/*.h))

# A shared library has three names: the file's, the one that programs load, and the linker's.
ifneq ($(FOR_MACOS),)
SHARED_FILE := .$(VERSION).dylib
SHARED_LOADED := .$(ABI_VERSION).dylib
SHARED_LINKED := .dylib
SHARED_FLAGS = -dynamiclib -install_name '$(LIBDIR)/$(@F:$(SHARED_FILE)=$(SHARED_LOADED))' \
	-current_version $(VERSION)
else
SHARED_FILE := .so.$(VERSION)
SHARED_LOADED := .so.$(ABI_VERSION)
SHARED_LINKED := .so
SHARED_FLAGS = -shared -Wl,-soname,$(@F:$(SHARED_FILE)=$(SHARED_LOADED))
endif
# For Windows, CMake builds DLLs, and this builds only the static libraries.
SHARED_LIBS := $(if $(FOR_WINDOWS),,$(LIBRARY_NAMES:%=$(BUILD)/lib%$(SHARED_FILE)))
LINK_SHARED = $(CC) $(CFLAGS) $(filter-out -pie,$(HARDENING_LDFLAGS)) $(LDFLAGS) $(SHARED_FLAGS) \
	$(filter %.o %$(SHARED_FILE),$^)
CORE_LDLIBS := $(if $(FOR_WINDOWS),$(filter -fstack-protector%,$(HARDENING_LDFLAGS)))

$(BUILD)/libtiffvet$(SHARED_FILE): $(call objects,$(LIB_SOURCES))
	$(LINK_SHARED) -o $@

$(BUILD)/libtiffvet-decode$(SHARED_FILE): $(call objects,$(DECODE_SOURCES)) \
		$(BUILD)/libtiffvet$(SHARED_FILE)
	$(LINK_SHARED) $(DECODE_LDLIBS) -o $@

$(BUILD)/libtiffvet-unpack$(SHARED_FILE): $(call objects,$(UNPACK_SOURCES))
	$(LINK_SHARED) $(UNPACK_LDLIBS) -o $@

# On macOS a library holds the path that it is installed at, so it is linked again for another.
ifneq ($(FOR_MACOS),)
$(SHARED_LIBS): $(BUILD)/libdir
$(BUILD)/libdir: always
	@mkdir -p $(@D) && echo '$(LIBDIR)' | cmp -s - $@ || echo '$(LIBDIR)' >$@
endif

.PHONY: shared-libraries
all shared-libraries: $(SHARED_LIBS)

PC_tiffvet := 'Description: Strict checker and parser of TIFF and JPEG files' \
	$(if $(CORE_LDLIBS),'Libs.private: $(CORE_LDLIBS)')
PC_tiffvet-decode := 'Description: Pixels from TIFF and JPEG files that tiffvet has checked' \
	'Requires: tiffvet = $(VERSION)' 'Libs.private: $(DECODE_LDLIBS)'
PC_tiffvet-unpack := 'Description: Zstandard and LZMA for tiffvet, through libzstd and liblzma' \
	'Requires: tiffvet = $(VERSION)' 'Libs.private: $(UNPACK_LDLIBS)'

define install_shared
	install -m 644 $(BUILD)/lib$(1)$(SHARED_FILE) '$(DESTDIR)$(LIBDIR)'
	ln -sf lib$(1)$(SHARED_FILE) '$(DESTDIR)$(LIBDIR)/lib$(1)$(SHARED_LOADED)'
	ln -sf lib$(1)$(SHARED_LOADED) '$(DESTDIR)$(LIBDIR)/lib$(1)$(SHARED_LINKED)'

endef

# pkg-config wants a backslash before a space in a path.
define install_library
	install -m 644 $(BUILD)/lib$(1).a '$(DESTDIR)$(LIBDIR)'
	printf '%s\n' 'prefix=$(PREFIX)' 'libdir=$(LIBDIR)' 'includedir=$(INCLUDEDIR)' '' \
		'Name: $(1)' 'Version: $(VERSION)' $(PC_$(1)) 'Cflags: -I$${includedir}' \
		'Libs: -L$${libdir} -l$(1)' | sed '1,3s/ /\\ /g' >'$(DESTDIR)$(LIBDIR)/pkgconfig/$(1).pc'
	chmod 644 '$(DESTDIR)$(LIBDIR)/pkgconfig/$(1).pc'

endef

CMAKE_DIR = $(DESTDIR)$(LIBDIR)/cmake/tiffvet
CMAKE_FILES := tiffvet-config.cmake tiffvet-config-version.cmake tiffvet-targets.cmake
sed_replacement = $(subst |,\|,$(subst &,\&,$(subst \,\\,$(1))))

define install_cmake_file
	sed $(foreach name,VERSION LIBDIR INCLUDEDIR SHARED_FILE CORE_LDLIBS UNPACK_LDLIBS DECODE_LDLIBS, \
		-e 's|@$(name)@|$(call sed_replacement,$($(name)))|g') $(wildcard ci/cmake/$(1)*) \
		>'$(CMAKE_DIR)/$(1)'
	chmod 644 '$(CMAKE_DIR)/$(1)'

endef

MAN_DIR = $(DESTDIR)$(DATADIR)/man/man1
COMPLETION_DIR = $(DESTDIR)$(DATADIR)/bash-completion/completions

.PHONY: install uninstall dist deb abi-baseline portability
install: all ## install the command, libraries, headers and manual: [PREFIX=] [DESTDIR=]
	umask 022 && mkdir -p '$(DESTDIR)$(BINDIR)' '$(DESTDIR)$(LIBDIR)/pkgconfig' \
		'$(DESTDIR)$(INCLUDEDIR)/tiffvet' '$(MAN_DIR)' '$(COMPLETION_DIR)' '$(CMAKE_DIR)'
	install -m 755 $(TIFFVET) '$(DESTDIR)$(BINDIR)'
	install -m 644 $(HEADERS) '$(DESTDIR)$(INCLUDEDIR)/tiffvet'
	install -m 644 cli/tiffvet.1 '$(MAN_DIR)'
	install -m 644 cli/completion.bash '$(COMPLETION_DIR)/tiffvet'
	$(foreach name,$(LIBRARY_NAMES),$(call install_library,$(name)))
	$(if $(SHARED_LIBS),$(foreach name,$(LIBRARY_NAMES),$(call install_shared,$(name))))
	$(foreach file,$(CMAKE_FILES),$(call install_cmake_file,$(file)))

uninstall: ## remove what install put there
	$(RM) '$(DESTDIR)$(BINDIR)/tiffvet$(EXE)' '$(MAN_DIR)/tiffvet.1' '$(COMPLETION_DIR)/tiffvet'
	$(RM) $(foreach name,tiffvet tiffvet-decode tiffvet-unpack, \
		'$(DESTDIR)$(LIBDIR)/pkgconfig/$(name).pc' \
		$(foreach end,.a $(SHARED_LINKED) $(SHARED_LOADED) $(SHARED_FILE), \
			'$(DESTDIR)$(LIBDIR)/lib$(name)$(end)'))
	$(RM) $(foreach file,$(CMAKE_FILES),'$(CMAKE_DIR)/$(file)')
	$(RM) $(foreach header,$(wildcard lib/include/tiffvet/*.h), \
		'$(DESTDIR)$(INCLUDEDIR)/tiffvet/$(notdir $(header))')
	rmdir '$(DESTDIR)$(INCLUDEDIR)/tiffvet' '$(CMAKE_DIR)' 2>/dev/null || true

dist: ## pack the sources as build/tiffvet-VERSION.tar.gz
	@ci/make-dist $(BUILD) $(VERSION)

deb: all ## make a Debian package in build/
	+@ci/make-deb $(BUILD) $(VERSION)

abi-baseline: ## record the libraries' ABI in ci/abi, after a change that is meant
	+@BUILD=$(BUILD) ci/check-abi --record

portability: ## run the suite and replay the corpus on 32-bit x86, s390x and ARM64
	+@BUILD=$(BUILD) ci/portability i686 s390x aarch64

CI_CHECKS += ci/check-install ci/check-abi 'ci/portability i686'
SLOW_PROGRAMS += cases
SLOW_CHECKS += ci/cmake/test ci/test-windows
SLOW_CHECKS += 'ci/portability aarch64'
