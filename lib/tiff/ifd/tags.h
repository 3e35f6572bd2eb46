/* What the specifications say of each tag and type. */
#ifndef TV_TIFF_TAGS_H
#define TV_TIFF_TAGS_H

#include <tiffvet/tiff.h>

enum {
    TV_ANY_COUNT = 0,
    TV_PER_SAMPLE = 255 /* checked with the layout, which knows how many there are */
};

typedef struct tv_tag_info {
    uint16_t tag;
    const char *name;
    uint32_t types; /* bit n is set if type n is allowed */
    uint8_t count;
    bool shapes_image;       /* it decides how image data is read */
    uint8_t lowest, highest; /* of each value, if `highest` is not 0 */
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
