/* The structure of an ICC profile, by ICC.1 section 7: its header and its tag table. What the tags
 * hold is not checked. core.h gives the conventions for every function.
 *
 * A profile is given in one piece. In a JPEG file, join the chunks from tv_jpeg_find_icc first. */
#ifndef TIFFVET_ICC_H
#define TIFFVET_ICC_H

#include <tiffvet/core.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct tv_icc {
    tv_span bytes;       /* the profile, at the length that its header gives */
    tv_span color_space; /* four characters, such as "RGB " */
    tv_span table;       /* the tag count and the entries, which follow the header's 128 bytes */
    uint32_t tag_count;
} tv_icc;

typedef struct tv_icc_tag {
    tv_span signature; /* four characters, such as "wtpt" */
    tv_span data;      /* a view of the profile, after its table; several tags may share it */
} tv_icc_tag;

/* The header of the profile at the start of `bytes`, and the place of its tag table. */
TV_API bool tv_icc_parse_header(tv_context *ctx, tv_span bytes, tv_icc *profile);

/* False past the last tag, and for a tag whose data does not lie within the profile. */
TV_API bool tv_icc_tag_at(tv_context *ctx, const tv_icc *profile, uint32_t index, tv_icc_tag *tag);

/* The colours of the image that a profile comes with. YCbCr and palette images count as RGB, and
 * YCCK as CMYK. Every profile fits TV_ICC_ANY. */
typedef enum tv_icc_colors {
    TV_ICC_ANY = 0,
    TV_ICC_GRAY = 1,
    TV_ICC_RGB = 2,
    TV_ICC_CMYK = 3,
    TV_ICC_LAB = 4
} tv_icc_colors;

/* The colours of a JPEG file with so many components, and of a TIFF image by its tags. */
TV_API tv_icc_colors tv_icc_colors_of_jpeg(uint32_t component_count);
TV_API tv_icc_colors tv_icc_colors_of_tiff(uint64_t photometric, uint64_t ink_set);

typedef struct tv_icc_result {
    bool sound;     /* the header and every entry of the table can be used */
    bool fits;      /* it is sound, and its colour space is that of the image */
    tv_icc profile; /* zeroed unless it is sound */
} tv_icc_result;

/* Checks the size, the signature, the tag table and the colour space. Readers ignore a profile that
 * they cannot use, so every finding is a note, and `result` tells more than the verdict. Bytes
 * after the profile's own length are noted, and leave it sound. `result` may be NULL. */
TV_API tv_verdict tv_icc_check(tv_context *ctx, tv_span bytes, tv_icc_colors colors,
                               tv_icc_result *result);

#ifdef __cplusplus
}
#endif

#endif
