#include "clean/metadata/tags.h"

#include "core/cursor.h"

enum { NEVER = 0, STORAGE = 1 << 30 };

/* The first range that holds a tag decides. A known tag that is in none describes the picture, its
 * maker or its making, and goes with Exif. */
static const struct {
    uint16_t first, last;
    uint32_t reasons;
} ranges[] = {
    {254, 255, TV_KEEP_LOOK},               /* NewSubfileType, SubfileType */
    {256, 262, STORAGE},                    /* ImageWidth to PhotometricInterpretation */
    {266, 266, STORAGE},                    /* FillOrder */
    {271, 272, TV_KEEP_EXIF | TV_KEEP_DNG}, /* Make, Model */
    {273, 273, STORAGE},                    /* StripOffsets */
    {274, 274, TV_KEEP_LOOK},               /* Orientation */
    {277, 279, STORAGE},                    /* SamplesPerPixel to StripByteCounts */
    {280, 283, TV_KEEP_LOOK},               /* MinSampleValue to YResolution */
    {284, 284, STORAGE},                    /* PlanarConfiguration */
    {286, 287, TV_KEEP_LOOK},               /* XPosition, YPosition */
    {288, 289, NEVER},                      /* FreeOffsets, FreeByteCounts */
    {290, 291, TV_KEEP_LOOK},               /* GrayResponseUnit, GrayResponseCurve */
    {292, 293, STORAGE},                    /* T4Options, T6Options */
    {296, 301, TV_KEEP_LOOK},               /* ResolutionUnit to TransferFunction */
    {317, 317, STORAGE},                    /* Predictor */
    {318, 319, TV_KEEP_LOOK},               /* WhitePoint, PrimaryChromaticities */
    {320, 320, NEVER},        /* ColorMap, which is written for a palette image only */
    {322, 325, STORAGE},      /* the tags of tiles */
    {330, 330, NEVER},        /* SubIFDs */
    {332, 336, TV_KEEP_LOOK}, /* InkSet to DotRange */
    {338, 339, STORAGE},      /* ExtraSamples, SampleFormat */
    {340, 342, TV_KEEP_LOOK}, /* SMinSampleValue to TransferRange */
    {346, 347, NEVER},        /* Indexed, JPEGTables */
    {400, 400, NEVER},        /* GlobalParametersIFD */
    {433, 433, TV_KEEP_LOOK}, /* Decode */
    {512, 521, NEVER},        /* old-style JPEG, and thumbnails */
    {530, 530, STORAGE},      /* YCbCrSubSampling */
    {529, 532, TV_KEEP_LOOK}, /* YCbCrCoefficients to ReferenceBlackWhite */
    {559, 559, NEVER},        /* StripRowCounts */
    {700, 700, TV_KEEP_XMP},
    {32995, 32998, NEVER},       /* Matteing to TileDepth */
    {33421, 33422, TV_KEEP_DNG}, /* CFARepeatPatternDim, CFAPattern */
    {33550, 33550, TV_KEEP_GEOTIFF},
    {33723, 33723, TV_KEEP_IPTC},
    {33922, 33922, TV_KEEP_GEOTIFF},
    {34264, 34264, TV_KEEP_GEOTIFF},
    {34377, 34377, TV_KEEP_PHOTOSHOP | TV_KEEP_IPTC},
    {34665, 34665, NEVER},        /* ExifIFD */
    {34675, 34675, TV_KEEP_LOOK}, /* ICCProfile */
    {34735, 34737, TV_KEEP_GEOTIFF},
    {34853, 34853, NEVER},        /* GPSIFD */
    {34868, 34869, TV_KEEP_EXIF}, /* the latitudes of ISO speed */
    {37439, 37439, TV_KEEP_LOOK}, /* StoNits */
    {37724, 37724, TV_KEEP_PHOTOSHOP},
    {37888, 37893, TV_KEEP_EXIF},    /* Temperature to CameraElevationAngle */
    {40961, 40961, TV_KEEP_LOOK},    /* ColorSpace */
    {40965, 40965, NEVER},           /* InteropIFD */
    {42080, 42082, TV_KEEP_EXIF},    /* composite images */
    {42112, 42112, TV_KEEP_GEOTIFF}, /* GDALMetadata */
    {42113, 42113, TV_KEEP_LOOK},    /* GDALNoData, which is also the value of an absent tile */
    {42240, 42240, TV_KEEP_LOOK},    /* Gamma */
    {50735, 50736, TV_KEEP_EXIF},    /* CameraSerialNumber, LensInfo */
    {50740, 50741, NEVER},           /* DNGPrivateData, MakerNoteSafety */
    {50781, 50781, TV_KEEP_EXIF},    /* RawDataUniqueID */
    {50827, 50828, NEVER},           /* the original raw file */
    {50706, 50834, TV_KEEP_DNG},     /* the rest of DNG 1.1 */
    {50838, 50839, TV_KEEP_EXIF},    /* ImageJ's labels, lookup tables and overlays */
    {50844, 50844, TV_KEEP_GEOTIFF}, /* rational polynomial coefficients */
    {50879, 50879, TV_KEEP_DNG},     /* ColorimetricReference */
    {50931, 50932, TV_KEEP_DNG},     /* the signatures of the calibration */
    {50934, 50942, TV_KEEP_DNG},     /* the camera profile */
    {50964, 50965, TV_KEEP_DNG},     /* ForwardMatrix1, ForwardMatrix2 */
    {50970, 50970, TV_KEEP_DNG},     /* PreviewColorSpace */
    {50974, 50975, TV_KEEP_DNG},     /* SubTileBlockSize, RowInterleaveFactor */
    {50981, 50982, TV_KEEP_DNG},     /* the look table */
    {51008, 51009, TV_KEEP_DNG},     /* OpcodeList1, OpcodeList2 */
    {51022, 51022, TV_KEEP_DNG},     /* OpcodeList3 */
    {51041, 51041, TV_KEEP_DNG},     /* NoiseProfile */
    {51089, 51091, TV_KEEP_DNG},     /* the original size of a proxy */
    {51107, 51110, TV_KEEP_DNG},     /* ProfileHueSatMapEncoding to DefaultBlackRender */
    {51112, 51112, TV_KEEP_DNG},     /* RawToPreviewGain */
    {51125, 51125, TV_KEEP_DNG},     /* DefaultUserCrop */
    {51177, 51182, TV_KEEP_DNG},     /* depth maps, EnhanceParams */
    {52525, 52547, TV_KEEP_DNG},     /* ProfileGainTableMap to ColumnInterleaveFactor */
    {52551, 52551, TV_KEEP_DNG}      /* ProfileDynamicRange */
};

static uint32_t reasons_of(uint16_t tag)
{
    for (size_t i = 0; i < TV_COUNT_OF(ranges); i++)
        if (tag >= ranges[i].first && tag <= ranges[i].last)
            return ranges[i].reasons;
    return tv_tiff_tag_name(TV_IFD_IMAGE, tag) ? TV_KEEP_EXIF : NEVER;
}

bool tv_is_storage_tag(uint16_t tag)
{
    return reasons_of(tag) == STORAGE;
}

bool tv_affects_look(const tv_tiff_layout *layout, const tv_tiff_entry *entry)
{
    enum { GRAY_RESPONSE_UNIT = 290, DECODE = 433, PHOTOMETRIC_ITULAB = 10 };
    if (entry->kind == TV_IFD_EXIF || entry->kind == TV_IFD_INTEROP)
        return true;
    switch (entry->tag) {
    case TV_TAG_ORIENTATION:
    case TV_TAG_X_RESOLUTION:
    case TV_TAG_Y_RESOLUTION:
    case TV_TAG_RESOLUTION_UNIT:
    case TV_TAG_TRANSFER_FUNCTION:
    case TV_TAG_WHITE_POINT:
    case TV_TAG_PRIMARY_CHROMATICITIES:
    case TV_TAG_REFERENCE_BLACK_WHITE:
        return true;
    case TV_TAG_YCBCR_COEFFICIENTS:
    case TV_TAG_YCBCR_POSITIONING:
        return !layout || layout->photometric == TV_PHOTOMETRIC_YCBCR;
    case GRAY_RESPONSE_UNIT:
    case TV_TAG_GRAY_RESPONSE_CURVE:
        return layout && layout->photometric <= TV_PHOTOMETRIC_BLACK_IS_ZERO;
    case DECODE:
        return layout && layout->photometric == PHOTOMETRIC_ITULAB &&
               entry->count == 2 * (uint64_t)layout->color_samples;
    default:
        return layout != NULL; /* Exif defines none of the others */
    }
}

uint64_t tv_reasons_to_keep(tv_tiff_ifd_kind kind, uint16_t tag)
{
    enum { COLOR_SPACE = 40961, GAMMA = 42240 };
    if (kind == TV_IFD_GPS)
        return tv_tiff_tag_name(kind, tag) ? TV_KEEP_GPS : NEVER;
    if (kind == TV_IFD_INTEROP && tag == TV_TAG_INTEROP_INDEX)
        return TV_KEEP_LOOK; /* "R03" there is how a camera says Adobe RGB */
    if (kind == TV_IFD_INTEROP)
        return tv_tiff_tag_name(kind, tag) ? TV_KEEP_EXIF : NEVER;
    const uint32_t reasons = reasons_of(tag) & ~(uint32_t)STORAGE;
    /* Readers look for nothing but Exif's own tags in the Exif IFD. */
    if (kind == TV_IFD_EXIF && tag != COLOR_SPACE && tag != GAMMA)
        return reasons & TV_KEEP_EXIF;
    return reasons;
}
