/* Checks and parses JPEG streams. Clause numbers such as B.2.2 refer to ITU-T T.81.
 *
 * A stream is a series of markers, most of which begin a "segment" of data. The "frame" header
 * gives the picture's size and its "components", or colour channels. Each "scan" is a header
 * followed by compressed picture data.
 *
 * Every span that these functions give back is a view into the caller's input, and needs no
 * freeing. Pointer arguments must not be NULL, except for a context where its function says so. */
#ifndef TIFFVET_JPEG_H
#define TIFFVET_JPEG_H

#include <tiffvet/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Checks. They do not look inside APPn segments; tv_check does. ---- */

/* Checks a self-contained stream, such as a .jpg file: its markers, its tables, and every code
 * of every scan. Records findings in `ctx`, and returns its verdict so far. If `ctx` is NULL,
 * returns TV_UNVERIFIED. */
TV_API tv_verdict tv_jpeg_check(tv_context *ctx, tv_span stream);

/* Checks a stream that holds only tables (B.5), such as a TIFF's JPEGTables. Records findings in
 * `ctx`, and returns its verdict so far. If `ctx` is NULL, returns TV_UNVERIFIED. */
TV_API tv_verdict tv_jpeg_check_tables(tv_context *ctx, tv_span tables);

/* Checks the tables-only stream `tables`, which may be empty, and then `stream`, an image that
 * may use those tables without defining them (B.4). Records findings in `ctx`, and returns its
 * verdict so far. If `ctx` is NULL, returns TV_UNVERIFIED. */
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

/* Returns the marker's name, such as "SOF2" or "APP13", or "RES" for a reserved code that has no
 * name of its own. The string is static, and never NULL. */
TV_API const char *tv_jpeg_marker_name(uint8_t marker);

/* Whether the marker begins a frame header: any SOFn of T.81, including the hierarchical ones. */
TV_API bool tv_jpeg_is_frame(uint8_t marker);

typedef struct tv_jpeg_segment {
    uint8_t marker;
    tv_span bytes;     /* from the marker's 0xFF to the end of the payload */
    tv_span payload;   /* what follows the length field; empty for a marker that stands alone */
    tv_span scan_data; /* after SOS: the entropy-coded data, with its RSTn markers */
} tv_jpeg_segment;

/* Takes the next marker, with its payload and any scan data, off the front of `*rest`, and
 * describes it in `*segment`. It first skips any fill bytes, and any stray bytes, which get a
 * warning. It does not stop at EOI, so the caller must.
 *
 * If no marker is left, returns false and empties `*rest`. If the segment's length is cut short,
 * is less than 2, or runs past the end, returns false with a finding, and leaves `*rest` at that
 * segment's marker. In both cases `*segment` must not be used. `ctx` may be NULL, and then
 * nothing is recorded. */
TV_API bool tv_jpeg_next_segment(tv_context *ctx, tv_span *rest, tv_jpeg_segment *segment);

/* ---- Frames and scans ---- */

typedef enum tv_jpeg_mode {
    TV_JPEG_SEQUENTIAL = 0,
    TV_JPEG_PROGRESSIVE = 1,
    TV_JPEG_LOSSLESS = 2
} tv_jpeg_mode;

typedef struct tv_jpeg_component {
    uint8_t id;
    uint8_t h, v;        /* sampling factors, 1 to 4 */
    uint8_t quant_table; /* the slot of its quantization table, 0 to 3 */
} tv_jpeg_component;

typedef struct tv_jpeg_frame {
    uint8_t marker;
    tv_jpeg_mode mode;
    bool arithmetic;   /* false for Huffman coding */
    uint8_t precision; /* bits in a sample */
    uint16_t width;
    uint16_t height;          /* 0 if a DNL segment is to give it */
    uint16_t declared_height; /* as in the header, even if a DNL segment changes `height` */
    uint8_t max_h, max_v;     /* the largest sampling factors of any component */
    uint8_t component_count;
    tv_jpeg_component components[255];
} tv_jpeg_frame;

/* Parses an SOFn segment (B.2.2) into `*frame`. It also accepts the differential frames of a
 * hierarchical stream, which only frame->marker tells apart.
 *
 * Returns false with a finding if the header is malformed, and false with no finding for any
 * other kind of segment. `*frame` is then partly written, and must not be used. `ctx` may be
 * NULL, and then nothing is recorded. */
TV_API bool tv_jpeg_parse_frame(tv_context *ctx, const tv_jpeg_segment *segment,
                                tv_jpeg_frame *frame);

/* Finds the first frame header of `stream`, and parses it into `*frame`. If a DNL segment
 * follows the first scan, frame->height is taken from that segment.
 *
 * Returns false with a finding if the stream does not begin with SOI, if it has no usable frame
 * header before its first scan, or if the height is still 0. `*frame` must then not be used.
 * `ctx` may be NULL, and then nothing is recorded. */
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

/* Parses an SOS segment (B.2.3) into `*scan`. It does not check the component ids or the last
 * four fields, whose legal values depend on the frame; tv_jpeg_check does.
 *
 * Returns false with a finding if the header is malformed, and false with no finding for any
 * other kind of segment. `*scan` is then partly written, and must not be used. `ctx` may be
 * NULL, and then nothing is recorded. */
TV_API bool tv_jpeg_parse_scan(tv_context *ctx, const tv_jpeg_segment *segment, tv_jpeg_scan *scan);

/* Stores in `*number` the restart interval of a DRI segment (B.2.4.4), or the height in a DNL
 * segment (B.2.5).
 *
 * Returns false with a finding if the payload is not exactly two bytes, and `*number` may then
 * have been written. For any other kind of segment, returns false with no finding and leaves
 * `*number` as it was. `ctx` may be NULL, and then nothing is recorded. */
TV_API bool tv_jpeg_parse_number(tv_context *ctx, const tv_jpeg_segment *segment, uint16_t *number);

/* ---- Tables. One segment may hold several. ---- */

typedef struct tv_jpeg_quant_table {
    uint8_t slot;        /* 0 to 3 */
    uint8_t bits;        /* 8 or 16 */
    uint16_t values[64]; /* in zig-zag order */
    tv_span bytes;
} tv_jpeg_quant_table;

/* Takes the next quantization table off the front of `*rest`, which starts as the payload of a
 * DQT segment. A value of 0 gets a warning, and the table is still returned.
 *
 * Returns false with no finding if `*rest` is empty, and false with a finding if the table is
 * malformed or cut short. `*rest` is then unchanged, and `*table` must not be used. `ctx` may be
 * NULL, and then nothing is recorded. */
TV_API bool tv_jpeg_next_quant_table(tv_context *ctx, tv_span *rest, tv_jpeg_quant_table *table);

typedef struct tv_jpeg_huffman_table {
    bool ac;
    uint8_t slot;       /* 0 to 3 */
    uint8_t counts[16]; /* how many codes have 1 to 16 bits; never more than can exist */
    tv_span symbols;    /* as many as the counts add up to, and at most 256 */
    tv_span bytes;
} tv_jpeg_huffman_table;

/* Takes the next Huffman table off the front of `*rest`, which starts as the payload of a DHT
 * segment. A code whose bits are all 1 gets a warning, and the table is still returned.
 *
 * Returns false with no finding if `*rest` is empty, and false with a finding if the table is
 * malformed or cut short. `*rest` is then unchanged, and `*table` must not be used. `ctx` may be
 * NULL, and then nothing is recorded. */
TV_API bool tv_jpeg_next_huffman_table(tv_context *ctx, tv_span *rest,
                                       tv_jpeg_huffman_table *table);

/* The parameters of arithmetic coding for one table slot (B.2.4.3). */
typedef struct tv_jpeg_conditioning {
    bool ac;
    uint8_t slot;  /* 0 to 3 */
    uint8_t value; /* Kx for AC; otherwise 16 * U + L */
} tv_jpeg_conditioning;

/* Takes the next conditioning table off the front of `*rest`, which starts as the payload of a
 * DAC segment.
 *
 * Returns false with no finding if `*rest` is empty, and false with a finding if the table is
 * malformed or cut short. `*rest` is then unchanged, and `*table` must not be used. `ctx` may be
 * NULL, and then nothing is recorded. */
TV_API bool tv_jpeg_next_conditioning(tv_context *ctx, tv_span *rest, tv_jpeg_conditioning *table);

/* ---- Lossless samples ---- */

/* Checks a lossless stream as tv_jpeg_check_abbreviated does, and decodes it into the caller's
 * array `samples`, which has room for `capacity` samples. The picture needs width * height *
 * component_count of them, as tv_jpeg_find_frame gives those. They are stored row by row, with
 * the components interleaved, and each is reduced modulo 2^precision. The samples of a
 * subsampled component are repeated to fill the full size.
 *
 * Returns false if the stream has an error, or if its data went unread because of a limit or the
 * `quick` option. The samples are then unspecified. If the stream is not lossless or does not
 * fit, it is still checked, but the function stores nothing and returns false, with no finding
 * for that reason. If `ctx` is NULL, it stores nothing and returns false. */
TV_API bool tv_jpeg_read_lossless(tv_context *ctx, tv_span tables, tv_span stream,
                                  uint16_t *samples, size_t capacity);

/* ---- Sketches, which tv_inspect in tiffvet.h shows to a visitor ---- */

/* The quantised DCT coefficients of a block that have no horizontal frequency, from the DC
 * coefficient on. They determine the average of each of the block's eight rows (A.3.3). */
typedef struct tv_jpeg_column {
    int16_t at[8];
} tv_jpeg_column;

/* Where an AC coefficient has its largest magnitude, as the first scan of its band gives that. */
typedef struct tv_jpeg_peak {
    uint32_t magnitude; /* quantised; 0 if the coefficient is 0 in every block */
    uint32_t block;     /* an index into the plane's `blocks` */
    uint64_t offset;    /* in the input, of the coded data of that block's MCU */
} tv_jpeg_peak;

/* One component of a sketch. */
typedef struct tv_jpeg_plane {
    const tv_jpeg_column *blocks; /* row after row, padded to whole MCUs of the frame */
    uint32_t blocks_across, blocks_down;
    uint16_t quantizers[64]; /* in zig-zag order */
    tv_jpeg_peak peaks[64];  /* in zig-zag order; the first is not used */
    uint8_t dc_bits_missing; /* low bits of the DC values that a progressive frame never sent */

    /* The rest describes the scan that first sent the DC values. Its MCUs lie within `blocks`. */
    uint8_t h, v; /* blocks in an MCU: 1 and 1 unless the scan is interleaved */
    uint32_t mcus_across, mcus_down;
    uint16_t restart_interval;   /* in MCUs; 0 if there are no restarts */
    const uint64_t *mcu_offsets; /* where the coded data of each MCU begins in the input */
} tv_jpeg_plane;

/* A part of the coefficients of a frame, which is enough to compare a block with those above and
 * below it. A later release may add fields at the end. */
typedef struct tv_jpeg_sketch {
    const tv_jpeg_frame *frame;
    /* One for each component. The count is 0 if the frame is lossless, has more than four
     * components, or has a component that no scan sent. */
    const tv_jpeg_plane *planes;
    size_t plane_count;
} tv_jpeg_sketch;

/* ---- Adobe's colour transform (T.872 6.5.3) ---- */

/* Returns a view of the one-byte transform field of an Adobe APP14 segment: 0 for none, 1 for
 * YCbCr, and 2 for YCCK. The view is empty for any other segment, or one that is too short. If a
 * stream has several, readers use the last one before the first scan. */
TV_API tv_span tv_jpeg_adobe_transform(const tv_jpeg_segment *segment);

/* ---- The ICC profile (ICC.1 annex B.4) ---- */

/* A profile is split into chunks, each in an APP2 segment that starts with this text and a NUL. */
#define TV_JPEG_ICC_IDENTIFIER "ICC_PROFILE"

enum { TV_JPEG_ICC_MAX_CHUNKS = 255 };

/* To get the profile, join the first `chunk_count` chunks in order. */
typedef struct tv_jpeg_icc {
    size_t size;        /* of all the chunks together */
    size_t chunk_count; /* 0 if there is no profile */
    tv_span chunks[TV_JPEG_ICC_MAX_CHUNKS];
} tv_jpeg_icc;

/* Whether the segment is an APP2 that starts with TV_JPEG_ICC_IDENTIFIER and a NUL. */
TV_API bool tv_jpeg_is_icc_chunk(const tv_jpeg_segment *segment);

/* Gathers the chunks that come before the first scan of `stream` into `*profile`, without
 * examining their contents. If there are none, returns true with a chunk_count of 0.
 *
 * Returns false, and zeroes `*profile`, if they do not make one whole profile: a chunk is
 * missing, repeated or wrongly numbered, or the chunks disagree about how many there are. */
TV_API bool tv_jpeg_find_icc(tv_span stream, tv_jpeg_icc *profile);

#ifdef __cplusplus
}
#endif

#endif
