/* Readers for the kinds of field that Photoshop's structures share. Each tv_photoshop_take_*
 * function returns false, with no finding, if the field is cut short, and may then have moved
 * its cursor. */
#ifndef TV_PHOTOSHOP_FIELDS_H
#define TV_PHOTOSHOP_FIELDS_H

#include "core/context.h"

#include <tiffvet/photoshop.h>

bool tv_photoshop_take_code(tv_span *cursor, tv_byte_order order, tv_photoshop_code *code);
bool tv_photoshop_take_i16(tv_span *cursor, tv_byte_order order, int32_t *value);
bool tv_photoshop_take_rectangle(tv_span *cursor, tv_byte_order order,
                                 tv_photoshop_rectangle *rectangle);

/* Takes a length of four bytes, and then that much data. */
bool tv_photoshop_take_sized(tv_span *cursor, tv_byte_order order, tv_span *data);

/* Takes a Pascal string: a length byte and text, together padded to a multiple of `alignment`. */
bool tv_photoshop_take_pascal(tv_span *cursor, size_t alignment, tv_span *text);

/* Whether `code` is in `codes`, a list of four-character codes such as "8BIM,8B64". */
bool tv_photoshop_is(tv_photoshop_code code, const char *codes);

/* The number of bytes that bring `size` up to a multiple of `alignment`. */
static inline size_t tv_photoshop_padding(size_t size, size_t alignment)
{
    return (alignment - size % alignment) % alignment;
}

/* Warns if the rectangle, which is stored at the start of `at`, has a negative width or height. */
void tv_photoshop_check_rectangle(tv_context *ctx, tv_photoshop_rectangle rectangle, tv_span at);

/* Sets the channel's width and height from the rectangle. A negative one becomes 0. */
void tv_photoshop_measure(tv_photoshop_channel *channel, tv_photoshop_rectangle rectangle);

/* If `rest` is empty or all zeros, empties it and returns true. More zeros than could be padding
 * get a note, in which `last` names what they follow. Returns false if the budget runs out. */
bool tv_photoshop_at_end(tv_context *ctx, tv_span *rest, const char *last);

/* Reports any bytes but padding in `rest`, which is what remains after a list or a record.
 * `last` names what they follow. */
void tv_photoshop_expect_end(tv_context *ctx, tv_span rest, const char *last);

/* Charges for one resource, block, layer, channel, pattern or annotation. Returns false if the
 * budget runs out. `ctx` must not be NULL. */
bool tv_photoshop_charge_record(tv_context *ctx, tv_span at);

/* Whether the bytes begin with one of `codes`, a list as for tv_photoshop_is. */
bool tv_photoshop_begins_with(tv_span bytes, tv_byte_order order, const char *codes);

#endif
