/* Naming other formats by their first bytes, for messages. */
#ifndef TV_CORE_SIGNATURES_H
#define TV_CORE_SIGNATURES_H

#include <tiffvet/core.h>

/* What `bytes` begins like, such as "a PNG image", or NULL. */
const char *tv_name_by_signature(tv_span bytes);

/* The same for what follows a picture, which may have a few bytes of its own before a video. */
const char *tv_name_trailer(tv_span bytes);

#endif
