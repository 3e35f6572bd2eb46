CROSSCHECK := $(BUILD)/regress/crosscheck

$(CROSSCHECK): $(BUILDER) $(call objects,regress/runner/child.c \
		$(wildcard oracles/crosscheck/*.c oracles/reference/*.c)) $(LIB) $(UNPACK_LIB)
	@mkdir -p $(@D)
	$(LINK) $^ $(UNPACK_LDLIBS) -ltiff -ljpeg -lz -o $@

.PHONY: crosscheck
crosscheck: $(CROSSCHECK) ## hold the cases, or the files under DIR=..., against the reference decoders
	@$(CROSSCHECK) $(if $(DIR),--folder "$$DIR",--exact) $(RECIPES)

TEST_PROGRAMS += $(CROSSCHECK)
TESTS += '$(CROSSCHECK) $(ALL_RECIPES)'

CI_PROGRAMS += $(CROSSCHECK)
CI_CHECKS += $(if $(FIELD),'$(CROSSCHECK) --folder $(FIELD) $(ALL_RECIPES)')
