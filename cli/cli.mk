TIFFVET := $(BUILD)/tiffvet

# lib/decode/decode.mk sets HAVE_DECODE, DECODE_LIB and DECODE_LDLIBS.
CLI_DECODE_SOURCES := $(wildcard cli/commands/decode*.c cli/commands/convert*.c)
CLI_LEFT_OUT := $(if $(HAVE_DECODE),cli/commands/unavailable.c,$(CLI_DECODE_SOURCES))
CLI_SOURCES := $(filter-out $(CLI_LEFT_OUT),$(wildcard cli/*.c cli/*/*.c))
# What writes text and JSON to a stream. It links without the rest, for the fuzz harnesses.
CLI_WRITER_SOURCES := cli/text/changes.c cli/text/escape.c cli/text/report.c $(wildcard cli/text/tree*.c)

$(BUILD)/obj/cli/%.o: INCLUDES += -pthread -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64

# Rewritten only when it changes, so that the command is linked again once libjpeg-turbo is there.
.PHONY: always
$(BUILD)/have-decode: always
	@mkdir -p $(@D) && echo '$(HAVE_DECODE)' | cmp -s - $@ || echo '$(HAVE_DECODE)' >$@

$(TIFFVET): $(call objects,$(CLI_SOURCES)) $(if $(HAVE_DECODE),$(DECODE_LIB),$(DEEP_OBJECTS)) \
		$(LIB) $(UNPACK_LIB) $(BUILD)/have-decode
	$(LINK) -pthread $(filter %.o %.a,$^) $(if $(HAVE_DECODE),$(DECODE_LDLIBS),-lm) $(UNPACK_LDLIBS) \
		$(LDLIBS) -o $@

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
