/* What the codecs share. */
#ifndef TV_TIFF_CODEC_END_H
#define TV_TIFF_CODEC_END_H

#include "core/context.h"

/* Reports `rest`, the bytes of a segment after `last`, which is what ends its data. The caller has
 * paid for reading them. */
static inline void tv_tiff_check_rest(tv_context *ctx, tv_span rest, const char *last)
{
    if (rest.size == 0)
        return;
    if (tv_all_zero(rest))
        tv_report(ctx, TV_TIFF_CODEC_TRAILING_ZEROS, rest, "%zu zero byte%s after %s", rest.size,
                  tv_plural(rest.size), last);
    else
        tv_report(ctx, TV_TIFF_CODEC_TRAILING, rest, "%zu byte%s after %s", rest.size,
                  tv_plural(rest.size), last);
}

#endif
