# `make bench-damage`, which docs/damage.md describes. It uses the variables of bench.mk.
DAMAGE_INPUTS ?= $(BENCH)/damage-inputs
SOUND_INPUTS ?= $(BENCH)/sound-inputs
PHOTOS ?= /usr/share/backgrounds/mate/nature
DAMAGE_TEXT ?= /usr/share/common-licenses/GPL-3

$(BENCH)/damage: $(call bench_objects,$(basename $(notdir $(wildcard measure/bench/damage*.c))))
	@mkdir -p $(@D)
	$(LINK) $^ -ltiff -ljpeg -lm $(UNPACK_LDLIBS) -o $@

$(DAMAGE_INPUTS)/.made: measure/bench/make-damage-inputs
	$< $(@D) '$(PHOTOS)' && touch $@

$(SOUND_INPUTS)/.made: measure/bench/make-sound-inputs
	$< $(@D) '$(PHOTOS)' && touch $@

.PHONY: bench-damage
bench-damage: $(BENCH)/damage $(if $(FILES),,$(DAMAGE_INPUTS)/.made $(SOUND_INPUTS)/.made) ## how much visible damage is refused [FILES=... SEED=... COUNT=... SHARE=... KEEP=folder FIELD=folder]
	@$(if $(KEEP),mkdir -p '$(KEEP)')
	@$< '$(or $(SEED),1)' '$(or $(COUNT),200)' '$(or $(SHARE),0.1)' '$(KEEP)' '$(DAMAGE_TEXT)' \
		$(or $(FILES),$(DAMAGE_INPUTS)/*) --sound $(if $(FILES),,$(SOUND_INPUTS)) $(FIELD)
