/* The context from inside: findings, the place being read, and the budget. */
#ifndef TV_CORE_CONTEXT_H
#define TV_CORE_CONTEXT_H

#include "core/checked.h"
#include "core/cursor.h"
#include "core/rules.h"

#include <inttypes.h>

enum {
    TV_PATH_NAMES = 48, /* names beyond these are counted but not shown */
    TV_PATH_SIZE = 256,
    TV_MESSAGE_SIZE = 200
};

#define TV_NO_INDEX UINT64_MAX

typedef enum tv_counter {
    TV_WORK,
    TV_IFDS,
    TV_ENTRIES,
    TV_TABLES,
    TV_INFLATED,
    TV_BLOCKS,
    TV_COUNTER_COUNT
} tv_counter;

/* Working memory that lasts from one segment to the next. */
typedef enum tv_scratch_slot {
    TV_SCRATCH_ZLIB,
    TV_SCRATCH_LZW,
    TV_SCRATCH_CCITT,
    TV_SCRATCH_JPEG,
    TV_SCRATCH_SAMPLES,
    TV_SCRATCH_ASSEMBLY,
    TV_SCRATCH_UNPACKER,
    TV_SCRATCH_COUNT
} tv_scratch_slot;

/* Input that had to be copied to be read (joined, or bit-reversed), and where it came from. */
typedef struct tv_piece {
    size_t start;          /* in the copy; the first is 0, and they ascend */
    const uint8_t *source; /* in the input, or in an outer copy */
} tv_piece;

typedef struct tv_copy {
    tv_span bytes;
    const tv_piece *pieces;
    size_t piece_count;
    const struct tv_copy *outer;
} tv_copy;

typedef struct tv_place {
    struct {
        const char *name;
        uint64_t index;
    } names[TV_PATH_NAMES];
    uint32_t name_count;
    uint32_t depth;    /* against max_depth */
    uint32_t metadata; /* above 0 inside metadata */
    const tv_copy *copy;
} tv_place;

/* Ranges in ascending order that neither touch nor overlap. It starts zeroed. Most sets are one
 * range, which is kept in `only` and needs no allocation. */
typedef struct tv_page_set {
    tv_page_range only;
    tv_page_range *several;
    size_t count, capacity;
} tv_page_set;

typedef struct tv_record {
    tv_finding finding;
    uint64_t shape; /* of the path, without its indexes */
    tv_page_set pages;
    char path[TV_PATH_SIZE];
    char message[TV_MESSAGE_SIZE];
} tv_record;

typedef struct tv_findings {
    tv_record **records;
    size_t count, capacity;
    tv_record out_of_memory; /* needs no allocation; in use once its count is above 0 */
    uint64_t dropped;
    tv_verdict verdict;
} tv_findings;

/* What the strips or tiles of one image have in common. They may be checked in parallel, on
 * contexts of their own, so each sets its marks there, and the marks are merged with the findings.
 * The check of the image clears them before its first segment, and reads them after its last. */
typedef struct tv_marks {
    uint32_t jpeg_tables; /* which of JPEGTables are relied on or changed (tiff/jpeg/tables.c) */
    bool has_exact_segment;
    uint64_t first_one_byte_surplus; /* 1 + the index of that segment, or 0 if there is none */
} tv_marks;

typedef void tv_observer(tv_context *ctx, tv_node_kind kind, tv_span bytes, const void *detail);

struct tv_context {
    tv_span input;
    tv_options options;
    uint8_t actions[TV_RULE_COUNT]; /* 0, or 1 + the tv_action that applies */
    tv_place place;
    tv_findings findings;
    /* Broken ERROR rules and unchecked data, whatever severity they were reported with. A caller
     * compares it before and after to learn whether a piece of data was sound. */
    uint64_t faults;
    tv_marks marks;

    uint64_t limit[TV_COUNTER_COUNT], spent[TV_COUNTER_COUNT];
    uint64_t memory;
    bool stopped;  /* a counter or memory ran out: all further spending fails, and loops unwind */
    bool too_deep; /* something was passed over at max_depth, so an absence proves nothing */
    tv_buffer scratch[TV_SCRATCH_COUNT];

    tv_observer *observer;
    void *observer_state;
    bool sequential;     /* the job runner is not to be used */
    bool structure_only; /* `quick` is set by tv_walk_structure, and leaves no finding */
};

/* ---- Findings (findings.c) ---- */

/* Records that `rule` is broken at `at`. tv_fail is for a fault that ends the caller's work, and is
 * false; tv_report is for one that does not. Unprintable bytes in the message become '?'. Once the
 * context has stopped, nothing more is recorded: a walk cut short must not look like a fault. */
void tv_report(tv_context *ctx, tv_rule_code rule, tv_span at, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
#define tv_fail(...) (tv_report(__VA_ARGS__), false)

/* For "%zu byte%s". */
static inline const char *tv_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* What a public check returns. */
tv_verdict tv_conclude(const tv_context *ctx);

/* True if compressed data is to be skipped, which counts among the faults. */
bool tv_skip_if_quick(tv_context *ctx, tv_span data);

/* Adds the findings of `from` as if they had been reported to `ctx`. */
void tv_merge_findings(tv_context *ctx, const tv_context *from);
void tv_free_findings(tv_context *ctx);

/* ---- The place (place.c). Those for paths and metadata accept a NULL context. ---- */

/* Adds "name" or "name[index]" to the path. The name is static: never text from the input. */
void tv_push(tv_context *ctx, const char *name, uint64_t index);
void tv_pop(tv_context *ctx);

/* Between these, an error or an unknown codec is reported as a warning. */
void tv_begin_metadata(tv_context *ctx);
void tv_end_metadata(tv_context *ctx);

/* Between these, views into `copy->bytes` have the offsets of their sources. */
void tv_begin_copy(tv_context *ctx, tv_copy *copy);
void tv_end_copy(tv_context *ctx);

void tv_format_path(const tv_context *ctx, char path[TV_PATH_SIZE]);

/* Whether `bytes` reach the end of the input, so that what is missing there has been cut off. */
static inline bool tv_ends_input(const tv_context *ctx, tv_span bytes)
{
    return ctx && tv_offset_of(ctx, bytes) + bytes.size >= ctx->input.size;
}

/* Hands a part of the file to check/, which shows it to the user's visitor and descends into what
 * it holds. Checks call it once the part's name is on the path; parsers do not call it. `detail`
 * has the type that tv_node_kind gives. */
void tv_announce(tv_context *ctx, tv_node_kind kind, tv_span bytes, const void *detail);

/* ---- The budget (budget.c). Each failure is reported, at `at`. ---- */

/* Charges `count` to the counter and `work` to TV_WORK. A unit of work is at most a nanosecond or
 * so of the worst input. What is charged must not depend on the code path or on any cache. */
bool tv_spend(tv_context *ctx, tv_counter counter, uint64_t count, uint64_t work, tv_span at);
bool tv_work(tv_context *ctx, uint64_t work, tv_span at);

/* Holds an image against max_pixels. */
bool tv_admit_size(tv_context *ctx, uint32_t width, uint32_t height, tv_span at);

/* Guards recursion. Call tv_ascend only if tv_descend was true. */
bool tv_descend(tv_context *ctx, tv_span at);
void tv_ascend(tv_context *ctx);

/* Zeroed memory for `count` items, or NULL. Neither number is 0. */
void *tv_allocate(tv_context *ctx, uint64_t count, size_t item_size, tv_span at);
/* Accepts a NULL block. */
void tv_release(tv_context *ctx, void *block, uint64_t count, size_t item_size);
/* The array with room for more items, and `*capacity` updated; or NULL, with both unchanged. */
void *tv_grow(tv_context *ctx, void *array, size_t *capacity, size_t item_size, tv_span at);
/* At least `size` bytes that the context frees: zeroed when new, and then as last left. */
void *tv_scratch(tv_context *ctx, tv_scratch_slot slot, uint64_t size, tv_span at);
void tv_free_scratch(tv_context *ctx);

/* The allocator hook within max_memory, with no finding on failure. */
void *tv_reallocate(tv_context *ctx, void *block, size_t old_size, uint64_t new_size);

#endif
