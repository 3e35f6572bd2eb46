/* The interface through which the other folders check one JPEG stream, and the state that they
 * can see while it is checked. check/stream_check.c implements it. The context must not be NULL. */
#ifndef TV_JPEG_STREAM_H
#define TV_JPEG_STREAM_H

#include "jpeg/markers.h"

/* The tables defined so far. A slot is defined if its bytes are not empty. */
typedef struct tv_jpeg_slots {
    tv_span quant[4];
    tv_jpeg_huffman_table huffman[2][4]; /* by `ac`, then by slot */
} tv_jpeg_slots;

typedef struct tv_jpeg_stream tv_jpeg_stream;
struct tv_jpeg_walk;

/* Called for each marker from SOI on, after the marker has been checked and while its name is on
 * the context's path. */
typedef void tv_jpeg_hook(void *user, const tv_jpeg_stream *stream, const tv_jpeg_segment *segment);

/* How to check a stream. A zeroed request checks an ordinary, self-contained one. */
typedef struct tv_jpeg_request {
    /* If set, the stream may hold only tables (T.81 B.5), and they are stored here. */
    tv_jpeg_slots *tables_only;
    /* If set, the stream is an abbreviated image (B.4), which starts with these tables defined. */
    const tv_jpeg_slots *shared;
    tv_jpeg_hook *hook;
    void (*finish)(void *user, const tv_jpeg_stream *stream); /* called after the last marker */
    /* If set, it is called in place of tv_jpeg_check_scan_data (scan/walk.h). */
    bool (*check_scan_data)(void *user, struct tv_jpeg_walk *walk);
    void *user;        /* passed to those three */
    uint16_t *samples; /* if set, where the samples of a lossless frame go, if they all fit */
    size_t sample_capacity;
    /* For messages, if the stream is a strip or tile: its first row, and the rows of its image. */
    uint32_t top, image_height;
    /* If set, it is given each restart interval that has been decoded to its end, with the number
     * of bits in the last byte that are padding. */
    void (*interval_hook)(void *user, const tv_jpeg_stream *stream, tv_span coded,
                          unsigned spare_bits);
    uint32_t most_rows; /* if not 0, each scan is read only as far as these rows need */
} tv_jpeg_request;

/* F.1.4.4.1.4 and F.1.4.4.2.1: after SOI, L is 0, U is 1 and Kx is 5. */
/* clang-format off */
#define TV_JPEG_DEFAULT_CONDITIONING {{0x10, 0x10, 0x10, 0x10}, {5, 5, 5, 5}}
/* clang-format on */

enum { TV_JPEG_UNCODED = -1 };

/* What the scans of a progressive frame have sent of one component. */
typedef struct tv_jpeg_progress {
    int8_t low_bit[64]; /* Al of each coefficient's last scan, or TV_JPEG_UNCODED */
    tv_span quant;      /* the quantization table in force at its first scan */
    uint64_t *nonzero;  /* for each block, bit k is set once coefficient k is not 0 */
    uint64_t block_count;
    bool lost; /* a scan was faulty, so later ones cannot be followed */
} tv_jpeg_progress;

struct tv_jpeg_stream {
    tv_context *ctx;
    const tv_jpeg_request *request;
    tv_span rest; /* after the current segment and its scan data */

    tv_jpeg_slots slots;
    bool has_huffman_tables;
    uint8_t conditioning[2][4]; /* as tv_jpeg_conditioning's value: by `ac`, then by slot */
    uint16_t restart_interval;

    tv_span frame_bytes; /* empty until an SOFn is met */
    bool has_frame;      /* the frame header was usable, and `frame` holds it */
    tv_jpeg_frame frame;

    uint64_t scan_count;
    tv_jpeg_scan scan;            /* the last one; no components if its header was unusable */
    uint8_t scanned[4];           /* for each component of `scan`, its index in the frame */
    bool after_first_scan;        /* the segment before this one was the first scan */
    bool scan_skipped;            /* a faulty header left it unknown what has been coded */
    bool has_faulty_scan;         /* some scan had an error, or its data was not read */
    bool tail_is_jpeg;            /* the bytes after the complete image are known to be JPEG */
    tv_span unclaimed;            /* the first stray bytes after a scan that look like coded data */
    bool has_last_zrl;            /* jpeg.data.last-zrl has been reported */
    bool coded[255];              /* by component: whether it has had a scan */
    tv_jpeg_progress progress[4]; /* by component; a progressive frame has at most 4 */
    struct tv_jpeg_sketcher *sketcher; /* NULL unless a sketch is being kept (scan/sketch.h) */
};

/* Checks `bytes` up to EOI, and returns the bytes after EOI for the caller to judge. The result
 * is empty if the check did not reach an EOI. */
tv_span tv_jpeg_check_stream(tv_context *ctx, tv_span bytes, const tv_jpeg_request *request);

/* Reports `bytes`, if there are any, as following EOI. */
void tv_jpeg_report_trailing(tv_context *ctx, tv_span bytes);

/* Notes a comment or an unknown application segment, and searches any comment or application
 * segment for other formats. Returns false for a segment of another kind. */
bool tv_jpeg_take_inventory(tv_context *ctx, const tv_jpeg_segment *segment);

/* Notes which features of the frame that `segment` has just defined libjpeg-turbo cannot decode.
 * It is defined in check/readers.c. */
void tv_jpeg_note_readers(const tv_jpeg_stream *stream, const tv_jpeg_segment *segment);

/* Whether the latest scan has codes for DC or lossless differences (F.2.2, G.2, H.2.2). */
static inline bool tv_jpeg_codes_dc(const tv_jpeg_stream *stream)
{
    return stream->frame.mode != TV_JPEG_PROGRESSIVE ||
           (stream->scan.spectral_start == 0 && stream->scan.approx_high == 0);
}

/* Whether the latest scan has codes for AC coefficients. */
static inline bool tv_jpeg_codes_ac(const tv_jpeg_stream *stream)
{
    return stream->frame.mode == TV_JPEG_SEQUENTIAL ||
           (stream->frame.mode == TV_JPEG_PROGRESSIVE && stream->scan.spectral_end > 0);
}

/* Whether the latest scan uses DC Huffman tables. */
static inline bool tv_jpeg_uses_dc(const tv_jpeg_stream *stream)
{
    return !stream->frame.arithmetic && tv_jpeg_codes_dc(stream);
}

/* Whether the latest scan uses AC Huffman tables. */
static inline bool tv_jpeg_uses_ac(const tv_jpeg_stream *stream)
{
    return !stream->frame.arithmetic && tv_jpeg_codes_ac(stream);
}

#endif
