/* The types and the colour spaces, by number. */
#include "core/cursor.h"
#include "tiff/ifd/tags.h"

static const struct {
    const char *name;
    uint8_t size;
} types[] = {
    [TV_TYPE_BYTE] = {"BYTE", 1},
    [TV_TYPE_ASCII] = {"ASCII", 1},
    [TV_TYPE_SHORT] = {"SHORT", 2},
    [TV_TYPE_LONG] = {"LONG", 4},
    [TV_TYPE_RATIONAL] = {"RATIONAL", 8},
    [TV_TYPE_SBYTE] = {"SBYTE", 1},
    [TV_TYPE_UNDEFINED] = {"UNDEFINED", 1},
    [TV_TYPE_SSHORT] = {"SSHORT", 2},
    [TV_TYPE_SLONG] = {"SLONG", 4},
    [TV_TYPE_SRATIONAL] = {"SRATIONAL", 8},
    [TV_TYPE_FLOAT] = {"FLOAT", 4},
    [TV_TYPE_DOUBLE] = {"DOUBLE", 8},
    [TV_TYPE_IFD] = {"IFD", 4},
    [TV_TYPE_LONG8] = {"LONG8", 8},
    [TV_TYPE_SLONG8] = {"SLONG8", 8},
    [TV_TYPE_IFD8] = {"IFD8", 8},
    [TV_TYPE_UTF8] = {"UTF-8", 1},
};

static const struct {
    uint16_t number;
    const char *name;
} photometrics[] = {
    {0, "WhiteIsZero"},      {1, "BlackIsZero"},   {2, "RGB"},          {3, "Palette"},
    {4, "TransparencyMask"}, {5, "Separated"},     {6, "YCbCr"},        {8, "CIELab"},
    {9, "ICCLab"},           {10, "ITULab"},       {32803, "CFA"},      {32844, "LogL"},
    {32845, "LogLuv"},       {34892, "LinearRaw"}, {51177, "DepthMap"}, {52527, "SemanticMask"},
};

size_t tv_tiff_type_size(uint16_t type)
{
    return type < TV_COUNT_OF(types) ? types[type].size : 0;
}

const char *tv_tiff_type_name(uint16_t type)
{
    return type < TV_COUNT_OF(types) ? types[type].name : NULL;
}

const char *tv_tiff_photometric_name(uint16_t photometric)
{
    for (size_t i = 0; i < TV_COUNT_OF(photometrics); i++)
        if (photometrics[i].number == photometric)
            return photometrics[i].name;
    return NULL;
}
