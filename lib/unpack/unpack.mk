# libtiffvet-unpack is always built, with whichever of libzstd and liblzma can be linked.
# `make HAVE_ZSTD= HAVE_LZMA=` leaves them out. So does MemorySanitizer, which would take all that
# an uninstrumented library writes for uninitialised. With -g, macOS would try to make /dev/null.dSYM.
can_link = $(if $(findstring sanitize=memory,$(CFLAGS)),,$(shell $(CC) $(CPPFLAGS) $(CFLAGS) \
	$(LDFLAGS) -g0 -shared -include $(1).h -x c /dev/null -l$(1) -o /dev/null 2>/dev/null && echo yes))
ifeq ($(origin HAVE_ZSTD),undefined)
HAVE_ZSTD := $(call can_link,zstd)
UNPACK_NOT_FOUND += $(if $(HAVE_ZSTD),,libzstd)
endif
ifeq ($(origin HAVE_LZMA),undefined)
HAVE_LZMA := $(call can_link,lzma)
UNPACK_NOT_FOUND += $(if $(HAVE_LZMA),,liblzma)
endif

UNPACK_SOURCES := lib/unpack/unpacker.c $(if $(HAVE_ZSTD),lib/unpack/zstandard.c) \
	$(if $(HAVE_LZMA),lib/unpack/xz.c)
UNPACK_LIB := $(BUILD)/libtiffvet-unpack.a
UNPACK_DEFINES := $(if $(HAVE_ZSTD),-DTV_HAVE_ZSTD) $(if $(HAVE_LZMA),-DTV_HAVE_LZMA)
UNPACK_LDLIBS := $(strip $(if $(HAVE_ZSTD),-lzstd) $(if $(HAVE_LZMA),-llzma))

# Rewritten only when it changes, so that a library is taken up once it has been installed.
$(BUILD)/have-unpack: always
	@mkdir -p $(@D) && echo '$(UNPACK_LDLIBS)' | cmp -s - $@ || echo '$(UNPACK_LDLIBS)' >$@

$(BUILD)/obj/lib/unpack/unpacker.o: $(BUILD)/have-unpack
$(BUILD)/obj/lib/unpack/unpacker.o: INCLUDES += $(UNPACK_DEFINES)

$(UNPACK_LIB): $(call objects,$(UNPACK_SOURCES))
	$(RM) $@ && $(AR) rcs $@ $^

all: $(UNPACK_LIB)
