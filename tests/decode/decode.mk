ifneq ($(HAVE_DECODE),)
DECODE_TESTS := $(patsubst tests/decode/%.c,$(BUILD)/decode/%,$(wildcard tests/decode/test_*.c))
COMPARE := $(BUILD)/decode/compare
DECODE_SUPPORT := $(call objects,$(addprefix tests/decode/,support.c witness_jpeg.c witness_tiff.c) \
	regress/builder/support.c)

$(DECODE_TESTS): $(call objects,tests/decode/design.c)
$(DECODE_TESTS) $(COMPARE): $(BUILD)/decode/%: $(BUILD)/obj/tests/decode/%.o $(DECODE_SUPPORT) \
		$(DECODE_LIB) $(UNPACK_LIB) $(LIB)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(DECODE_LIB) $(UNPACK_LIB) $(LIB) $(UNPACK_LDLIBS) \
		-ltiff -llcms2 -lz -lcmocka $(DECODE_LDLIBS) -o $@

DECODE_FIXTURES := $(BUILD)/decode/fixtures
$(DECODE_FIXTURES)/manifest.json: $(BUILD)/regress/build-cases $(wildcard regress/parts/*.recipe) \
		tests/decode/fixtures.recipe
	@$(RM) -r $(@D) && mkdir -p $(@D)
	@$< $(@D) $(filter %.recipe,$^)

DECODE_PROGRAMS := $(DECODE_TESTS) $(COMPARE) $(DECODE_FIXTURES)/manifest.json cases
DECODE_CHECKS := $(filter-out %/test_refusals,$(DECODE_TESTS)) tests/decode/commands \
	tests/decode/formats tests/decode/salvage \
	tests/decode/deep \
	'$(BUILD)/decode/test_refusals $(DECODE_FIXTURES)/lossless-*.tif' \
	'$(COMPARE) $(BUILD)/cases/*.jpg $(BUILD)/cases/*.tif $(DECODE_FIXTURES)/*.tif'
DECODE_FIELD_CHECKS := $(if $(FIELD),'$(COMPARE) $(FIELD)/*/*' 'FIELD=$(FIELD) tests/decode/field')
TEST_PROGRAMS += $(DECODE_PROGRAMS)
TESTS += $(DECODE_CHECKS)

# For ci/test-turbo.
.PHONY: decode-test
decode-test: all $(DECODE_PROGRAMS)
	@BUILD=$(BUILD) ci/tally $(DECODE_CHECKS) $(DECODE_FIELD_CHECKS)

ifneq ($(FIELD),)
CI_PROGRAMS += $(COMPARE)
CI_CHECKS += $(DECODE_FIELD_CHECKS)
endif
endif
