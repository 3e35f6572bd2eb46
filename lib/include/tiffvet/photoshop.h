/* Checks and parses Photoshop's 8BIM data: image resources, and the layers, patterns and
 * annotations of ImageSourceData.
 *
 * Every span that these functions give back is a view into the caller's input, and needs no
 * freeing. Pointer arguments must not be NULL, except for a context where its function says so. */
#ifndef TIFFVET_PHOTOSHOP_H
#define TIFFVET_PHOTOSHOP_H

#include <tiffvet/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Checks ----
 * These report damage as an error. tv_check reports the same damage as a warning, because in a
 * TIFF or JPEG file this data is metadata, and the picture does not depend on it. */

/* Checks a list of image resources: the value of TIFF tag 34377, or what follows "Photoshop
 * 3.0\0" in an APP13 segment. It compares a JPEG thumbnail's size with its header, but does not
 * otherwise check that thumbnail or an Exif resource; tv_check does.
 *
 * Records findings in `ctx`, and returns its verdict so far. If `ctx` is NULL, returns
 * TV_UNVERIFIED. */
TV_API tv_verdict tv_photoshop_check_resources(tv_context *ctx, tv_span resources);

/* Checks ImageSourceData, the value of TIFF tag 37724, down to the compressed data of each
 * channel. `bits_per_sample` is the document's depth: 1, 8, 16 or 32. Pass 0 if it is not known.
 * With 0 or any other value, the channels of a Layr block may have any of the four depths, as
 * long as they all have the same one.
 *
 * Records findings in `ctx`, and returns its verdict so far. If `ctx` is NULL, returns
 * TV_UNVERIFIED. */
TV_API tv_verdict tv_photoshop_check_source_data(tv_context *ctx, tv_span data,
                                                 uint16_t bits_per_sample);

/* A signature or key: four characters and a NUL. They are in reading order, whatever the file's
 * byte order. Each byte that is not printable ASCII is replaced with '?'. */
typedef struct tv_photoshop_code {
    char text[5];
} tv_photoshop_code;

/* ---- Image resources, which are big-endian in any file ---- */

/* An uncompressed thumbnail. Each row has `width` pixels of three bytes. The rows run from the
 * top, start `row_size` bytes apart, and all lie within `rows`. */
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

/* Takes the next resource, and its padding, off the front of `*rest`. A damaged thumbnail gets a
 * finding, and its resource is still returned.
 *
 * If `*rest` is empty or all zeros, returns false and empties it. If the resource has an unknown
 * signature or is cut short, returns false with a finding, and leaves `*rest` unchanged. In both
 * cases `*resource` must not be used. `ctx` may be NULL, and then nothing is recorded. */
TV_API bool tv_photoshop_next_resource(tv_context *ctx, tv_span *rest,
                                       tv_photoshop_resource *resource);

/* Returns the name of a resource id as a static string, such as "ResolutionInfo", or NULL if the
 * id is unknown. */
TV_API const char *tv_photoshop_resource_name(uint16_t id);

/* ---- ImageSourceData ----
 * It is a list of tagged blocks, some of which hold further lists. A tv_photoshop_parse_* function
 * sets up a list, and a tv_photoshop_next_* function takes one item off it. */

typedef struct tv_photoshop_format {
    tv_byte_order order;
    bool large; /* the large document format, in which some lengths are twice as wide */
} tv_photoshop_format;

typedef struct tv_photoshop_blocks {
    tv_photoshop_format format;
    /* True if the blocks belong to a layer. Each may then be followed by 0 to 3 zeros of padding,
     * whatever its length. */
    bool in_layer;
    tv_span rest;
} tv_photoshop_blocks;

/* Reads the preamble of ImageSourceData, works out its format, and sets up `*blocks` for
 * tv_photoshop_next_block.
 *
 * If the preamble is wrong, returns false with a finding, and makes `*blocks` an empty list.
 * `ctx` may be NULL, and then nothing is recorded. */
TV_API bool tv_photoshop_parse_source_data(tv_context *ctx, tv_span data,
                                           tv_photoshop_blocks *blocks);

typedef struct tv_photoshop_block {
    tv_photoshop_format format;
    tv_photoshop_code signature; /* "8BIM" or "8B64" */
    tv_photoshop_code key;       /* such as "Layr" */
    tv_span data;
    tv_span bytes; /* from the signature to the end of the data */
} tv_photoshop_block;

/* Takes the next block, and its padding, off `*blocks`. It does not look inside the block's
 * data.
 *
 * If blocks->rest is empty or all zeros, returns false and empties it. If the block has an
 * unknown signature or is cut short, returns false with a finding, and leaves `*blocks`
 * unchanged, so the caller must stop. In both cases `*block` must not be used. `ctx` may be
 * NULL, and then nothing is recorded. */
TV_API bool tv_photoshop_next_block(tv_context *ctx, tv_photoshop_blocks *blocks,
                                    tv_photoshop_block *block);

/* ---- Channels ---- */

/* The row `bottom` and the column `right` are just outside the rectangle. */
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
    uint16_t bits_per_sample; /* 16 for Lr16, 32 for Lr32, and 0 for Layr */
    bool merged_alpha; /* the count was negative: the first extra sample is the image's alpha */
    uint32_t count;    /* of the layers not yet taken */
    tv_span records, channel_data;
} tv_photoshop_layers;

/* Sets up `*layers` for tv_photoshop_next_layer, from a Layr, Lr16 or Lr32 block. It reads
 * through all the layer records, because the channel data begins after the last of them.
 *
 * Returns false with a finding if the count or a record is cut short, or a record has a wrong
 * signature. Returns false with no finding for a block with another key. `*layers` is then an
 * empty list. `ctx` may be NULL, and then nothing is recorded. */
TV_API bool tv_photoshop_parse_layers(tv_context *ctx, const tv_photoshop_block *block,
                                      tv_photoshop_layers *layers);

/* The list of a layer's channels, for tv_photoshop_next_channel. */
typedef struct tv_photoshop_channels {
    tv_photoshop_format format;
    uint16_t bits_per_sample;
    tv_photoshop_rectangle rectangles[3]; /* of the layer, its mask and its real mask */
    uint8_t rectangle_count;              /* how many of those the layer has */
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

/* Takes the next layer off `*layers`. Its `blocks` and `channels` are lists that are ready to
 * use.
 *
 * Returns false with no finding if layers->count is 0, and false with a finding if the layer is
 * malformed. `*layer` must then not be used. After a fault, `*layers` has moved on to the next
 * layer if its place is known, and otherwise has a count of 0. To read every sound layer, call
 * this until the count is 0. `ctx` may be NULL, but then nothing is recorded, and a fault in the
 * last layer looks like the end. */
TV_API bool tv_photoshop_next_layer(tv_context *ctx, tv_photoshop_layers *layers,
                                    tv_photoshop_layer *layer);

/* Takes the next channel off `*channels`. It does not decompress or check the channel's data.
 *
 * Returns false with no finding if channels->records is empty, and false with a finding if the
 * channel has a bad id, length or compression code, or is a mask that has data but no rectangle.
 * `*channel` must then not be used. After a fault, `*channels` has moved on to the next channel.
 * To read every sound channel, call this until `records` is empty. `ctx` may be NULL, but then
 * nothing is recorded, and a fault in the last channel looks like the end. */
TV_API bool tv_photoshop_next_channel(tv_context *ctx, tv_photoshop_channels *channels,
                                      tv_photoshop_channel *channel);

/* ---- The overlay in which masks are shown: LMsk ---- */

typedef struct tv_photoshop_user_mask {
    uint16_t color_space;
    uint16_t color[4];
    uint16_t opacity; /* per cent */
    uint8_t flag;
} tv_photoshop_user_mask;

/* Parses an LMsk block into `*mask`. An opacity above 100 gets a warning, and is still returned.
 *
 * Returns false with a finding if the block is cut short, and `*mask` must then not be used. For
 * a block with another key, returns false with no finding and zeroes `*mask`. `ctx` may be NULL,
 * and then nothing is recorded. */
TV_API bool tv_photoshop_parse_user_mask(tv_context *ctx, const tv_photoshop_block *block,
                                         tv_photoshop_user_mask *mask);

/* ---- Patterns: Patt, Pat2 and Pat3 ---- */

typedef struct tv_photoshop_patterns {
    tv_photoshop_format format;
    tv_span rest;
} tv_photoshop_patterns;

/* Sets up `*patterns` for tv_photoshop_next_pattern, from a Patt, Pat2 or Pat3 block. For a
 * block with another key, returns false and makes `*patterns` an empty list. It never records a
 * finding, and `ctx` may be NULL. */
TV_API bool tv_photoshop_parse_patterns(tv_context *ctx, const tv_photoshop_block *block,
                                        tv_photoshop_patterns *patterns);

/* The list of a pattern's channels, for tv_photoshop_next_array. The format calls each an
 * "array", and keeps them in numbered slots, some of which are unused. */
typedef struct tv_photoshop_arrays {
    tv_photoshop_format format;
    uint32_t next, count; /* the index of the next slot, and the number of slots */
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

/* Takes the next pattern off `*patterns`. Its `arrays` is a list that is ready to use.
 *
 * If patterns->rest is empty or all zeros, returns false and empties it. Returns false with a
 * finding if the pattern is malformed. In both cases `*pattern` must not be used. After a fault,
 * `*patterns` has moved on to the next pattern if this one's length was usable, and is otherwise
 * empty. To read every sound pattern, call this until `rest` is empty. `ctx` may be NULL, but
 * then nothing is recorded, and a fault in the last pattern looks like the end. */
TV_API bool tv_photoshop_next_pattern(tv_context *ctx, tv_photoshop_patterns *patterns,
                                      tv_photoshop_pattern *pattern);

/* Takes the next array off `*arrays`, skipping unused slots, and describes it as a channel. It
 * does not decompress or check the channel's data.
 *
 * Returns false with no finding if no used slot is left, and false with a finding if the array
 * is malformed. `*channel` must then not be used. After a fault, `*arrays` has moved on to the
 * next slot if this array's length was usable, and otherwise `next` equals `count`. To read
 * every sound array, call this until those two are equal. `ctx` may be NULL, but then nothing is
 * recorded, and a fault in the last array looks like the end. */
TV_API bool tv_photoshop_next_array(tv_context *ctx, tv_photoshop_arrays *arrays,
                                    tv_photoshop_channel *channel);

/* ---- Annotations: Anno ---- */

typedef struct tv_photoshop_annotations {
    tv_photoshop_format format;
    uint32_t count; /* of the annotations not yet taken */
    tv_span rest;
} tv_photoshop_annotations;

/* Sets up `*annotations` for tv_photoshop_next_annotation, from an Anno block.
 *
 * Returns false with a finding if the block's header is cut short or its version is not 2.1, and
 * false with no finding for a block with another key. `*annotations` is then an empty list.
 * `ctx` may be NULL, and then nothing is recorded. */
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

/* Takes the next annotation off `*annotations`. An unknown type gets a warning, and the
 * annotation is still returned.
 *
 * Returns false with no finding if annotations->count is 0, and false with a finding if the
 * annotation is cut short. `*annotation` must then not be used. After a fault, `*annotations`
 * has moved on to the next annotation if this one's length was usable, and otherwise has a count
 * of 0. To read every sound annotation, call this until the count is 0. `ctx` may be NULL, but
 * then nothing is recorded, and a fault in the last annotation looks like the end. */
TV_API bool tv_photoshop_next_annotation(tv_context *ctx, tv_photoshop_annotations *annotations,
                                         tv_photoshop_annotation *annotation);

#ifdef __cplusplus
}
#endif

#endif
