RECIPES := $(sort $(wildcard regress/parts/*.recipe)) $(sort $(wildcard regress/cases/*.recipe))
BUILDER := $(call objects,$(filter-out %/main.c,$(wildcard regress/builder/*.c)))
BUILD_CASES := $(BUILD)/regress/build-cases
BUILD_SUITE := $(BUILD)/regress/build-suite
RUN_CASES := $(BUILD)/regress/run-cases$(EXE)
CASES := $(BUILD)/cases

# GCC for Windows would hold the runner's own functions to Microsoft's old printf, which it does not use.
$(BUILD)/obj/regress/%.o: WARNINGS += $(if $(FOR_WINDOWS),-Wformat=0)

$(BUILD_CASES): $(BUILDER) $(call objects,regress/builder/main.c)
	@mkdir -p $(@D)
	$(LINK) $^ -o $@

# Expected pixels need the reference libraries. Without them, everything but --pixels still works.
HAVE_PICTURES := $(if $(HAVE_DECODE),$(shell $(CC) $(CPPFLAGS) -E -include tiffio.h -include lcms2.h \
	-x c /dev/null >/dev/null 2>&1 && echo yes))
PICTURES := $(call objects,$(if $(HAVE_PICTURES),$(filter-out %/main.c %/absent.c %/test.c, \
	$(wildcard regress/pictures/*.c)),regress/pictures/absent.c))
PICTURE_LDLIBS := $(if $(HAVE_PICTURES),-ltiff -ljpeg -llcms2 -lm)
RUNNER_LEFT_OUT := $(addprefix regress/runner/,standalone.c $(if $(FOR_WINDOWS),child.c target.c,windows/%))
RUNNER_PARTS := $(call objects,$(filter-out $(RUNNER_LEFT_OUT), \
	$(wildcard regress/runner/*.c regress/runner/windows/*.c)))
RUN_CASES_OBJECTS := $(BUILDER) $(RUNNER_PARTS) $(PICTURES) \
	$(call objects,$(wildcard regress/runner/checkout/*.c))

$(RUN_CASES): $(RUN_CASES_OBJECTS) $(DEEP_OBJECTS) $(LIB) $(UNPACK_LIB)
	@mkdir -p $(@D)
	$(LINK) $^ $(PICTURE_LDLIBS) $(UNPACK_LDLIBS) -lm -o $@

$(BUILD_SUITE): $(BUILDER) $(RUNNER_PARTS) $(PICTURES) $(call objects,regress/pictures/main.c)
	@mkdir -p $(@D)
	$(LINK) $^ $(PICTURE_LDLIBS) -o $@

$(CASES)/manifest.json: $(BUILD_CASES) $(RECIPES) $(wildcard regress/cases/found/*)
	@$(RM) -r $(CASES) && mkdir -p $(CASES)
	@$(BUILD_CASES) $(CASES) $(RECIPES)

.PHONY: cases suite
cases: $(CASES)/manifest.json ## write every case's file, and a manifest, to build/cases

suite: $(BUILD_SUITE) ## pack the cases, their pixels and the runner as build/tiffvet-suite.tar.gz
	@regress/archive/pack $(BUILD_SUITE) $(BUILD) $(RECIPES)

# ci/tally hands each command to a shell, which expands this.
ALL_RECIPES := regress/parts/*.recipe regress/cases/*.recipe

TEST_PROGRAMS += $(RUN_CASES)
TESTS += '$(RUN_CASES) $(ALL_RECIPES)'

TEST_PROGRAMS += $(BUILD_CASES) $(BUILD_SUITE)
TESTS += regress/runner/test

ifneq ($(HAVE_PICTURES),)
TEST_PICTURES := $(BUILD)/regress/test-pictures
$(TEST_PICTURES): $(BUILDER) $(RUNNER_PARTS) $(PICTURES) $(call objects,regress/pictures/test.c) \
		$(DECODE_LIB) $(LIB) $(UNPACK_LIB)
	@mkdir -p $(@D)
	$(LINK) $^ $(PICTURE_LDLIBS) $(DECODE_LDLIBS) $(UNPACK_LDLIBS) -o $@

TEST_PROGRAMS += $(TEST_PICTURES)
TESTS += '$(TEST_PICTURES) $(ALL_RECIPES)'
endif

$(BUILD)/wrappers/with_stb: $(call objects,regress/wrappers/with_stb.c)
	@mkdir -p $(@D)
	$(LINK) $^ -lstb -o $@

SLOW_PROGRAMS += suite $(BUILD)/wrappers/with_stb
SLOW_CHECKS += regress/archive/test 'regress/scoreboard --check'

.PHONY: scoreboard
scoreboard: ## run the suite on other decoders, and rewrite docs/scoreboard.md
	@mkdir -p $(BUILD)
	BUILD=$(BUILD) regress/scoreboard >$(BUILD)/scoreboard.md
	mv $(BUILD)/scoreboard.md docs/scoreboard.md
