/* The state of one scan, and the functions that walk through its data. Start here to read this
 * folder: scan.c checks the header, intervals.c splits the data at its restart markers, and one
 * file for each kind of scan reads the codes.
 *
 * The terms are those of T.81. A "component" is one colour channel. A "scan" is one pass over
 * the picture, for up to four components. A "data unit" is a block of 8 by 8 samples, or one
 * sample in a lossless frame. An "MCU" (minimum coded unit) is the group of data units that
 * cover one small rectangle of the picture. A "restart interval" is a series of MCUs that can be
 * decoded alone. */
#ifndef TV_JPEG_WALK_H
#define TV_JPEG_WALK_H

#include "jpeg/scan/bits.h"
#include "jpeg/scan/huffman.h"
#include "jpeg/scan/pieces.h"
#include "jpeg/stream.h"

/* A byte is charged for the slowest case, in which each of its bits is a whole code. */
enum { TV_JPEG_CODED_BYTE_WORK = 50 };

/* Working memory. The context keeps it from one stream to the next, so that tables that the
 * strips or tiles of a TIFF share are built only once. */
typedef struct tv_jpeg_workspace {
    tv_huffman huffman[2][4];
    tv_skip_tables skip[4];
    tv_schedule schedule;
    tv_scan_piece pieces[TV_PIECES];
    uint8_t unstuffed[TV_JPEG_BITS_BUFFER_SIZE];
} tv_jpeg_workspace;

/* A member is a component of the frame that takes part in this scan. */
typedef struct tv_jpeg_member {
    uint8_t index; /* in the frame */
    uint8_t h, v;  /* data units in an MCU: 1 and 1 unless the scan is interleaved */
    uint8_t dc_slot, ac_slot;
    const tv_huffman *dc, *ac; /* NULL if this kind of scan does not use the table */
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

    unsigned start, end;      /* the first and last coefficient; 0 and 63 if sequential */
    bool refining;            /* Ah is not 0 */
    unsigned point_transform; /* Al, in a progressive scan */
    unsigned max_dc_size;     /* the most bits that a DC or lossless difference can have */
    unsigned max_ac_size;     /* the same for an AC coefficient, after the point transform */
    uint64_t *nonzero;        /* in a progressive AC scan: see tv_jpeg_progress */
    uint16_t *samples;        /* in a lossless scan, if they are wanted */
    struct tv_jpeg_sketcher *sketcher; /* NULL unless this scan adds to a sketch */
    const tv_schedule *schedule;       /* NULL unless the fast loop is to run */

    /* The first fault ends the walk of the scan, so it is affordable to measure its extent. */
    bool ends_at_fault;

    /* The restart interval being walked. A walk takes the bytes that it uses off `data`. */
    uint32_t first_mcu, end_mcu;
    uint32_t mcu; /* the MCU being read, which a finding names */
    tv_span data;
    tv_span interval_data;  /* what `data` was when the interval began */
    tv_span taken;          /* the bytes of the last interval that was walked to its end */
    unsigned spare_bits;    /* of its last byte; 0 in an arithmetic-coded scan */
    bool has_mixed_padding; /* the spare bits of its last byte are neither all 1 nor all 0 */
} tv_jpeg_walk;

/* ---- scan.c ---- */

/* Checks an SOS segment against the frame, and then its data. Returns false if the rest of the
 * stream is not to be read. After most faults it returns true, so that checking goes on. */
bool tv_jpeg_check_scan(tv_jpeg_stream *stream, const tv_jpeg_segment *segment);

/* The second half of tv_jpeg_check_scan, for a scan whose header and tables are usable. */
bool tv_jpeg_check_scan_data(tv_jpeg_walk *walk);

/* Whether no further scan could add anything to the image. */
bool tv_jpeg_is_complete(const tv_jpeg_stream *stream);

/* ---- progression.c ---- */

/* Checks Ss, Se, Ah and Al, which are the three bytes `at`, and records which bits the scan
 * sends. Returns false after reporting an error. */
bool tv_jpeg_check_progression(tv_jpeg_walk *walk, tv_span at);

/* ---- workspace.c ---- */

/* Returns the context's workspace, or NULL after reporting a limit at `at`. */
tv_jpeg_workspace *tv_jpeg_workspace_for(tv_context *ctx, tv_span at);

/* ---- scan_tables.c ---- */

/* Checks that the scan's tables are defined and, unless the `quick` option is set, builds its
 * Huffman decoders. Returns false after reporting an error or a limit. */
bool tv_jpeg_bind_tables(tv_jpeg_walk *walk, const tv_jpeg_segment *segment);

/* ---- intervals.c ---- */

/* Walks every restart interval, and leaves what follows the last MCU in walk->data. Returns
 * false after reporting an error or a limit. */
bool tv_jpeg_walk_intervals(tv_jpeg_walk *walk);

/* Walks the one interval from first_mcu to end_mcu, and sets walk->taken. The caller pays for its
 * bytes. Returns false after reporting an error or a limit. */
bool tv_jpeg_walk_interval(tv_jpeg_walk *walk);

/* For messages: how far the picture has got when `mcus` are done, such as
 * "row 144 of 230 (MCU 283 of 459)". */
typedef struct tv_jpeg_position_text {
    char text[80];
} tv_jpeg_position_text;

tv_jpeg_position_text tv_jpeg_position(const tv_jpeg_walk *walk, uint32_t mcus);

/* Reports a fault in the data of walk->mcu, and returns false. `value` goes into the message.
 * Depending on the rule, it is a symbol (from tv_jpeg_run_and_size), the length of an EOB run,
 * or a DC value. */
bool tv_jpeg_fail_data(const tv_jpeg_walk *walk, tv_rule_code rule, tv_span at, int64_t value);

/* Like tv_jpeg_fail_data, for a Huffman code of `length` bits at `position`. If those bits run
 * past the end of the data, it reports truncation instead of `rule`. */
bool tv_jpeg_fail_code(const tv_jpeg_walk *walk, const tv_jpeg_bits *bits, size_t position,
                       unsigned length, tv_rule_code rule, int64_t value);

/* Whether a DC coefficient is plausible. It has 3 bits more than a sample, sign included
 * (F.1.1.4), and this allows twice that range. */
static inline bool tv_jpeg_dc_fits(const tv_jpeg_walk *walk, int32_t value)
{
    const int32_t bound = (INT32_C(1) << (walk->frame->precision + 3) >> walk->point_transform) + 1;
    return value >= -bound && value < bound;
}

/* ---- One file for each kind of scan ----
 * Each function walks one restart interval, from first_mcu up to but not including end_mcu. It
 * returns false after reporting the first error or a limit. */

bool tv_jpeg_walk_sequential(tv_jpeg_walk *walk, tv_jpeg_bits *bits);
bool tv_jpeg_walk_progressive(tv_jpeg_walk *walk, tv_jpeg_bits *bits);
bool tv_jpeg_walk_lossless(tv_jpeg_walk *walk, tv_jpeg_bits *bits);
bool tv_jpeg_walk_arithmetic(tv_jpeg_walk *walk);

/* ---- lossless.c ---- */

/* Adds the prediction to the difference of a unit of walk->mcu, and stores the sample. */
void tv_jpeg_store_sample(const tv_jpeg_walk *walk, const tv_jpeg_unit *unit, int32_t difference);

#endif
