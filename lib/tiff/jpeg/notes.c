/* The `reader.*` notes for APPn segments that a TIFF reader should ignore, and that libtiff warns
 * of. */
#include "tiff/ifd/readers.h"
#include "tiff/jpeg/image.h"

void tv_tiff_note_jpeg_header(tv_context *ctx, const tv_tiff_layout *layout,
                              const tv_jpeg_segment *segment)
{
    enum { JFIF_HEADER_SIZE = 14 };
    tv_span version = segment->payload;
    tv_span field = tv_jpeg_adobe_transform(segment);
    const unsigned components = layout->planar ? 1 : layout->samples_per_pixel;
    uint8_t value;
    if (segment->marker == TV_JPEG_APP0 && version.size >= JFIF_HEADER_SIZE &&
        tv_take_prefix(&version, TV_LITERAL("JFIF\0")) && tv_take_u8(&version, &value) &&
        value != 1)
        tv_note_reader(ctx, TV_READER_TIFF_JPEG_HEADER, tv_clip(segment->bytes, 0, 2),
                       "libtiff warns of JFIF version %u", value);
    /* Transform 0 means none. Otherwise it should be 1 (YCbCr) for three components, and 2 (YCCK)
     * for four. */
    if ((components == 3 || components == 4) && tv_take_u8(&field, &value) && value != 0 &&
        value != components - 2)
        tv_note_reader(ctx, TV_READER_TIFF_JPEG_HEADER, tv_clip(segment->bytes, 0, 2),
                       "libtiff warns of Adobe's colour transform %u", value);
}
