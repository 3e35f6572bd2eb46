#include "photoshop/fields.h"

enum { CODE_SIZE = 4, RECTANGLE_SIZE = 16, LONGEST_PADDING = 3, RECORD_WORK = 400 };

bool tv_photoshop_take_code(tv_span *cursor, tv_byte_order order, tv_photoshop_code *code)
{
    uint32_t letters;
    if (!tv_take_u32(cursor, order, &letters))
        return false;
    for (size_t i = 0; i < CODE_SIZE; i++) {
        const uint8_t letter = (uint8_t)(letters >> (24 - 8 * i));
        code->text[i] = (char)(letter >= ' ' && letter <= '~' ? letter : '?');
    }
    code->text[CODE_SIZE] = '\0';
    return true;
}

static bool take_signed(tv_span *cursor, tv_byte_order order, size_t size, int32_t *value)
{
    uint64_t bits;
    if (!tv_take_uint(cursor, order, size, &bits))
        return false;
    *value = (int32_t)tv_extend_sign(bits, size);
    return true;
}

bool tv_photoshop_take_i16(tv_span *cursor, tv_byte_order order, int32_t *value)
{
    return take_signed(cursor, order, 2, value);
}

bool tv_photoshop_take_rectangle(tv_span *cursor, tv_byte_order order,
                                 tv_photoshop_rectangle *rectangle)
{
    return take_signed(cursor, order, 4, &rectangle->top) &&
           take_signed(cursor, order, 4, &rectangle->left) &&
           take_signed(cursor, order, 4, &rectangle->bottom) &&
           take_signed(cursor, order, 4, &rectangle->right);
}

bool tv_photoshop_take_sized(tv_span *cursor, tv_byte_order order, tv_span *data)
{
    uint32_t size;
    return tv_take_u32(cursor, order, &size) && tv_take(cursor, size, data);
}

bool tv_photoshop_take_pascal(tv_span *cursor, size_t alignment, tv_span *text)
{
    uint8_t size;
    return tv_take_u8(cursor, &size) && tv_take(cursor, size, text) &&
           tv_skip(cursor, tv_photoshop_padding((size_t)size + 1, alignment));
}

bool tv_photoshop_is(tv_photoshop_code code, const char *codes)
{
    for (;; codes += CODE_SIZE + 1) {
        if (memcmp(codes, code.text, CODE_SIZE) == 0)
            return true;
        if (codes[CODE_SIZE] == '\0')
            return false;
    }
}

void tv_photoshop_check_rectangle(tv_context *ctx, tv_photoshop_rectangle rectangle, tv_span at)
{
    if (rectangle.bottom < rectangle.top || rectangle.right < rectangle.left)
        tv_report(ctx, TV_PHOTOSHOP_RECTANGLE, tv_clip(at, 0, RECTANGLE_SIZE),
                  "the rectangle has a negative width or height: top %" PRId32 ", left %" PRId32
                  ", bottom %" PRId32 ", right %" PRId32,
                  rectangle.top, rectangle.left, rectangle.bottom, rectangle.right);
}

static uint32_t distance(int32_t from, int32_t to)
{
    return to > from ? (uint32_t)((int64_t)to - from) : 0;
}

void tv_photoshop_measure(tv_photoshop_channel *channel, tv_photoshop_rectangle rectangle)
{
    channel->width = distance(rectangle.left, rectangle.right);
    channel->height = distance(rectangle.top, rectangle.bottom);
}

bool tv_photoshop_at_end(tv_context *ctx, tv_span *rest, const char *last)
{
    /* An item begins with a signature or a length that is not zero, so four bytes usually give
     * the answer. Only a search through the rest is charged for. */
    if (!tv_all_zero(tv_clip(*rest, 0, CODE_SIZE)))
        return false;
    if ((ctx && !tv_work(ctx, rest->size, *rest)) || !tv_all_zero(*rest))
        return false;
    if (rest->size > LONGEST_PADDING)
        tv_report(ctx, TV_PHOTOSHOP_TRAILING_ZEROS, *rest, "%zu zero bytes follow %s", rest->size,
                  last);
    *rest = tv_end_of(*rest);
    return true;
}

void tv_photoshop_expect_end(tv_context *ctx, tv_span rest, const char *last)
{
    if (!tv_photoshop_at_end(ctx, &rest, last))
        tv_report(ctx, TV_PHOTOSHOP_TRAILING_BYTES, rest, "%zu bytes follow %s", rest.size, last);
}

bool tv_photoshop_charge_record(tv_context *ctx, tv_span at)
{
    return tv_spend(ctx, TV_ENTRIES, 1, RECORD_WORK, at);
}

bool tv_photoshop_begins_with(tv_span bytes, tv_byte_order order, const char *codes)
{
    tv_photoshop_code code;
    return tv_photoshop_take_code(&bytes, order, &code) && tv_photoshop_is(code, codes);
}
