# Each test_*.c here is a cmocka program. One that needs more adds to its own UNIT_LIBS.
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(wildcard tests/unit/test_*.c))
UNIT_LIBS = -ltiff -ljpeg -lz -lcmocka -lm $(UNPACK_LDLIBS)

$(BUILD)/unit/%: $(BUILD)/obj/tests/unit/%.o $(LIB) $(UNPACK_LIB)
	@mkdir -p $(@D)
	$(LINK) $(filter %.o,$^) $(filter-out $(LIB),$(filter %.a,$^)) $(LIB) $(UNIT_LIBS) -o $@

TEST_PROGRAMS += $(UNIT_TESTS)
TESTS += $(UNIT_TESTS)

$(BUILD)/unit/test_damage: $(call objects,regress/builder/support.c $(wildcard oracles/reference/*.c) \
	$(filter-out %/properties.c,$(wildcard tests/properties/*.c)))

$(BUILD)/unit/test_long_scans_inner: $(call objects,regress/builder/support.c \
	tests/properties/samples.c tests/properties/write_jpeg.c)
