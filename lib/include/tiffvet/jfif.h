/* JFIF 1.02 and its JFXX extensions: the APP0 segments that give a JPEG file its resolution and
 * an optional thumbnail.
 *
 * Every span that these functions give back is a view into the caller's input, and needs no
 * freeing. Pointer arguments must not be NULL, except for a context where its function says so. */
#ifndef TIFFVET_JFIF_H
#define TIFFVET_JFIF_H

#include <tiffvet/jpeg.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Checks what JFIF adds to a JPEG stream: its APP0 segments, their order, and whether the frame
 * is one that JFIF allows. It checks a JFXX segment's JPEG thumbnail in the same way. A JPEG
 * need not be JFIF, so a stream without a JFIF segment passes. Tables and scans are not checked:
 * tv_jpeg_check does that, and tv_check does both.
 *
 * Records findings in `ctx`, and returns its verdict so far. If `ctx` is NULL, returns
 * TV_UNVERIFIED. */
TV_API tv_verdict tv_jfif_check(tv_context *ctx, tv_span stream);

typedef enum tv_jfif_kind {
    TV_JFIF_NONE = 0,       /* not an APP0 segment */
    TV_JFIF_HEADER = 1,     /* "JFIF" */
    TV_JFIF_EXTENSION = 2,  /* "JFXX" */
    TV_JFIF_APPLICATION = 3 /* any other APP0 */
} tv_jfif_kind;

/* Returns the kind of a segment, judged by its marker and identifier alone. It cannot fail. */
TV_API tv_jfif_kind tv_jfif_identify(const tv_jpeg_segment *segment);

/* An uncompressed thumbnail. Its rows run from the top, and have no padding. */
typedef struct tv_jfif_thumbnail {
    uint8_t width, height;
    tv_span palette; /* 256 RGB triples, or empty */
    tv_span pixels;  /* a palette index each, or an RGB triple each if there is no palette */
} tv_jfif_thumbnail;

/* The units of the density. With the first, it gives only the shape of a pixel. */
enum { TV_JFIF_ASPECT_RATIO = 0, TV_JFIF_DOTS_PER_INCH = 1, TV_JFIF_DOTS_PER_CM = 2 };

typedef struct tv_jfif {
    uint8_t major, minor;          /* 1 and 2 for version 1.02 */
    uint8_t units;                 /* as stored, so it may be none of the three above */
    uint16_t x_density, y_density; /* may be 0 */
    tv_jfif_thumbnail thumbnail;   /* zeroed if there is none, or if it is cut short */
} tv_jfif;

/* Parses a TV_JFIF_HEADER segment into `*jfif`. Returns true if its fixed fields are all there,
 * even if their values or its thumbnail get a finding.
 *
 * Returns false with a finding if the fields are cut short, and `*jfif` then holds those that
 * were read. For any other kind of segment, returns false with no finding and zeroes `*jfif`.
 * `ctx` may be NULL, and then nothing is recorded. */
TV_API bool tv_jfif_parse_header(tv_context *ctx, const tv_jpeg_segment *segment, tv_jfif *jfif);

/* The extension codes, each of which is a form of thumbnail. */
enum { TV_JFXX_JPEG = 0x10, TV_JFXX_PALETTE = 0x11, TV_JFXX_RGB = 0x13 };

typedef struct tv_jfxx {
    uint8_t code;
    tv_span data;                /* all that follows the code: a JPEG stream for TV_JFXX_JPEG */
    tv_jfif_thumbnail thumbnail; /* for TV_JFXX_PALETTE and TV_JFXX_RGB, if whole; else zeroed */
} tv_jfxx;

/* Parses a TV_JFIF_EXTENSION segment into `*jfxx`. Returns true if it has an extension code,
 * even if the code is unknown or the thumbnail is cut short, which both get a finding. It does
 * not look inside a JPEG thumbnail.
 *
 * Returns false with a finding if the segment ends before its code, and false with no finding
 * for any other kind of segment. `*jfxx` then has a code of 0 and no data. `ctx` may be NULL,
 * and then nothing is recorded. */
TV_API bool tv_jfif_parse_extension(tv_context *ctx, const tv_jpeg_segment *segment, tv_jfxx *jfxx);

#ifdef __cplusplus
}
#endif

#endif
