/* Copies the value of an entry in the form that its specification gives. */
#ifndef TV_CLEAN_VALUES_H
#define TV_CLEAN_VALUES_H

#include "clean/base/cleaner.h"

/* Where an entry is going. Its byte order is that of the entry. */
typedef struct tv_destination {
    tv_fields *fields;
    const tv_tiff_layout *layout; /* of the image in that IFD; NULL in a block of Exif */
} tv_destination;

/* Adds the entry with a type and a count that are right for its tag. Surplus values, and what
 * follows the end of a text, are left out. Returns false, and adds nothing, if the value has no
 * such form: it is too short, out of range, or not a number where one belongs. */
bool tv_copy_value(tv_cleaner *cleaner, tv_destination to, const tv_tiff_entry *entry);

/* Adds the text, which has no NUL, as an ASCII value. */
void tv_add_text(tv_fields *fields, uint16_t tag, tv_span text);

#endif
