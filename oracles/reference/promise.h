/* The promises of a passing verdict, with the reference decoders as witnesses.
 *
 * A pass: every image that libtiff reaches was read in full, and wherever a reference finds image
 * data missing or corrupt, a finding on that page accounts for that very complaint.
 * `valid`: besides, a `reader.*` note accounts for every complaint of any kind. */
#ifndef REGRESS_PROMISE_H
#define REGRESS_PROMISE_H

#include "reference.h"

#include <tiffvet/tiffvet.h>

enum { REFERENCE_BREACH_SIZE = 2 * REFERENCE_MESSAGE_SIZE };

/* Checks the file with the default options. False, with the reason in `breach`, if it passes and a
 * promise is broken. `limit` is as for reference_jpeg and reference_tiff. */
bool reference_promise_is_kept(tv_span file, uint64_t limit, char breach[REFERENCE_BREACH_SIZE]);

/* ---- accounts.c ---- */

/* Whether the complaint says that image data is missing or corrupt. */
bool reference_finds_damage(const reference_complaint *complaint);

/* Whether one of the context's findings says what the reference complains of. */
bool reference_is_accounted_for(const reference_complaint *complaint, const tv_context *ctx);

#endif
