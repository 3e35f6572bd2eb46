/* Writes a TIFF header and an IFD, for a TIFF file or for Exif. */
#ifndef TV_DECODE_IFD_H
#define TV_DECODE_IFD_H

#include "decode/write/output.h"

typedef struct tv_resolution {
    uint32_t x[2], y[2]; /* numerator and denominator, none of them 0 */
    uint16_t unit;       /* as in ResolutionUnit, which is JFIF's number plus 1 */
} tv_resolution;

enum { TV_UNIT_NONE = 1, TV_UNIT_INCH = 2, TV_UNIT_CENTIMETRE = 3 };

enum { TV_MAX_FIELDS = 20 };

typedef struct tv_field {
    uint16_t tag, type;
    uint32_t count;
    uint32_t numbers[12];  /* two for each rational */
    const tv_span *pieces; /* in their place for TV_TYPE_UNDEFINED: `count` bytes in all */
} tv_field;

/* In ascending order of tag. */
typedef struct tv_fields {
    tv_field at[TV_MAX_FIELDS];
    size_t count;
} tv_fields;

void tv_add_field(tv_fields *fields, tv_field field);
void tv_add_number(tv_fields *fields, uint16_t tag, uint16_t type, uint32_t value);
void tv_add_resolution(tv_fields *fields, const tv_resolution *resolution);

/* A big-endian TIFF header; and its one IFD, for a header that was written at `start`. */
enum { TV_TIFF_HEADER_SIZE = 8 };
void tv_write_tiff_header(tv_output *output);
void tv_write_ifd(tv_output *output, size_t start, const tv_fields *fields);

#endif
