/* The list of the tags that may be carried over, and why each may be. */
#ifndef TV_CLEAN_TAGS_H
#define TV_CLEAN_TAGS_H

#include <tiffvet/clean.h>
#include <tiffvet/tiff.h>

enum {
    TV_TAG_MAKE = 271,
    TV_TAG_MODEL = 272,
    TV_TAG_XMP = 700,
    TV_TAG_MATTEING = 32995,
    TV_TAG_COPYRIGHT = 33432,
    TV_TAG_IPTC = 33723,
    TV_TAG_MAKER_NOTE = 37500,
    TV_TAG_GDAL_NO_DATA = 42113,
    TV_TAG_INTEROP_INDEX = 1
};

/* Beside the TV_KEEP flags, these say why a tag is kept. */
enum {
    TV_KEEP_LOOK = 1 << 16, /* the picture needs it to look the same */
    TV_KEEP_DNG = 1 << 17   /* a DNG needs it to be developed */
};

/* The reasons for which a tag may be copied. There are none for a tag that is unknown, that holds
 * an offset, or that says how the image is stored: those of the last kind are written afresh. */
uint64_t tv_reasons_to_keep(tv_tiff_ifd_kind kind, uint16_t tag);

/* Whether a tag that is kept for the picture's look has any effect on this image, which is NULL for
 * that of a JPEG file. One that has none would only be room for a payload. */
bool tv_affects_look(const tv_tiff_layout *layout, const tv_tiff_entry *entry);

/* Whether the tag says how the image is stored, so that nothing is lost with it. */
bool tv_is_storage_tag(uint16_t tag);

#endif
