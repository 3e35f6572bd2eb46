/* Tests the promises of a passing verdict against the reference decoders.
 *
 * If a file passes, we must have read in full every image that libtiff reaches. And wherever a
 * reference finds image data missing or corrupt, one of our findings on that page must account for
 * that same complaint.
 *
 * If a file is `valid`, a `reader.*` note must also account for every other complaint. */
#ifndef REGRESS_PROMISE_H
#define REGRESS_PROMISE_H

#include "reference.h"

#include <tiffvet/tiffvet.h>

enum { REFERENCE_BREACH_SIZE = 2 * REFERENCE_MESSAGE_SIZE };

/* Checks the file with the default options. Returns false, with the reason in `breach`, if the file
 * passes and a promise is broken. `limit` bounds the samples of a JPEG, or the bytes decoded from a
 * TIFF. */
bool reference_promise_is_kept(tv_span file, uint64_t limit, char breach[REFERENCE_BREACH_SIZE]);

/* ---- accounts.c ---- */

/* Whether the complaint says that image data is missing or corrupt. */
bool reference_finds_damage(const reference_complaint *complaint);

/* Whether one of the context's findings says what the reference complains of. */
bool reference_is_accounted_for(const reference_complaint *complaint, const tv_context *ctx);

#endif
