# The harnesses, as $(BUILD)/fuzz/NAME. By default each has the replay main; fuzz/tools/common.sh and
# ci/oss-fuzz/build.sh set the variables below to link an engine instead.
FUZZ_MAIN ?= replay
FUZZ_LINK ?= $(LINK)
FUZZ_ENGINE_LIBS ?=
FUZZ_OUT ?= $(BUILD)/fuzz
FUZZ_JPEG_LIBS ?= -ljpeg -lm
FUZZ_REFERENCE_LIBS ?= -ltiff -ljpeg -lz
FUZZ_ZLIB ?= -lz
FUZZ_UNPACK_LIBS ?= $(UNPACK_LDLIBS)

fuzz_needing = $(shell awk '$$2 == "$(1)" { print "$(FUZZ_OUT)/" $$1 }' fuzz/harnesses.tsv)
FUZZ_LIBC_PROGRAMS := $(call fuzz_needing,libc)
FUZZ_REFERENCE_PROGRAMS := $(call fuzz_needing,references)
FUZZ_DECODE_PROGRAMS := $(call fuzz_needing,libjpeg)
FUZZ_PROGRAMS := $(FUZZ_LIBC_PROGRAMS) $(FUZZ_REFERENCE_PROGRAMS) $(FUZZ_DECODE_PROGRAMS)

MUTATOR_SOURCES := $(filter-out %/afl.c %/libfuzzer.c,$(wildcard fuzz/mutators/*.c))
FUZZ_MAIN_replay := fuzz/replay.c
FUZZ_MAIN_mutators := fuzz/mutators/libfuzzer.c $(MUTATOR_SOURCES)
FUZZ_MAIN_none :=
FUZZ_SUPPORT := $(BUILD)/libfuzzsupport.a

# Coverage of the harnesses' own bookkeeping would only distract an engine.
$(BUILD)/obj/fuzz/%.o $(BUILD)/obj/oracles/%.o: override CFLAGS += $(FUZZ_UNTRACED)

$(FUZZ_SUPPORT): $(call objects,$(wildcard fuzz/support/*.c))
	$(RM) $@ && $(AR) rcs $@ $^

$(FUZZ_PROGRAMS): $(FUZZ_OUT)/%: $(BUILD)/obj/fuzz/harnesses/%.o \
		$(call objects,$(FUZZ_MAIN_$(FUZZ_MAIN))) $(FUZZ_SUPPORT) $(UNPACK_LIB)
	@mkdir -p $(@D)
	$(FUZZ_LINK) $(filter %.o,$^) $(filter-out $(LIB),$(filter %.a,$^)) $(filter $(LIB),$^) \
		$(FUZZ_LINK_OPTIONS) $(FUZZ_ENGINE_LIBS) $(FUZZ_LIBS) $(FUZZ_UNPACK_LIBS) \
		$(if $(filter mutators,$(FUZZ_MAIN)),$(FUZZ_ZLIB)) -o $@

# These two link a metered copy of the code in place of the libraries (fuzz/meter/meter.h). It is
# optimised alike in every build, since that decides how many edges it has.
FUZZ_METERED_PROGRAMS := $(FUZZ_OUT)/cost $(FUZZ_OUT)/changing
METERED_SOURCES := $(LIB_SOURCES) $(DECODE_SOURCES) $(CLI_WRITER_SOURCES) cli/commands/extract_parts.c \
	cli/commands/extract_sound.c cli/io/netpbm.c
METER_WRAPPED := __sanitizer_cov_trace_pc tv_context_free tv_charge_output tv_charge_work

$(BUILD)/obj/metered/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -Ilib -O1 -fsanitize-coverage=trace-pc -include fuzz/meter/calls.h -MMD -MP -c $< -o $@

$(BUILD)/obj/fuzz/meter/meter.o: INCLUDES += -Ilib
$(FUZZ_METERED_PROGRAMS): $(call objects,$(METERED_SOURCES:%=metered/%) $(wildcard fuzz/meter/*.c))
$(FUZZ_METERED_PROGRAMS): FUZZ_LINK_OPTIONS = $(METER_WRAPPED:%=-Wl,--wrap=%)

$(filter-out $(FUZZ_METERED_PROGRAMS),$(FUZZ_PROGRAMS)): $(LIB)
$(FUZZ_OUT)/writers: $(call objects,$(CLI_WRITER_SOURCES))
$(FUZZ_REFERENCE_PROGRAMS): $(call objects,$(wildcard oracles/reference/*.c))
$(FUZZ_REFERENCE_PROGRAMS): FUZZ_LIBS = $(FUZZ_REFERENCE_LIBS)
$(filter-out $(FUZZ_METERED_PROGRAMS),$(FUZZ_DECODE_PROGRAMS)): $(DECODE_LIB)
$(FUZZ_DECODE_PROGRAMS): FUZZ_LIBS = $(FUZZ_JPEG_LIBS)
$(FUZZ_OUT)/clean: $(call objects,$(CLEANING_SOURCES)) $(DECODE_LIB)
$(FUZZ_OUT)/clean: FUZZ_LIBS = $(FUZZ_REFERENCE_LIBS) -lm

$(BUILD)/afl-mutator.so: $(call objects,fuzz/mutators/afl.c $(MUTATOR_SOURCES))
	$(CC) $(CFLAGS) -shared $^ $(FUZZ_ZLIB) -o $@

$(BUILD)/fuzz-split: $(call objects,fuzz/split.c) $(LIB)
	$(LINK) $^ -o $@

.PHONY: fuzz-programs fuzz-libc-programs fuzz fuzz-reproduce fuzz-case fuzz-merge fuzz-coverage \
	fuzz-seeds fuzz-planted seed-packs
fuzz-programs: $(FUZZ_PROGRAMS) ## build each harness as a program that replays files
fuzz-libc-programs: $(FUZZ_LIBC_PROGRAMS) ## the same for those that need libc alone

# These are read from the command line only: a shell's own TARGET or SECONDS is not meant for us.
fuzz_option = $(if $(filter command line,$(origin $(2))),--$(1) '$($(2))')
FUZZ_OPTIONS = $(call fuzz_option,target,TARGET) $(call fuzz_option,engine,ENGINE) \
	$(call fuzz_option,sanitizer,SANITIZER) $(call fuzz_option,seconds,SECONDS) \
	$(call fuzz_option,jobs,JOBS) $(call fuzz_option,input,INPUT) $(call fuzz_option,name,NAME) \
	$(call fuzz_option,mutators,MUTATORS) $(call fuzz_option,corpus,CORPUS) --build '$(BUILD)'

fuzz: ## fuzz: [TARGET=] [ENGINE=libfuzzer|afl] [SANITIZER=address|undefined|memory] [SECONDS=] [JOBS=]
	+@fuzz/tools/run $(FUZZ_OPTIONS)

fuzz-reproduce: ## run one input under a sanitizer: TARGET= INPUT= [SANITIZER=]
	+@fuzz/tools/reproduce $(FUZZ_OPTIONS)

fuzz-case: ## reproduce an input, minimise it and file it as a case: TARGET= INPUT= NAME=
	+@fuzz/tools/file-case $(FUZZ_OPTIONS)

fuzz-merge: ## merge what fuzzing has found into corpus/, and minimise it: [TARGET=]
	+@fuzz/tools/merge $(FUZZ_OPTIONS)

fuzz-coverage: ## write an llvm-cov HTML report of what corpus/ covers
	+@fuzz/tools/coverage --html $(FUZZ_OPTIONS)

fuzz-seeds: $(BUILD)/fuzz-split $(BUILD)/cases/manifest.json ## make fresh seeds with real encoders and from the regression cases, for fuzz-merge
	+@fuzz/tools/make-seeds $(FUZZ_OPTIONS)

fuzz-planted: $(BUILD)/fuzz-split ## plant known bugs in a scratch copy, and time their discovery: [SECONDS=]
	+@fuzz/tools/plant-bugs $(FUZZ_OPTIONS)

seed-packs: $(BUILD)/fuzz-split $(BUILD)/cases/manifest.json ## seeds, dictionaries and mutators for another decoder: [NAMES='jpeg=my_fuzzer ...']
	@fuzz/seed-packs/make $(BUILD) $(BUILD)/seed-packs $(if $(filter command line,$(origin NAMES)),$(NAMES))

CI_PROGRAMS += $(BUILD)/fuzz-split $(BUILD)/cases/manifest.json
CI_CHECKS += 'fuzz/seed-packs/test $(BUILD)'

$(BUILD)/unit/test_fuzz_mutators: $(call objects,$(MUTATOR_SOURCES))
$(BUILD)/unit/test_escape: $(call objects,cli/text/escape.c)
$(BUILD)/unit/test_fuzz_text: $(call objects,fuzz/support/text.c)

TEST_PROGRAMS += $(FUZZ_PROGRAMS)
TESTS += 'fuzz/tools/audit --build $(BUILD)' 'fuzz/tools/replay --build $(BUILD)' \
	'fuzz/tools/replay --build $(BUILD) --sanitizer memory'

CI_CHECKS += 'fuzz/tools/coverage --build $(BUILD)'

# ci/oss-fuzz/check includes libFuzzer's seeded run. AFL++ gets a harness for each way of linking.
SLOW_CHECKS += 'ci/oss-fuzz/check --build $(BUILD)' \
	'fuzz/tools/run --build $(BUILD) --engine afl --runs 2000 --target check,writers,diff_zlib,decode'
