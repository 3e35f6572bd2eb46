/* Photoshop's 8BIM data: image resources, and the layers, patterns and annotations of
 * ImageSourceData. core.h gives the conventions that hold for every function. */
#ifndef TIFFVET_PHOTOSHOP_H
#define TIFFVET_PHOTOSHOP_H

#include <tiffvet/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Checks. Damage is an error here, and a warning to tv_check: it is metadata. ---- */

/* Image resources: the value of TIFF tag 34377, or what follows "Photoshop 3.0\0" in APP13. It does
 * not look inside a JPEG thumbnail or Exif; tv_check does. */
TV_API tv_verdict tv_photoshop_check_resources(tv_context *ctx, tv_span resources);

/* The value of TIFF tag 37724, down to the compressed data of each channel. `bits_per_sample` is
 * the document's, or 0 if that is not known: the channels of a Layr block may then have any one
 * depth of 1, 8, 16 and 32 bits. */
TV_API tv_verdict tv_photoshop_check_source_data(tv_context *ctx, tv_span data,
                                                 uint16_t bits_per_sample);

/* Four characters and a NUL, in reading order whatever the byte order. Anything but printable
 * ASCII has become '?'. */
typedef struct tv_photoshop_code {
    char text[5];
} tv_photoshop_code;

/* ---- Image resources, which are big-endian in any file ---- */

/* Rows of `width` triples, from the top and `row_size` bytes apart. All of them lie in `rows`. */
typedef struct tv_photoshop_pixels {
    uint32_t width, height, row_size;
    tv_span rows;
} tv_photoshop_pixels;

typedef struct tv_photoshop_resource {
    tv_photoshop_code signature; /* "8BIM", unless an old tool wrote it */
    uint16_t id;
    tv_span name; /* the file's bytes: escape them before printing */
    tv_span data;
    tv_span jpeg;               /* the stream of a JPEG thumbnail (1033 or 1036); otherwise empty */
    tv_photoshop_pixels pixels; /* of a whole, raw, 24-bit thumbnail; otherwise zeroed */
    bool bgr;                   /* a thumbnail of either kind has red and blue exchanged (1033) */
    tv_span exif;               /* the TIFF of an Exif resource (1058); otherwise empty */
    tv_span bytes;              /* from the signature to the end of the data */
} tv_photoshop_resource;

/* Takes the next resource off the front of `rest`. */
TV_API bool tv_photoshop_next_resource(tv_context *ctx, tv_span *rest,
                                       tv_photoshop_resource *resource);

/* Such as "ResolutionInfo". NULL for an id that has none. */
TV_API const char *tv_photoshop_resource_name(uint16_t id);

/* ---- ImageSourceData ----
 * A parser starts a list, and an iterator takes items off it. At a fault tv_photoshop_next_block
 * stays where it is. The others move on if the next item's place is known, and otherwise empty
 * their list, so only a context tells a fault from the end. */

typedef struct tv_photoshop_format {
    tv_byte_order order;
    bool large; /* the large document format, in which some lengths are twice as wide */
} tv_photoshop_format;

typedef struct tv_photoshop_blocks {
    tv_photoshop_format format;
    bool in_layer; /* it decides the padding */
    tv_span rest;
} tv_photoshop_blocks;

TV_API bool tv_photoshop_parse_source_data(tv_context *ctx, tv_span data,
                                           tv_photoshop_blocks *blocks);

typedef struct tv_photoshop_block {
    tv_photoshop_format format;
    tv_photoshop_code signature; /* "8BIM" or "8B64" */
    tv_photoshop_code key;       /* such as "Layr" */
    tv_span data;
    tv_span bytes; /* from the signature to the end of the data */
} tv_photoshop_block;

TV_API bool tv_photoshop_next_block(tv_context *ctx, tv_photoshop_blocks *blocks,
                                    tv_photoshop_block *block);

/* ---- Channels ---- */

/* The bottom and the right are exclusive. */
typedef struct tv_photoshop_rectangle {
    int32_t top, left, bottom, right;
} tv_photoshop_rectangle;

enum {
    TV_PHOTOSHOP_RAW = 0,
    TV_PHOTOSHOP_PACKBITS = 1, /* a byte count for each row, and then the rows */
    TV_PHOTOSHOP_ZLIB = 2,
    TV_PHOTOSHOP_ZLIB_PREDICTED = 3
};

/* The ids of a layer's channels that are not colours. */
enum { TV_PHOTOSHOP_ALPHA = -1, TV_PHOTOSHOP_MASK = -2, TV_PHOTOSHOP_REAL_MASK = -3 };

typedef struct tv_photoshop_channel {
    tv_photoshop_format format;
    int32_t id;               /* in a pattern, the index of its array */
    uint32_t width, height;   /* a mask has its own; either may be 0 */
    uint16_t bits_per_sample; /* 0 in a Layr block, whose depth is the document's */
    uint16_t compression;     /* one of the four above */
    tv_span data;             /* as stored, after the compression code */
} tv_photoshop_channel;

/* ---- Layers: Layr, Lr16 and Lr32 ---- */

typedef struct tv_photoshop_layers {
    tv_photoshop_format format;
    uint16_t bits_per_sample;
    bool merged_alpha; /* the count was negative: the first extra sample is the image's alpha */
    uint32_t count;    /* of the layers not yet taken */
    tv_span records, channel_data;
} tv_photoshop_layers;

/* It reads through every record, since the channel data begins after the last. False, with no
 * finding, for a block with another key. */
TV_API bool tv_photoshop_parse_layers(tv_context *ctx, const tv_photoshop_block *block,
                                      tv_photoshop_layers *layers);

/* A layer's channels. */
typedef struct tv_photoshop_channels {
    tv_photoshop_format format;
    uint16_t bits_per_sample;
    tv_photoshop_rectangle rectangles[3]; /* of the layer, its mask and its real mask */
    uint8_t rectangle_count;
    tv_span records, data;
} tv_photoshop_channels;

typedef struct tv_photoshop_layer {
    tv_photoshop_rectangle rectangle;
    tv_photoshop_code blend_mode; /* such as "norm" */
    uint8_t opacity, clipping, flags;
    uint16_t channel_count;
    tv_span name; /* the file's bytes, in no stated encoding: escape them before printing */
    tv_span mask, blending_ranges;
    tv_photoshop_blocks blocks;
    tv_photoshop_channels channels;
    tv_span bytes; /* the record, without the channel data */
} tv_photoshop_layer;

TV_API bool tv_photoshop_next_layer(tv_context *ctx, tv_photoshop_layers *layers,
                                    tv_photoshop_layer *layer);

TV_API bool tv_photoshop_next_channel(tv_context *ctx, tv_photoshop_channels *channels,
                                      tv_photoshop_channel *channel);

/* ---- The overlay in which masks are shown: LMsk ---- */

typedef struct tv_photoshop_user_mask {
    uint16_t color_space;
    uint16_t color[4];
    uint16_t opacity; /* per cent */
    uint8_t flag;
} tv_photoshop_user_mask;

/* False, with no finding, for a block with another key. */
TV_API bool tv_photoshop_parse_user_mask(tv_context *ctx, const tv_photoshop_block *block,
                                         tv_photoshop_user_mask *mask);

/* ---- Patterns: Patt, Pat2 and Pat3 ---- */

typedef struct tv_photoshop_patterns {
    tv_photoshop_format format;
    tv_span rest;
} tv_photoshop_patterns;

/* False, with no finding, for a block with another key. */
TV_API bool tv_photoshop_parse_patterns(tv_context *ctx, const tv_photoshop_block *block,
                                        tv_photoshop_patterns *patterns);

/* A pattern's channels. */
typedef struct tv_photoshop_arrays {
    tv_photoshop_format format;
    uint32_t next, count; /* the slots, not all of which are written */
    tv_span rest;
} tv_photoshop_arrays;

typedef struct tv_photoshop_pattern {
    uint32_t mode; /* 1 grey, 2 indexed, 3 RGB, 4 CMYK, 9 Lab, and others */
    uint16_t width, height;
    tv_span name;    /* UTF-16, in the byte order of arrays.format */
    tv_span id;      /* the file's bytes: escape them before printing */
    tv_span palette; /* 256 RGB triples if indexed; otherwise empty */
    tv_photoshop_arrays arrays;
    tv_span bytes;
} tv_photoshop_pattern;

TV_API bool tv_photoshop_next_pattern(tv_context *ctx, tv_photoshop_patterns *patterns,
                                      tv_photoshop_pattern *pattern);

/* Takes the next array that is written. */
TV_API bool tv_photoshop_next_array(tv_context *ctx, tv_photoshop_arrays *arrays,
                                    tv_photoshop_channel *channel);

/* ---- Annotations: Anno ---- */

typedef struct tv_photoshop_annotations {
    tv_photoshop_format format;
    uint32_t count; /* of the annotations not yet taken */
    tv_span rest;
} tv_photoshop_annotations;

/* False, with no finding, for a block with another key. */
TV_API bool tv_photoshop_parse_annotations(tv_context *ctx, const tv_photoshop_block *block,
                                           tv_photoshop_annotations *annotations);

typedef struct tv_photoshop_annotation {
    tv_photoshop_code type; /* "txtA" for text, "sndA" for sound */
    bool open;
    tv_photoshop_rectangle icon, popup;
    tv_span author, name, date; /* the file's bytes: escape them before printing */
    tv_span data;
    tv_span bytes;
} tv_photoshop_annotation;

TV_API bool tv_photoshop_next_annotation(tv_context *ctx, tv_photoshop_annotations *annotations,
                                         tv_photoshop_annotation *annotation);

#ifdef __cplusplus
}
#endif

#endif
