PROPERTIES := $(BUILD)/regress/properties

$(PROPERTIES): $(BUILDER) $(call objects,$(wildcard tests/properties/*.c oracles/reference/*.c)) \
		$(LIB)
	@mkdir -p $(@D)
	$(LINK) $^ -ltiff -ljpeg -lz -lcmocka -o $@

TEST_PROGRAMS += $(PROPERTIES)
TESTS += '$(PROPERTIES) $(ALL_RECIPES)'
