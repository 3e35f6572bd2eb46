/* One scan: what its header says, and the walks through its data. */
#ifndef TV_JPEG_WALK_H
#define TV_JPEG_WALK_H

#include "jpeg/bits.h"
#include "jpeg/huffman.h"
#include "jpeg/skip_tables.h"
#include "jpeg/stream.h"

enum { TV_JPEG_MAX_UNITS = 10 }; /* in an MCU (B.2.3) */

/* Kept by the context, so that the segments of a TIFF build the tables that they share once. */
typedef struct tv_jpeg_workspace {
    tv_huffman huffman[2][4];
    tv_skip_tables skip[4];
    uint8_t unstuffed[TV_JPEG_BITS_BUFFER_SIZE];
} tv_jpeg_workspace;

/* A component as this scan codes it. */
typedef struct tv_jpeg_member {
    uint8_t index; /* in the frame */
    uint8_t h, v;  /* data units in an MCU: 1 and 1 unless the scan is interleaved */
    uint8_t dc_slot, ac_slot;
    const tv_huffman *dc, *ac; /* those that a Huffman scan of this kind uses */
} tv_jpeg_member;

/* A data unit of the MCU: a block, or a lossless sample. */
typedef struct tv_jpeg_unit {
    uint8_t member;
    uint8_t x, y; /* among its member's units */
} tv_jpeg_unit;

typedef struct tv_jpeg_walk {
    tv_context *ctx;
    tv_jpeg_stream *stream;
    const tv_jpeg_frame *frame;
    tv_jpeg_workspace *workspace;

    tv_jpeg_member members[4];
    size_t member_count;
    tv_jpeg_unit units[TV_JPEG_MAX_UNITS];
    size_t unit_count;
    uint32_t mcus_across;
    uint32_t mcu_count; /* at most 65535 * 65535 */

    unsigned start, end;           /* the band: 0 and 63 in a sequential scan */
    bool refining;                 /* Ah is not 0 */
    unsigned point_transform;      /* Al, in a progressive scan */
    unsigned max_dc_size;          /* the most bits that a DC or lossless difference can have */
    unsigned max_ac_size;          /* the same for an AC coefficient, after the point transform */
    uint64_t *nonzero;             /* in a progressive AC scan, its component's */
    uint16_t *samples;             /* in a lossless scan, if they are wanted */
    const tv_skip_tables *skip[4]; /* by member, in a sequential scan that is to use them */

    /* The restart interval being walked. A walk takes the bytes that it uses off `data`. */
    uint32_t first_mcu, end_mcu;
    uint32_t mcu; /* the one that a finding names */
    tv_span data;
    tv_span taken;          /* by the last interval that was walked to its end */
    bool has_mixed_padding; /* the spare bits of its last byte are neither all 1 nor all 0 */
} tv_jpeg_walk;

/* ---- scan.c ---- */

/* Checks the header against the frame, then the data. False if the stream ends here. */
bool tv_jpeg_check_scan(tv_jpeg_stream *stream, const tv_jpeg_segment *segment);

/* Whether no further scan could add anything to the image. */
bool tv_jpeg_is_complete(const tv_jpeg_stream *stream);

/* ---- progression.c ---- */

/* Checks a progressive scan's fields, which are `at`, and records what it sends. */
bool tv_jpeg_check_progression(tv_jpeg_walk *walk, tv_span at);

/* ---- scan_tables.c ---- */

/* Checks that the scan's tables are there, and builds its Huffman tables unless `quick` is set. */
bool tv_jpeg_bind_tables(tv_jpeg_walk *walk, const tv_jpeg_segment *segment);

/* ---- intervals.c ---- */

/* Walks every restart interval. What follows the last MCU is left in walk->data. */
bool tv_jpeg_walk_intervals(tv_jpeg_walk *walk);

/* For messages: how far the picture has got when `mcus` are done, such as
 * "row 144 of 230 (MCU 283 of 459)". */
typedef struct tv_jpeg_position_text {
    char text[80];
} tv_jpeg_position_text;

tv_jpeg_position_text tv_jpeg_position(const tv_jpeg_walk *walk, uint32_t mcus);

/* Reports a fault in the data of walk->mcu, and is false. `value` is what the rule is about: the
 * symbol (tv_jpeg_run_and_size), the length of an EOB run, or the DC value. */
bool tv_jpeg_fail_data(const tv_jpeg_walk *walk, tv_rule_code rule, tv_span at, int64_t value);

/* The same for a Huffman code at `position` that takes `length` bits. If those run past the end
 * of the data, the fault is that it is truncated. */
bool tv_jpeg_fail_code(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits, size_t position,
                       unsigned length, tv_rule_code rule, int64_t value);

/* F.1.1.4: a DC coefficient has 3 bits more than a sample, sign included. Allow twice that. */
static inline bool tv_jpeg_dc_fits(const tv_jpeg_walk *walk, int32_t value)
{
    const int32_t bound = (INT32_C(1) << (walk->frame->precision + 3) >> walk->point_transform) + 1;
    return value >= -bound && value < bound;
}

/* ---- One restart interval of each kind of scan. Each reports its first fault. ---- */

bool tv_jpeg_walk_sequential(tv_jpeg_walk *walk, tv_jpeg_bits *bits);
bool tv_jpeg_walk_progressive(tv_jpeg_walk *walk, tv_jpeg_bits *bits);
bool tv_jpeg_walk_lossless(tv_jpeg_walk *walk, tv_jpeg_bits *bits);
bool tv_jpeg_walk_arithmetic(tv_jpeg_walk *walk);

/* ---- lossless.c ---- */

/* Adds the prediction to the difference of a unit of walk->mcu, and stores the sample. */
void tv_jpeg_store_sample(const tv_jpeg_walk *walk, const tv_jpeg_unit *unit, int32_t difference);

#endif
