$(addprefix $(BUILD)/unit/test_,zlib zlib_inner tiff_codecs jpeg jpeg_inner budget): $(call objects,regress/builder/support.c \
	tests/properties/samples.c $(addprefix oracles/reference/,result.c tiff.c zlib.c))
