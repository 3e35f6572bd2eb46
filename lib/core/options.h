/* Option structs, which begin with their own size and grow between releases. */
#ifndef TV_CORE_OPTIONS_H
#define TV_CORE_OPTIONS_H

#include "core/checked.h"
#include "core/cursor.h"

/* No release has had a smaller tv_options. */
#define TV_FIRST_OPTIONS_SIZE (offsetof(tv_options, runner_user) + sizeof(void *))

/* Lays the caller's struct, if any, over the defaults in `chosen`. False if it was not initialised,
 * or if a caller built for a later release has set a field that this one would ignore. */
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
