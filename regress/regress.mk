RECIPES := $(sort $(wildcard regress/parts/*.recipe)) $(sort $(wildcard regress/cases/*.recipe))
BUILDER := $(call objects,$(filter-out %/main.c,$(wildcard regress/builder/*.c)))
BUILD_CASES := $(BUILD)/regress/build-cases
RUN_CASES := $(BUILD)/regress/run-cases
CASES := $(BUILD)/cases

$(BUILD_CASES): $(BUILDER) $(call objects,regress/builder/main.c)
	@mkdir -p $(@D)
	$(LINK) $^ -o $@

$(RUN_CASES): $(BUILDER) $(call objects,$(wildcard regress/runner/*.c)) $(DEEP_OBJECTS) $(LIB) \
		$(UNPACK_LIB)
	@mkdir -p $(@D)
	$(LINK) $^ $(UNPACK_LDLIBS) -lm -o $@

$(CASES)/manifest.json: $(BUILD_CASES) $(RECIPES) $(wildcard regress/cases/found/*)
	@$(RM) -r $(CASES) && mkdir -p $(CASES)
	@$(BUILD_CASES) $(CASES) $(RECIPES)

.PHONY: cases suite
cases: $(CASES)/manifest.json ## write every case's file, and a manifest, to build/cases

suite: cases ## pack those with the licence as build/tiffvet-suite.tar.gz
	tar -c -f $(BUILD)/tiffvet-suite.tar --sort=name --mtime=@0 --owner=0 --group=0 \
		--numeric-owner --mode=u=rwX,go=rX --transform='s,^cases,tiffvet-suite,;s,^LICENSE,tiffvet-suite/&,' \
		LICENSE -C $(BUILD) cases
	gzip -9nf $(BUILD)/tiffvet-suite.tar

# ci/tally hands each command to a shell, which expands this.
ALL_RECIPES := regress/parts/*.recipe regress/cases/*.recipe

TEST_PROGRAMS += $(RUN_CASES)
TESTS += '$(RUN_CASES) $(ALL_RECIPES)'

TEST_PROGRAMS += $(BUILD_CASES)
TESTS += regress/runner/test

.PHONY: scoreboard
scoreboard: ## run the suite on djpeg, libtiff and ImageMagick, and rewrite docs/scoreboard.md
	@mkdir -p $(BUILD)
	BUILD=$(BUILD) regress/scoreboard >$(BUILD)/scoreboard.md
	mv $(BUILD)/scoreboard.md docs/scoreboard.md
