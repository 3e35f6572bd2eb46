/* Verifying the data of a channel. */
#ifndef TV_PHOTOSHOP_CHANNEL_H
#define TV_PHOTOSHOP_CHANNEL_H

#include "photoshop/fields.h"

/* A set of possible depths, in bits per sample. Each depth is a power of two, so it serves as
 * its own bit in the set, and a set of one depth equals that depth. */
typedef unsigned tv_photoshop_depths;
enum { TV_PHOTOSHOP_ANY_DEPTH = 1 | 8 | 16 | 32 };

static inline bool tv_photoshop_is_depth(uint32_t bits)
{
    return bits == 1 || bits == 8 || bits == 16 || bits == 32;
}

/* Returns whether the channel's compression is a known one. If not, it reports an error at
 * `code`, the field that holds it. */
bool tv_photoshop_check_compression(tv_context *ctx, const tv_photoshop_channel *channel,
                                    tv_span code);

/* Checks that the channel's data gives exactly the samples of its rectangle. `*depths` holds the
 * depths that the channel may have. If some of them fit the data, the others are removed, so
 * that later channels are held to the same depth. `ctx` must not be NULL. */
void tv_photoshop_check_channel(tv_context *ctx, const tv_photoshop_channel *channel,
                                tv_photoshop_depths *depths);

#endif
