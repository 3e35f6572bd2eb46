ifneq ($(HAVE_DECODE),)
CLEANING_SOURCES := $(filter-out %/main.c,$(wildcard oracles/cleaning/*.c))
JUDGE_CLEANING := $(BUILD)/judge-cleaning

$(JUDGE_CLEANING): $(call objects,$(wildcard oracles/cleaning/*.c oracles/reference/*.c) \
		regress/builder/support.c) $(DECODE_LIB) $(UNPACK_LIB) $(LIB)
	$(LINK) $^ $(UNPACK_LDLIBS) -ltiff -lz $(DECODE_LDLIBS) -o $@

TEST_PROGRAMS += $(JUDGE_CLEANING) cases
TESTS += '$(JUDGE_CLEANING) oracles/cleaning/refusals.txt 90 $(BUILD)/cases/*.jpg $(BUILD)/cases/*.tif'

ifneq ($(FIELD),)
CI_PROGRAMS += $(JUDGE_CLEANING)
CI_CHECKS += '$(JUDGE_CLEANING) oracles/cleaning/refusals.txt 99 $(FIELD)/*/*'
endif
endif
