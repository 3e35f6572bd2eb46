/* Asks libtiff for the values of tags. */
#include "drivers.h"

#include <stdbool.h>
#include <stdio.h>
#include <tiffio.h>

enum { FIRST_PRIVATE_TAG = 65000, PRIVATE_TAGS = 32 };

/* A tag gives up to three results, each a number or a pointer, and takes no more than it gives. */
static void ask_for(TIFF *tiff, uint32_t tag)
{
    union {
        uint64_t integer;
        double real;
        void *pointer;
    } results[3];
    TIFFGetFieldDefaulted(tiff, tag, &results[0], &results[1], &results[2]);
}

/* What a binding for another language asks, so that it can convert a value of any tag. */
static void describe(TIFF *tiff, uint32_t tag)
{
    const TIFFField *field = TIFFFieldWithTag(tiff, tag);
    if (!field)
        return;
    TIFFFieldWithName(tiff, TIFFFieldName(field));
    TIFFDataWidth(TIFFFieldDataType(field));
    TIFFFieldPassCount(field);
    TIFFFieldReadCount(field);
    TIFFFieldIsAnonymous(field);
    TIFFFieldSetGetSize(field);
    TIFFFieldSetGetCountSize(field);
    ask_for(tiff, TIFFFieldTag(field));
}

static void ask_for_listed_tags(TIFF *tiff)
{
    for (int i = 0; i < TIFFGetTagListCount(tiff); i++)
        describe(tiff, TIFFGetTagListEntry(tiff, i));
}

static void ask_about_handle(TIFF *tiff)
{
    uint16_t compression = 0;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFIsCODECConfigured(compression);
    TIFFFieldWithName(tiff, "ImageWidth");
    TIFFFileName(tiff);
    TIFFFileno(tiff);
    TIFFIsBigTIFF(tiff);
    TIFFIsBigEndian(tiff);
    TIFFIsByteSwapped(tiff);
    TIFFIsMSB2LSB(tiff);
    TIFFIsUpSampled(tiff);
    TIFFCurrentDirectory(tiff);
    TIFFCurrentRow(tiff);
    TIFFCurrentStrip(tiff);
    TIFFCurrentTile(tiff);
    TIFFCurrentDirOffset(tiff);
}

/* libtiff lists only the tags that it has no variable for. The others are in these ranges. */
void read_tiff_image_tags(TIFF *tiff)
{
    static const uint32_t ranges[][2] = {{TIFFTAG_SUBFILETYPE, TIFFTAG_JPEGTABLES},
                                         {TIFFTAG_JPEGPROC, TIFFTAG_REFERENCEBLACKWHITE},
                                         {TIFFTAG_MATTEING, TIFFTAG_TILEDEPTH},
                                         {TIFFTAG_FAXMODE, TIFFTAG_DEFLATE_SUBCODEC}};
    uint16_t bits = 0;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &bits);
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        for (uint32_t tag = ranges[i][0]; tag <= ranges[i][1]; tag++)
            /* The default TransferFunction has an entry for every value of a sample. */
            if (TIFFFindField(tiff, tag, TIFF_ANY) &&
                (tag != TIFFTAG_TRANSFERFUNCTION || bits <= 8))
                ask_for(tiff, tag);
    /* The range of the samples comes as one value, or as one for each sample. */
    TIFFSetField(tiff, TIFFTAG_PERSAMPLE, PERSAMPLE_MULTI);
    ask_for(tiff, TIFFTAG_SMINSAMPLEVALUE);
    ask_for(tiff, TIFFTAG_SMAXSAMPLEVALUE);
    TIFFSetField(tiff, TIFFTAG_PERSAMPLE, PERSAMPLE_MERGED);
    ask_about_handle(tiff);
    if (TIFFNumberOfStrips(tiff) <= MANY_PIXELS)
        TIFFPrintDirectory(tiff, stdout, TIFFPRINT_STRIPS | TIFFPRINT_CURVES | TIFFPRINT_COLORMAP);
}

void read_tiff_tags(TIFF *tiff)
{
    TIFFPrintDirectory(tiff, stdout, TIFFPRINT_NONE);
    ask_for_listed_tags(tiff);
}

/* The extender gets no argument of ours, so it finds the declarations here. */
static TIFFFieldInfo declarations[PRIVATE_TAGS];

static void declare_private_tags(TIFF *tiff)
{
    TIFFMergeFieldInfo(tiff, declarations, PRIVATE_TAGS);
}

static void read_as_declared(const input *file, TIFFFieldInfo declaration)
{
    for (uint32_t i = 0; i < PRIVATE_TAGS; i++) {
        declarations[i] = declaration;
        declarations[i].field_tag = FIRST_PRIVATE_TAG + i;
    }
    TIFF *tiff = TIFFOpen(file->path, "r");
    if (!tiff)
        return;
    ask_for_listed_tags(tiff);
    TIFFPrintDirectory(tiff, stdout, TIFFPRINT_NONE);
    TIFFClose(tiff);
}

/* libtiff has no code for a fixed number of characters or of IFD offsets, and asserts. */
static bool can_declare(TIFFDataType type, short count)
{
    const bool lacks_fixed_count = type == TIFF_ASCII || type == TIFF_IFD || type == TIFF_IFD8;
    return TIFFDataWidth(type) > 0 && (count < 2 || !lacks_fixed_count);
}

/* A text of TIFF_VARIABLE length is measured by its NUL. */
static bool passes_count(TIFFDataType type, short count)
{
    return count == TIFF_VARIABLE2 || (count == TIFF_VARIABLE && type != TIFF_ASCII);
}

static bool has_private_tags(const input *file)
{
    bool found = false;
    TIFF *tiff = TIFFOpen(file->path, "r");
    for (uint32_t i = 0; tiff && i < PRIVATE_TAGS; i++)
        found |= TIFFFindField(tiff, FIRST_PRIVATE_TAG + i, TIFF_ANY) != NULL;
    if (tiff)
        TIFFClose(tiff);
    return found;
}

/* The tags from 65000 are free for any application to use (TIFF 6.0 section 2), so one may declare
 * them with any type and count, and then meet a file that has others. libtiff converts the values.
 * This takes the part of each such application in turn. */
void read_tiff_private_tags(const input *file)
{
    static char name[] = "Private";
    static const short counts[] = {1, 2, TIFF_VARIABLE, TIFF_VARIABLE2};
    if (!has_private_tags(file))
        return;
    const TIFFExtendProc before = TIFFSetTagExtender(declare_private_tags);
    for (TIFFDataType type = TIFF_BYTE; type <= TIFF_IFD8; type++)
        for (size_t i = 0; i < COUNT_OF(counts); i++)
            if (can_declare(type, counts[i]))
                read_as_declared(file,
                                 (TIFFFieldInfo){.field_readcount = counts[i],
                                                 .field_writecount = counts[i],
                                                 .field_type = type,
                                                 .field_bit = FIELD_CUSTOM,
                                                 .field_oktochange = 1,
                                                 .field_passcount = passes_count(type, counts[i]),
                                                 .field_name = name});
    TIFFSetTagExtender(before);
}
