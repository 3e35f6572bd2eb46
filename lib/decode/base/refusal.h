/* Why a request failed. The first refusal of a request is the one that is kept. */
#ifndef TV_DECODE_REFUSAL_H
#define TV_DECODE_REFUSAL_H

#include "decode/base/state.h"

/* Whether the finding is only that some image's codec was not verified. That image is never
 * decoded, so the finding need not stop the file's other pages. */
bool tv_is_unchecked_codec(const tv_finding *finding);

/* The finding that best explains why a check did not pass, or NULL if there are no findings. */
const tv_finding *tv_worst_finding(const tv_context *ctx);

/* tv_refuse does the same, and is false, so that a caller can return it. */
void tv_record_refusal(tv_decoder *decoder, tv_refusal_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define tv_refuse(...) (tv_record_refusal(__VA_ARGS__), false)

/* Quotes the worst finding of `ctx` after `what`. A limit has its own kind. */
void tv_record_worst_finding(tv_decoder *decoder, tv_refusal_kind kind, const char *what,
                             const tv_context *ctx);
#define tv_refuse_for_finding(...) (tv_record_worst_finding(__VA_ARGS__), false)

#endif
