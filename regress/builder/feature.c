/* The table of features. A name is permanent, because users keep it in their --skip lists. */
#include "feature.h"

#include <string.h>

const feature known_features[] = {
    {"jpeg", "A JPEG file"},
    {"tiff", "A TIFF file"},

    {"extended", "Extended sequential JPEG: SOF1"},
    {"progressive", "Progressive JPEG"},
    {"lossless", "Lossless JPEG"},
    {"hierarchical", "Hierarchical JPEG"},
    {"arithmetic", "Arithmetic-coded JPEG"},
    {"jpeg-ls", "JPEG-LS"},
    {"multi-scan", "A sequential or lossless JPEG frame in several scans"},
    {"restarts", "JPEG restart intervals"},
    {"dnl", "A JPEG height that a DNL segment gives"},

    {"bigtiff", "BigTIFF"},
    {"big-endian", "A big-endian TIFF"},
    {"multi-strip", "An image in several strips"},
    {"tiles", "An image in tiles"},
    {"planar", "A plane for each sample: PlanarConfiguration 2"},
    {"sparse", "A strip or tile that was never written"},
    {"fill-order", "Bits that fill a byte from the low end: FillOrder 2"},
    {"multi-page", "Several IFDs in the main chain"},
    {"sub-ifds", "SubIFDs"},

    {"packbits", "PackBits"},
    {"lzw", "LZW"},
    {"deflate", "Deflate"},
    {"zstd", "Zstandard"},
    {"lzma", "LZMA"},
    {"ccitt", "Any of the three CCITT codings"},
    {"ccitt-rle", "Modified Huffman: Compression 2"},
    {"ccitt-g3", "Group 3 fax"},
    {"ccitt-g4", "Group 4 fax"},
    {"jpeg-in-tiff", "JPEG in strips or tiles"},
    {"old-jpeg", "Old-style JPEG: Compression 6"},
    {"other-codec", "Any other Compression"},
    {"predictor", "Horizontal differencing: Predictor 2"},
    {"float-predictor", "The floating-point predictor: Predictor 3"},

    {"gray", "Grey or bilevel"},
    {"white-is-zero", "Grey or bilevel in which 0 is white"},
    {"rgb", "RGB"},
    {"palette", "A palette"},
    {"ycbcr", "YCbCr"},
    {"cmyk", "CMYK or other inks"},
    {"ycck", "CMYK that is coded as YCCK"},
    {"lab", "CIELab, ICCLab or ITULab"},
    {"other-color", "A mask, a camera's raw data, or samples with no stated meaning"},
    {"subsampled", "Components at different resolutions"},
    {"rare-sampling", "Subsampling other than 4:2:2 and 4:2:0"},
    {"alpha", "An alpha sample"},
    {"extra-samples", "Any sample besides the colours"},

    {"1-bit", "Samples of 1 bit"},
    {"2-bit", "Samples of 2 bits"},
    {"4-bit", "Samples of 4 bits"},
    {"12-bit", "Samples of 12 bits"},
    {"16-bit", "Samples of 16 bits"},
    {"32-bit", "Samples of 32 bits"},
    {"64-bit", "Samples of 64 bits"},
    {"rare-depth", "Samples of any other depth but 8 bits"},
    {"mixed-samples", "Samples of different depths or formats in one pixel"},
    {"signed", "Signed integer samples"},
    {"float", "Floating-point samples"},
    {"large", "A side above 16,000 pixels, or more than 4 million pixels"},
    {"orientation", "An Orientation other than 1"},

    {"jfif", "A JFIF segment"},
    {"exif", "Exif metadata"},
    {"mpf", "Multi-Picture Format"},
    {"photoshop", "Photoshop's resources or layers"},
    {"dng", "DNG"},
    {"ndpi", "Hamamatsu's NDPI"},
    {"lsm", "Zeiss's LSM"},
    {"imagej", "An ImageJ stack"},
};

const size_t known_feature_count = COUNT_OF(known_features);
_Static_assert(COUNT_OF(known_features) <= MAX_FEATURES, "a set has room for every feature");

size_t find_feature(const char *name)
{
    size_t i = 0;
    while (i < known_feature_count && strcmp(known_features[i].name, name) != 0)
        i++;
    return i;
}

void add_feature(feature_set *found, const char *name)
{
    const size_t i = find_feature(name);
    if (i == known_feature_count)
        die("the feature `%s` is missing from regress/builder/feature.c", name);
    found->needs[i] = true;
}

void add_depth(feature_set *found, uint64_t bits)
{
    if (bits == 8)
        return;
    char name[32];
    snprintf(name, sizeof name, "%llu-bit", (unsigned long long)bits);
    add_feature(found, find_feature(name) < known_feature_count ? name : "rare-depth");
}

void add_dimensions(feature_set *found, uint64_t width, uint64_t height)
{
    if (width > 16000 || height > 16000 || width * height > 4000000)
        add_feature(found, "large");
}
