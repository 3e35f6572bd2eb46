# `make bench-damage`, which docs/damage.md describes. It uses the variables of bench.mk.
DAMAGE_INPUTS ?= $(BENCH)/damage-inputs
DAMAGE_TEXT ?= /usr/share/common-licenses/GPL-3

$(BENCH)/damage: $(call bench_objects,$(basename $(notdir $(wildcard measure/bench/damage*.c))))
	@mkdir -p $(@D)
	$(LINK) $^ -ltiff -ljpeg $(UNPACK_LDLIBS) -o $@

$(DAMAGE_INPUTS)/.made: measure/bench/make-damage-inputs
	$< $(@D) && touch $@

.PHONY: bench-damage
bench-damage: $(BENCH)/damage $(if $(FILES),,$(DAMAGE_INPUTS)/.made) ## how much visible damage is refused [FILES=... SEED=... COUNT=... SHARE=... KEEP=folder]
	@$(if $(KEEP),mkdir -p '$(KEEP)')
	@$< '$(or $(SEED),1)' '$(or $(COUNT),200)' '$(or $(SHARE),0.1)' '$(KEEP)' '$(DAMAGE_TEXT)' \
		$(or $(FILES),$(DAMAGE_INPUTS)/*)
