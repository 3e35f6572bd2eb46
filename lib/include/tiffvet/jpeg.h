/* JPEG streams, by ITU-T T.81. core.h gives the conventions that hold for every function. */
#ifndef TIFFVET_JPEG_H
#define TIFFVET_JPEG_H

#include <tiffvet/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Checks. They do not look inside APPn segments; tv_check does. ---- */

/* A stream in the interchange format: markers, tables, and every code of every scan. */
TV_API tv_verdict tv_jpeg_check(tv_context *ctx, tv_span stream);

/* A tables-only stream (B.5). */
TV_API tv_verdict tv_jpeg_check_tables(tv_context *ctx, tv_span tables);

/* An abbreviated image (B.4) and the tables-only stream that it relies on, which may be empty. */
TV_API tv_verdict tv_jpeg_check_abbreviated(tv_context *ctx, tv_span tables, tv_span stream);

/* ---- Markers ---- */

/* The second byte of a marker (Table B.1). APPn is TV_JPEG_APP0 + n, and so on. */
enum {
    TV_JPEG_TEM = 0x01,
    TV_JPEG_SOF0 = 0xC0,
    TV_JPEG_SOF1 = 0xC1,
    TV_JPEG_SOF2 = 0xC2,
    TV_JPEG_SOF3 = 0xC3,
    TV_JPEG_DHT = 0xC4,
    TV_JPEG_JPG = 0xC8,
    TV_JPEG_SOF9 = 0xC9,
    TV_JPEG_SOF10 = 0xCA,
    TV_JPEG_SOF11 = 0xCB,
    TV_JPEG_DAC = 0xCC,
    TV_JPEG_SOF15 = 0xCF,
    TV_JPEG_RST0 = 0xD0,
    TV_JPEG_RST7 = 0xD7,
    TV_JPEG_SOI = 0xD8,
    TV_JPEG_EOI = 0xD9,
    TV_JPEG_SOS = 0xDA,
    TV_JPEG_DQT = 0xDB,
    TV_JPEG_DNL = 0xDC,
    TV_JPEG_DRI = 0xDD,
    TV_JPEG_DHP = 0xDE,
    TV_JPEG_EXP = 0xDF,
    TV_JPEG_APP0 = 0xE0,
    TV_JPEG_APP1 = 0xE1,
    TV_JPEG_APP2 = 0xE2,
    TV_JPEG_APP13 = 0xED,
    TV_JPEG_APP14 = 0xEE,
    TV_JPEG_APP15 = 0xEF,
    TV_JPEG_SOF55 = 0xF7, /* JPEG-LS */
    TV_JPEG_LSE = 0xF8,   /* JPEG-LS */
    TV_JPEG_COM = 0xFE
};

/* Such as "SOF2" or "APP13"; "RES" for the reserved range. */
TV_API const char *tv_jpeg_marker_name(uint8_t marker);

/* Whether the marker is an SOFn of T.81, hierarchical ones included. */
TV_API bool tv_jpeg_is_frame(uint8_t marker);

typedef struct tv_jpeg_segment {
    uint8_t marker;
    tv_span bytes;     /* from the marker's 0xFF to the end of the payload */
    tv_span payload;   /* what follows the length field; empty for a marker that stands alone */
    tv_span scan_data; /* after SOS: the entropy-coded data, with its RSTn markers */
} tv_jpeg_segment;

/* Takes the next marker off the front of `rest`, passing over fill bytes and stray bytes. It does
 * not stop at EOI: the caller does. */
TV_API bool tv_jpeg_next_segment(tv_context *ctx, tv_span *rest, tv_jpeg_segment *segment);

/* ---- Frames and scans ---- */

typedef enum tv_jpeg_mode {
    TV_JPEG_SEQUENTIAL = 0,
    TV_JPEG_PROGRESSIVE = 1,
    TV_JPEG_LOSSLESS = 2
} tv_jpeg_mode;

typedef struct tv_jpeg_component {
    uint8_t id;
    uint8_t h, v; /* sampling factors, 1 to 4 */
    uint8_t quant_table;
} tv_jpeg_component;

typedef struct tv_jpeg_frame {
    uint8_t marker;
    tv_jpeg_mode mode;
    bool arithmetic;
    uint8_t precision;
    uint16_t width;
    uint16_t height;          /* 0 if a DNL segment is to give it */
    uint16_t declared_height; /* the header's own, for decoders that ignore DNL */
    uint8_t max_h, max_v;
    uint8_t component_count;
    tv_jpeg_component components[255];
} tv_jpeg_frame;

/* An SOFn segment (B.2.2); false, with no finding, for any other. A differential frame of a
 * hierarchical stream is known by its `marker`. */
TV_API bool tv_jpeg_parse_frame(tv_context *ctx, const tv_jpeg_segment *segment,
                                tv_jpeg_frame *frame);

/* The frame of a stream that begins with SOI, with the height from its DNL if it has one. */
TV_API bool tv_jpeg_find_frame(tv_context *ctx, tv_span stream, tv_jpeg_frame *frame);

typedef struct tv_jpeg_scan_component {
    uint8_t id;
    uint8_t dc_table, ac_table; /* 0 to 3 */
} tv_jpeg_scan_component;

typedef struct tv_jpeg_scan {
    uint8_t component_count; /* 1 to 4 */
    tv_jpeg_scan_component components[4];
    uint8_t spectral_start; /* Ss; the predictor in a lossless scan */
    uint8_t spectral_end;   /* Se */
    uint8_t approx_high;    /* Ah */
    uint8_t approx_low;     /* Al; the point transform in a lossless scan */
} tv_jpeg_scan;

/* An SOS segment (B.2.3); false, with no finding, for any other. The ranges that depend on the
 * frame are left to the checks. */
TV_API bool tv_jpeg_parse_scan(tv_context *ctx, const tv_jpeg_segment *segment, tv_jpeg_scan *scan);

/* The one number in a DRI (B.2.4.4) or DNL (B.2.5) segment; likewise false for any other. */
TV_API bool tv_jpeg_parse_number(tv_context *ctx, const tv_jpeg_segment *segment, uint16_t *number);

/* ---- Tables. Each iterator takes one off the front of a segment's payload. ---- */

typedef struct tv_jpeg_quant_table {
    uint8_t slot;        /* 0 to 3 */
    uint8_t bits;        /* 8 or 16 */
    uint16_t values[64]; /* in zig-zag order */
    tv_span bytes;
} tv_jpeg_quant_table;

TV_API bool tv_jpeg_next_quant_table(tv_context *ctx, tv_span *rest, tv_jpeg_quant_table *table);

typedef struct tv_jpeg_huffman_table {
    bool ac;
    uint8_t slot;       /* 0 to 3 */
    uint8_t counts[16]; /* of the codes of 1 to 16 bits; they fit the code space */
    tv_span symbols;    /* as many as the counts add up to, and at most 256 */
    tv_span bytes;
} tv_jpeg_huffman_table;

TV_API bool tv_jpeg_next_huffman_table(tv_context *ctx, tv_span *rest,
                                       tv_jpeg_huffman_table *table);

typedef struct tv_jpeg_conditioning {
    bool ac;
    uint8_t slot;  /* 0 to 3 */
    uint8_t value; /* Kx for AC; otherwise 16 * U + L */
} tv_jpeg_conditioning;

TV_API bool tv_jpeg_next_conditioning(tv_context *ctx, tv_span *rest, tv_jpeg_conditioning *table);

/* ---- Lossless samples ---- */

/* Checks a lossless stream as tv_jpeg_check_abbreviated does, and stores its samples: row by row,
 * components interleaved, subsampled ones repeated to full size, each modulo 2^precision. False if
 * the stream has an error, and the samples are then unspecified. Also false, with no finding of its
 * own, if the stream is not lossless or has more than `capacity` samples: that is width * height *
 * component_count of tv_jpeg_find_frame. */
TV_API bool tv_jpeg_read_lossless(tv_context *ctx, tv_span tables, tv_span stream,
                                  uint16_t *samples, size_t capacity);

/* ---- Adobe's colour transform (T.872 6.5.3) ---- */

/* The field of an Adobe APP14 segment: 0 for none, 1 for YCbCr, 2 for YCCK. It is one byte, or is
 * empty for any other segment. Readers go by the last one before the first scan. */
TV_API tv_span tv_jpeg_adobe_transform(const tv_jpeg_segment *segment);

/* ---- The ICC profile (ICC.1 annex B.4) ---- */

/* An APP2 segment that holds a chunk starts with this and its NUL. */
#define TV_JPEG_ICC_IDENTIFIER "ICC_PROFILE"

enum { TV_JPEG_ICC_MAX_CHUNKS = 255 };

/* The profile is the chunks, one after another. */
typedef struct tv_jpeg_icc {
    size_t size;
    size_t chunk_count; /* 0 if there is no profile */
    tv_span chunks[TV_JPEG_ICC_MAX_CHUNKS];
} tv_jpeg_icc;

TV_API bool tv_jpeg_is_icc_chunk(const tv_jpeg_segment *segment);

/* Gathers the chunks that come before the first scan. False if they do not make one whole profile:
 * a chunk is missing or repeated, or they disagree on their number. The profile is not examined. */
TV_API bool tv_jpeg_find_icc(tv_span stream, tv_jpeg_icc *profile);

#ifdef __cplusplus
}
#endif

#endif
