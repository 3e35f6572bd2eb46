# `make reference-coverage`, which docs/reference-coverage.md describes.
REFERENCES := $(BUILD)/references
# The percentages of libjpeg-turbo and of libtiff under which the check fails.
REFERENCE_FLOORS := 96.5 88.3

$(REFERENCES)/.built: measure/references/build
	$< $(@D) && touch $@

# The libraries' own headers come before those of the system, which may be of another version.
$(REFERENCES)/read-file: $(wildcard measure/references/*.[ch]) $(REFERENCES)/.built
	gcc -std=c11 -O1 -g $(WARNINGS) $(filter %.c,$^) \
		$(foreach tree,source objects,-isystem $(@D)/$(tree)/libjpeg-turbo -isystem $(@D)/$(tree)/tiff/libtiff) \
		$(@D)/objects/tiff/libtiff/libtiff.a $(@D)/objects/libjpeg-turbo/libjpeg.a -lgcov \
		-ldeflate -ljbig -lLerc -llzma -lwebp -lz -lzstd -lm -o $@

.PHONY: reference-coverage
reference-coverage: $(REFERENCES)/read-file cases ## the share of libjpeg-turbo's and libtiff's decoding code that the suite reaches [FILES=...]
	@measure/references/run $(REFERENCES) $(if $(FILES),0 0 $(FILES), \
		$(REFERENCE_FLOORS) $$(jq -r '"$(CASES)/" + .cases[].file' $(CASES)/manifest.json))

SLOW_CHECKS += '$(MAKE) --no-print-directory -s BUILD=$(BUILD) reference-coverage'
