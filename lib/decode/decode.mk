# libtiffvet-decode is built if libjpeg-turbo's headers are there. `make HAVE_DECODE=` leaves it out.
ifeq ($(origin HAVE_DECODE),undefined)
HAVE_DECODE := $(shell $(CC) $(CPPFLAGS) $(CFLAGS) -E -dM -include stdio.h -include jpeglib.h \
	-x c /dev/null 2>/dev/null | grep -q LIBJPEG_TURBO_VERSION && echo yes)
endif

# lib/write is in both libraries, since neither exports it.
DECODE_SOURCES := $(filter lib/decode/% lib/write/%,$(ALL_LIB_SOURCES))
DECODE_LIB := $(BUILD)/libtiffvet-decode.a
DECODE_LDLIBS := -ljpeg -lm

# tv_check_deep needs only libtiffvet and -lm, so a program can have it in any build by linking these.
DEEP_OBJECTS := $(call objects,$(wildcard lib/decode/deep/*.c))

$(DECODE_LIB): $(call objects,$(DECODE_SOURCES))
	$(RM) $@ && $(AR) rcs $@ $^

all: $(if $(HAVE_DECODE),$(DECODE_LIB))
