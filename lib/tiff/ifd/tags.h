/* What the specifications say of each tag and type. */
#ifndef TV_TIFF_TAGS_H
#define TV_TIFF_TAGS_H

#include <tiffvet/tiff.h>

enum {
    TV_ANY_COUNT = 0,
    TV_PER_SAMPLE = 255 /* one value for each sample; check/counts.c checks it */
};

/* A set of types has bit n for type n. UTF-8's number is too large for that, so it takes bit 0,
 * which no other type needs. */
enum { TV_UTF8_BIT = 1 };

static inline uint32_t tv_type_bit(uint16_t type)
{
    if (type == TV_TYPE_UTF8)
        return TV_UTF8_BIT;
    return type > 0 && type <= TV_TYPE_IFD8 ? UINT32_C(1) << type : 0;
}

static inline bool tv_is_text_type(uint16_t type)
{
    return type == TV_TYPE_ASCII || type == TV_TYPE_UTF8;
}

typedef struct tv_tag_info {
    uint16_t tag;
    const char *name;
    uint32_t types; /* the tv_type_bit of each type that is allowed */
    uint8_t count;
    bool shapes_image;       /* it decides how image data is read */
    uint8_t lowest, highest; /* the range of each value; any value if `highest` is 0 */
} tv_tag_info;

/* NULL for a tag that is not known. */
const tv_tag_info *tv_tiff_tag_info(tv_tiff_ifd_kind kind, uint16_t tag);

/* 0 for a type that is not defined. */
size_t tv_tiff_type_size(uint16_t type);

/* For messages: the tag's name, or "tag 34022". */
typedef struct tv_label {
    char text[40];
} tv_label;

tv_label tv_tiff_tag_label(tv_tiff_ifd_kind kind, uint16_t tag);

static inline tv_label tv_tiff_label(const tv_tiff_entry *entry)
{
    return tv_tiff_tag_label(entry->kind, entry->tag);
}

#endif
