AMALGAMATION := $(BUILD)/amalgamation
AMALGAMATED := $(sort $(shell find lib -name '*.h')) $(ALL_LIB_SOURCES)

# It takes under a second, so it is always written anew: a source that was removed leaves no date.
.PHONY: amalgamation amalgamation-suite
amalgamation: ## write the libraries as tiffvet.c and tiffvet.h, in build/amalgamation
	@ci/amalgamation/make $(AMALGAMATION) $(AMALGAMATED)

# The runner is linked with the one object in place of the libraries.
amalgamation-suite: amalgamation $(RUN_CASES_OBJECTS) ## run the suite on the amalgamation
	$(CC) -std=c11 $(CPPFLAGS) $(CFLAGS) -DTV_HAVE_DEEP $(UNPACK_DEFINES) \
		-c $(AMALGAMATION)/tiffvet.c -o $(BUILD)/obj/amalgamation.o
	$(LINK) $(RUN_CASES_OBJECTS) $(BUILD)/obj/amalgamation.o $(PICTURE_LDLIBS) $(UNPACK_LDLIBS) -lm \
		-o $(BUILD)/run-amalgamation
	$(BUILD)/run-amalgamation $(ALL_RECIPES)

CI_PROGRAMS += amalgamation
CI_CHECKS += ci/amalgamation/test
SLOW_CHECKS += '$(MAKE) --no-print-directory -s BUILD=$(BUILD) amalgamation-suite'
