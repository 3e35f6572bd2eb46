/* Writes a TIFF header and IFDs, for a TIFF file or for a block of Exif or MPF data. */
#ifndef TV_WRITE_IFD_H
#define TV_WRITE_IFD_H

#include "write/output.h"

#include <tiffvet/tiff.h>

/* A TIFF structure within an output, whose byte order it has. */
typedef struct tv_tiff_writer {
    tv_output *output;
    size_t start; /* of the header, from which offsets count */
    bool big;
    size_t next_link; /* where the offset of the next IFD of the main chain goes */
} tv_tiff_writer;

enum { TV_TIFF_HEADER_SIZE = 8 }; /* unless it is BigTIFF */

tv_tiff_writer tv_write_tiff_header(tv_output *output, bool big);

/* ---- Gathering the entries of an IFD, in any order ---- */

enum { TV_MAX_FIELDS = 320 }; /* more than there are tags that any writer here knows */

typedef struct tv_field {
    uint16_t tag, type;
    uint64_t count;
    size_t start, size; /* of its value: in `values`, and in the output once the IFD is written */
} tv_field;

typedef struct tv_fields {
    tv_output values;
    size_t claimed;             /* how many bytes of `values` belong to a field */
    tv_field at[TV_MAX_FIELDS]; /* in ascending order of tag */
    size_t count;
} tv_fields;

/* Makes the list empty, with the budget and the byte order of `output`. It must be zeroed or have
 * been started before. In the end, free `fields->values`. */
void tv_start_fields(tv_fields *fields, const tv_output *output);

/* Adds a field whose value is all that has been written to `fields->values` since the last one. */
void tv_add_field(tv_fields *fields, uint16_t tag, uint16_t type, uint64_t count);

/* These write the value too. The type is SHORT, LONG or LONG8, and for a list also RATIONAL, which
 * takes two numbers for each of its `count` values. */
void tv_add_number(tv_fields *fields, uint16_t tag, uint16_t type, uint64_t value);
void tv_add_numbers(tv_fields *fields, uint16_t tag, uint16_t type, size_t count,
                    const uint32_t *numbers);

/* The field with this tag, or NULL. */
const tv_field *tv_find_field(const tv_fields *fields, uint16_t tag);

typedef struct tv_resolution {
    uint32_t x[2], y[2]; /* numerator and denominator, none of them 0 */
    uint16_t unit;       /* as in ResolutionUnit, which is JFIF's number plus 1 */
} tv_resolution;

enum { TV_UNIT_NONE = 1, TV_UNIT_INCH = 2, TV_UNIT_CENTIMETRE = 3 };

void tv_add_resolution(tv_fields *fields, const tv_resolution *resolution);

/* ---- Writing them ---- */

/* Writes the IFD and then its values, each at an even offset, and stores the IFD's offset at `link`
 * in the output. Returns where the offset of a next IFD would go. The caller must refuse a classic
 * TIFF that has grown past 4 GiB. */
size_t tv_write_ifd(const tv_tiff_writer *tiff, tv_fields *fields, size_t link);

/* The same for the next IFD of the main chain. */
void tv_write_page(tv_tiff_writer *tiff, tv_fields *fields);

#endif
