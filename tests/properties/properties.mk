PROPERTIES := $(BUILD)/regress/properties

$(PROPERTIES): $(BUILDER) $(call objects,$(wildcard tests/properties/*.c oracles/reference/*.c)) \
		$(LIB) $(UNPACK_LIB)
	@mkdir -p $(@D)
	$(LINK) $^ $(UNPACK_LDLIBS) -ltiff -ljpeg -lz -lcmocka -o $@

TEST_PROGRAMS += $(PROPERTIES)
TESTS += '$(PROPERTIES) $(ALL_RECIPES)'
