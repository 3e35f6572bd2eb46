/* Option structs, which begin with their own size and grow between releases. */
#ifndef TV_CORE_OPTIONS_H
#define TV_CORE_OPTIONS_H

#include "core/checked.h"
#include "core/cursor.h"

/* The size of tv_options in the first release. A smaller `size` means that it was never set. */
#define TV_FIRST_OPTIONS_SIZE (offsetof(tv_options, runner_user) + sizeof(void *))

/* Copies the caller's struct, `given`, over the defaults in `chosen`, which has `size` bytes.
 * Fields that an older caller's struct lacks keep their defaults, and `given` may be NULL to keep
 * them all. Returns false if `given` states a size below `first_size`, and so was not initialised.
 * Also returns false if it comes from a later release and sets a field that this release would
 * ignore. */
static inline bool tv_adopt_options(void *chosen, size_t size, const void *given, size_t first_size)
{
    if (!given)
        return true;
    tv_span bytes = {.data = given};
    memcpy(&bytes.size, given, sizeof bytes.size);
    if (bytes.size < first_size || !tv_all_zero(tv_from(bytes, size)))
        return false;
    memcpy(chosen, given, (size_t)tv_min(bytes.size, size));
    memcpy(chosen, &size, sizeof size);
    return true;
}

#endif
