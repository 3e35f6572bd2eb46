CODEC_TEST_OBJECTS := $(call objects,regress/builder/support.c tests/properties/samples.c \
	$(addprefix oracles/reference/,result.c tiff.c zlib.c))
$(addprefix $(BUILD)/unit/test_,zlib zlib_inner zlib_lanes_inner tiff_codecs jpeg jpeg_inner budget): \
	$(CODEC_TEST_OBJECTS)
