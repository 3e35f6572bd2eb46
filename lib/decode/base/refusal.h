/* Records why a request failed. Only the first refusal of a request is kept. Throughout lib/decode,
 * a function that "refuses" records a refusal and then returns false or NULL. */
#ifndef TV_DECODE_REFUSAL_H
#define TV_DECODE_REFUSAL_H

#include "core/format.h"
#include "decode/base/state.h"

/* Whether the finding says no more than that one image's codec could not be verified. Such an image
 * is never decoded, so the finding need not block the file's other pages. */
bool tv_is_unchecked_codec(const tv_finding *finding);

/* The finding that best explains why a check did not pass, or NULL if there are no findings. */
const tv_finding *tv_worst_finding(const tv_context *ctx);

/* Records a refusal, unless the request already has one. The macro tv_refuse does the same and
 * evaluates to false, so that a caller can write `return tv_refuse(...)`. */
void tv_record_refusal(tv_decoder *decoder, tv_refusal_kind kind, const char *format, ...)
    TV_PRINTF(3, 4);
#define tv_refuse(...) (tv_record_refusal(__VA_ARGS__), false)

/* Records a refusal whose message is `what` followed by the worst finding of `ctx`. If that finding
 * is a limit, the kind is TV_REFUSED_LIMIT instead of `kind`. The macro tv_refuse_for_finding does
 * the same and evaluates to false. */
void tv_record_worst_finding(tv_decoder *decoder, tv_refusal_kind kind, const char *what,
                             const tv_context *ctx);
#define tv_refuse_for_finding(...) (tv_record_worst_finding(__VA_ARGS__), false)

#endif
