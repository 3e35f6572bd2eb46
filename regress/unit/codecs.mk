$(addprefix $(BUILD)/unit/test_,zlib zlib_inner tiff_codecs jpeg jpeg_inner budget): $(call objects,regress/builder/support.c \
	regress/properties/samples.c $(addprefix regress/reference/,result.c tiff.c zlib.c))
