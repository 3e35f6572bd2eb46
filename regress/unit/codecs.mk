$(addprefix $(BUILD)/unit/test_,zlib tiff_codecs jpeg budget): $(call objects,regress/builder/support.c \
	regress/properties/samples.c $(addprefix regress/reference/,result.c tiff.c zlib.c))
