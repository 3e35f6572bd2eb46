/* Naming other formats by their first bytes, for messages. */
#ifndef TV_CORE_SIGNATURES_H
#define TV_CORE_SIGNATURES_H

#include <tiffvet/core.h>

/* Returns a static name for the format whose signature `bytes` begins with, such as "a PNG image",
 * or NULL if it knows none. */
const char *tv_name_by_signature(tv_span bytes);

/* Names the data that follows the end of a picture, or returns NULL. Besides a signature at the
 * start, it recognises a video that begins a little way in, and Samsung's trailer. */
const char *tv_name_trailer(tv_span bytes);

#endif
