TIFFVET := $(BUILD)/tiffvet$(EXE)

# PNG is written if libpng's headers are there. `make HAVE_PNG=` leaves it out.
ifeq ($(origin HAVE_PNG),undefined)
HAVE_PNG := $(if $(HAVE_DECODE),$(shell $(CC) $(CPPFLAGS) $(CFLAGS) -E -include png.h \
	-include zlib.h -x c /dev/null >/dev/null 2>&1 && echo yes))
endif
PNG_LDLIBS := $(if $(HAVE_PNG),-lpng)

# lib/decode/decode.mk sets HAVE_DECODE, DECODE_LIB and DECODE_LDLIBS.
CLI_DECODE_SOURCES := $(wildcard cli/commands/decode*.c cli/commands/convert*.c)
CLI_LEFT_OUT := $(if $(HAVE_DECODE),cli/commands/unavailable.c,$(CLI_DECODE_SOURCES)) \
	$(if $(HAVE_PNG),cli/io/png_absent.c,cli/io/png_writer.c) \
	$(if $(FOR_WINDOWS),cli/io/mapping.c,cli/windows/%)
CLI_SOURCES := $(filter-out $(CLI_LEFT_OUT),$(wildcard cli/*.c cli/*/*.c))
# What writes text and JSON to a stream. It links without the rest, for the fuzz harnesses.
CLI_WRITER_SOURCES := $(addprefix cli/text/,changes.c csv.c damage.c escape.c html.c report.c) \
	$(wildcard cli/text/tree*.c)

$(BUILD)/obj/cli/page/template.c: cli/page/embed $(wildcard cli/page/*.html cli/page/*.css cli/page/*.js)
	@mkdir -p $(@D)
	cli/page/embed >$@

$(BUILD)/obj/cli/page/template.o: $(BUILD)/obj/cli/page/template.c
	$(COMPILE) -c $< -o $@

$(BUILD)/obj/cli/%.o: INCLUDES += -pthread -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 \
	$(if $(FOR_WINDOWS),-include cli/windows/posix.h)

# Rewritten only when it changes, so that the command is linked again once a library is there.
.PHONY: always
$(BUILD)/have-decode: always
	@mkdir -p $(@D) && echo '$(HAVE_DECODE),$(HAVE_PNG)' | cmp -s - $@ || \
		echo '$(HAVE_DECODE),$(HAVE_PNG)' >$@

$(TIFFVET): $(call objects,$(CLI_SOURCES)) $(if $(HAVE_DECODE),$(DECODE_LIB),$(DEEP_OBJECTS)) \
		$(LIB) $(UNPACK_LIB) $(BUILD)/obj/cli/page/template.o $(BUILD)/have-decode
	$(LINK) -pthread $(filter %.o %.a,$^) $(if $(HAVE_DECODE),$(DECODE_LDLIBS),-lm) $(UNPACK_LDLIBS) \
		$(PNG_LDLIBS) $(if $(FOR_WINDOWS),-municode) $(LDLIBS) -o $@

all: $(TIFFVET)

.PHONY: run rules-doc codecs-doc
# One of the samples is broken on purpose, so for them 1 is the right exit status.
run: ## build, and check FILES=... (or the samples, one of which is broken)
	@$(if $(strip $(UNPACK_NOT_FOUND)),ci/setup --unpack || \
		echo 'make run: going on without $(strip $(UNPACK_NOT_FOUND))' >&2)
	@$(MAKE) --no-print-directory --silent $(TIFFVET)
	@$(TIFFVET) check $(or $(FILES),corpus/samples || test $$? = 1)

rules-doc: $(TIFFVET) ## write docs/rules.md from the rule table
	cli/rules-page $(TIFFVET) >$(BUILD)/rules.md
	mv $(BUILD)/rules.md docs/rules.md

codecs-doc: $(TIFFVET) ## write docs/codecs.md from the table of codecs
	cli/codecs-page $(TIFFVET) >$(BUILD)/codecs.md
	mv $(BUILD)/codecs.md docs/codecs.md
