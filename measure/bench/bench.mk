# Benchmarks. None is part of `make test`; docs/performance.md describes them.
BENCH := $(BUILD)/bench
BENCH_INPUTS ?= $(BENCH)/inputs
ROW ?= all
ROUNDS ?= 5

bench_objects = $(call objects,$(1:%=measure/bench/%.c) measure/bench/measure.c) $(BUILDER) \
	$(DEEP_OBJECTS) $(LIB) $(UNPACK_LIB)

$(BENCH)/speed: $(call objects,measure/bench/decoding.c) $(DECODE_LIB) \
	$(call bench_objects,speed peers table)
$(BENCH)/speed: BENCH_LIBS := -ltiff -ljpeg -ldeflate
$(BENCH)/commands: $(call bench_objects,commands program table)
$(BENCH)/worst: $(call bench_objects,worst worst_commands program)
$(BENCH)/cleaning: $(call bench_objects,cleaning program)
$(BENCH)/scale: $(call bench_objects,scale large)
$(BENCH)/scale: BENCH_LIBS := -ltiff -ljpeg

$(BENCH)/speed $(BENCH)/commands $(BENCH)/worst $(BENCH)/scale $(BENCH)/cleaning:
	@mkdir -p $(@D)
	$(LINK) $^ $(BENCH_LIBS) $(UNPACK_LDLIBS) -lm -o $@

$(BENCH_INPUTS)/.made:
	measure/bench/make-inputs $(@D) && touch $@

.PHONY: bench bench-commands bench-clean bench-worst bench-scale bench-batch
bench: $(BENCH)/speed $(if $(FILES),,$(BENCH_INPUTS)/.made) ## speed beside the decoders [FILES=... ROW=... ROUNDS=...]
	@$< $(ROW) $(ROUNDS) $(or $(FILES),$(BENCH_INPUTS)/*.* $(BENCH_INPUTS)/small-*)
	@$(if $(FILES)$(filter-out all,$(ROW)),,echo && $(MAKE) --no-print-directory bench-commands)
	@$(if $(filter all,$(ROW)),echo && $(MAKE) --no-print-directory bench-clean)

bench-commands: $(BENCH)/commands $(TIFFVET) $(if $(FILES),,$(BENCH_INPUTS)/.made) ## check beside jpeginfo -c, and decode beside djpeg [FILES=... ROUNDS=...]
	@$< $(TIFFVET) check $(ROUNDS) $(or $(FILES),$(BENCH_INPUTS)/elephants-q90.jpg $(BENCH_INPUTS)/small-*)
	@echo && $< $(TIFFVET) decode $(ROUNDS) $(or $(FILES),$(BENCH_INPUTS)/*.jpg)

bench-clean: $(BENCH)/cleaning $(TIFFVET) $(if $(FILES),,$(BENCH_INPUTS)/.made) ## clean beside check, jpegtran and tiffcp [FILES=... ROUNDS=...]
	@$< $(TIFFVET) $(BENCH) $(ROUNDS) $(or $(FILES),$(BENCH_INPUTS)/*.*)

bench-worst: $(BENCH)/worst $(TIFFVET) ## every command on the costliest 1 MiB files [CASE=part-of-name]
	@$< $(TIFFVET) $(BENCH)/worst.tmp '$(CASE)' regress/parts/*.recipe measure/bench/*.recipe

bench-scale: $(BENCH)/scale ## time and memory of a 5 GB BigTIFF, a million tiles and the like
	@$< $(BENCH)/large.tmp

bench-batch: $(TIFFVET) $(BENCH_INPUTS)/.made ## what -j 2 gains, and memory over 100,000 files
	@measure/bench/batch $< $(BENCH_INPUTS)
