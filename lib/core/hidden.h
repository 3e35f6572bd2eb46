/* Searching for other formats in the bytes that are not image data. signatures.h only names what a
 * range begins like. This looks at every position, because that is how archivers, browsers and PHP
 * find what they read. docs/policies.md lists what is found, and what is not. */
#ifndef TV_CORE_HIDDEN_H
#define TV_CORE_HIDDEN_H

#include "core/context.h"

/* Reports the first find of each rule in `bytes`. `where` ends the message, as "in a comment" does.
 * It does nothing while ctx->place.searched says that the bytes around these were searched. */
void tv_search_hidden(tv_context *ctx, tv_span bytes, const char *where);

/* Looks where ZIP readers do, at the end of the input, even if that is image data. Call it last: it
 * adds nothing to an archive that was already reported. */
void tv_search_end_for_zip(tv_context *ctx);

#endif
