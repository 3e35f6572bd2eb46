/* The kinds of field that Photoshop's structures share. A tv_photoshop_take_* function that gives
 * false may have moved its cursor. */
#ifndef TV_PHOTOSHOP_FIELDS_H
#define TV_PHOTOSHOP_FIELDS_H

#include "core/context.h"

#include <tiffvet/photoshop.h>

bool tv_photoshop_take_code(tv_span *cursor, tv_byte_order order, tv_photoshop_code *code);
bool tv_photoshop_take_i16(tv_span *cursor, tv_byte_order order, int32_t *value);
bool tv_photoshop_take_rectangle(tv_span *cursor, tv_byte_order order,
                                 tv_photoshop_rectangle *rectangle);

/* A length of four bytes, and that much data. */
bool tv_photoshop_take_sized(tv_span *cursor, tv_byte_order order, tv_span *data);

/* A length byte and text, together padded to a multiple of `alignment`. */
bool tv_photoshop_take_pascal(tv_span *cursor, size_t alignment, tv_span *text);

/* Whether the code is among `codes`, which are written one after another with commas between. */
bool tv_photoshop_is(tv_photoshop_code code, const char *codes);

static inline size_t tv_photoshop_padding(size_t size, size_t alignment)
{
    return (alignment - size % alignment) % alignment;
}

/* Reports a rectangle, stored at the start of `at`, that is turned over. */
void tv_photoshop_check_rectangle(tv_context *ctx, tv_photoshop_rectangle rectangle, tv_span at);

/* Sets the channel's width and height. */
void tv_photoshop_measure(tv_photoshop_channel *channel, tv_photoshop_rectangle rectangle);

/* Whether only zeros are left of a list; more than could be padding are noted. It empties `rest`
 * if so. `last` names what they follow. */
bool tv_photoshop_at_end(tv_context *ctx, tv_span *rest, const char *last);

/* Reports whatever is left where a list or a record should end. */
void tv_photoshop_expect_end(tv_context *ctx, tv_span rest, const char *last);

/* Charges for one resource, block, layer, channel, pattern or annotation. */
bool tv_photoshop_charge_record(tv_context *ctx, tv_span at);

/* Whether the bytes begin with one of `codes`, a list as for tv_photoshop_is. */
bool tv_photoshop_begins_with(tv_span bytes, tv_byte_order order, const char *codes);

#endif
