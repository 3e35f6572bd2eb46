/* Parses the Anno block, which holds the text and sound notes attached to a document. */
#include "photoshop/fields.h"

enum { LENGTH_SIZE = 4, COLOR_SIZE = 10 };

bool tv_photoshop_parse_annotations(tv_context *ctx, const tv_photoshop_block *block,
                                    tv_photoshop_annotations *annotations)
{
    *annotations = (tv_photoshop_annotations){.format = block->format};
    if (!tv_photoshop_is(block->key, "Anno"))
        return false;
    const tv_byte_order order = block->format.order;
    tv_span rest = block->data;
    uint16_t major;
    uint16_t minor;
    uint32_t count;
    if (!tv_take_u16(&rest, order, &major) || !tv_take_u16(&rest, order, &minor) ||
        !tv_take_u32(&rest, order, &count))
        return tv_fail(ctx, TV_PHOTOSHOP_ANNOTATION_TRUNCATED, block->bytes,
                       "the Anno block has %zu bytes, its header needs 8", block->data.size);
    if (major != 2 || minor != 1)
        return tv_fail(ctx, TV_PHOTOSHOP_ANNOTATION_VERSION, tv_clip(block->data, 0, 4),
                       "the Anno block's version is %u.%u, expected 2.1", major, minor);
    annotations->count = count;
    annotations->rest = rest;
    return true;
}

/* Takes the length before an annotation's data, which counts itself and all that follows it. The
 * data has a length of its own as well, so this one is only required to fit. */
static bool take_inner_length(tv_span *rest, tv_byte_order order)
{
    const size_t available = rest->size;
    uint32_t length;
    return tv_take_u32(rest, order, &length) && length <= available;
}

static bool read_fields(tv_context *ctx, tv_span rest, tv_byte_order order,
                        tv_photoshop_annotation *annotation)
{
    const tv_span type = tv_clip(rest, 0, 4);
    uint8_t open;
    tv_photoshop_code content;
    if (!tv_photoshop_take_code(&rest, order, &annotation->type) || !tv_take_u8(&rest, &open) ||
        !tv_skip(&rest, 3) /* flags, and a count of optional blocks */ ||
        !tv_photoshop_take_rectangle(&rest, order, &annotation->icon) ||
        !tv_photoshop_take_rectangle(&rest, order, &annotation->popup) ||
        !tv_skip(&rest, COLOR_SIZE) || !tv_photoshop_take_pascal(&rest, 2, &annotation->author) ||
        !tv_photoshop_take_pascal(&rest, 2, &annotation->name) ||
        !tv_photoshop_take_pascal(&rest, 2, &annotation->date) ||
        !take_inner_length(&rest, order) || !tv_photoshop_take_code(&rest, order, &content) ||
        !tv_photoshop_take_sized(&rest, order, &annotation->data))
        return tv_fail(ctx, TV_PHOTOSHOP_ANNOTATION_TRUNCATED, annotation->bytes,
                       "the annotation's fields run past its %zu bytes", annotation->bytes.size);
    annotation->open = open != 0;
    if (!(tv_photoshop_is(annotation->type, "txtA") && tv_photoshop_is(content, "txtC")) &&
        !(tv_photoshop_is(annotation->type, "sndA") && tv_photoshop_is(content, "sndM")))
        tv_report(ctx, TV_PHOTOSHOP_ANNOTATION_TYPE, type,
                  "the annotation is \"%s\" with \"%s\" data, expected txtA with txtC or sndA with "
                  "sndM",
                  annotation->type.text, content.text);
    tv_photoshop_expect_end(ctx, rest, "the annotation's data");
    return true;
}

/* The specification pads an annotation to 4 bytes, but does not say whether its length includes
 * the padding. So padding is skipped only if the type of the next annotation is found after it. */
static void skip_padding(tv_span *rest, tv_byte_order order, uint32_t length)
{
    const size_t padding = tv_photoshop_padding(length, 4);
    tv_span ahead = tv_from(*rest, padding + LENGTH_SIZE);
    tv_photoshop_code type;
    if (tv_photoshop_take_code(&ahead, order, &type) && tv_photoshop_is(type, "txtA,sndA"))
        tv_skip(rest, padding);
}

bool tv_photoshop_next_annotation(tv_context *ctx, tv_photoshop_annotations *annotations,
                                  tv_photoshop_annotation *annotation)
{
    *annotation = (tv_photoshop_annotation){0};
    if (annotations->count == 0)
        return false;
    const tv_byte_order order = annotations->format.order;
    const tv_span start = annotations->rest;
    tv_span cursor = start;
    uint32_t length = 0;
    if (!tv_take_u32(&cursor, order, &length) || length < LENGTH_SIZE ||
        !tv_take(&annotations->rest, length, &annotation->bytes)) {
        annotations->count = 0;
        annotations->rest = tv_end_of(start);
        return tv_fail(ctx, TV_PHOTOSHOP_ANNOTATION_TRUNCATED, tv_clip(start, 0, LENGTH_SIZE),
                       "the annotation's length is %" PRIu32 ", with %zu bytes left in the block",
                       length, start.size);
    }
    annotations->count--;
    skip_padding(&annotations->rest, order, length);
    return read_fields(ctx, tv_from(annotation->bytes, LENGTH_SIZE), order, annotation);
}
