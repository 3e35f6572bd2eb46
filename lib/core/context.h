/* The inside of a context: its findings, the place that is being read, and the budget. */
#ifndef TV_CORE_CONTEXT_H
#define TV_CORE_CONTEXT_H

#include "core/checked.h"
#include "core/cursor.h"
#include "core/format.h"
#include "core/rules.h"

#include <inttypes.h>

enum {
    TV_PATH_NAMES = 48, /* a deeper path is shown as its first so many names */
    TV_PATH_SIZE = 256,
    TV_MAX_REGIONS = 16,
    TV_MESSAGE_SIZE = 200
};

#define TV_NO_INDEX UINT64_MAX

/* What the budget counts. Each counter has a limit in tv_options. */
typedef enum tv_counter {
    TV_WORK,
    TV_IFDS,
    TV_ENTRIES,
    TV_TABLES,
    TV_INFLATED,
    TV_BLOCKS,
    TV_COUNTER_COUNT
} tv_counter;

/* Blocks of working memory that are kept from one segment to the next (see tv_scratch). */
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

/* Some input has to be copied before it can be read, to join its parts or to reverse its bits. A
 * tv_copy records where each piece of the copy came from, so that findings in it can still give
 * offsets in the input. */
typedef struct tv_piece {
    size_t start;          /* offset in the copy; 0 for the first piece, and ascending */
    const uint8_t *source; /* in the input, or in an outer copy */
} tv_piece;

typedef struct tv_copy {
    tv_span bytes;
    const tv_piece *pieces;
    size_t piece_count;
    const struct tv_copy *outer; /* the copy that was being read when this one began, or NULL */
} tv_copy;

/* A part of an image that is coded by itself: a strip, a tile, or the frame of a JPEG file. */
typedef struct tv_image_piece {
    tv_region area;
    /* The rows that the data holds, padding included. It is 0 if they are not the rows of `area`,
     * as in a subsampled plane, and a fault then affects all of the area. */
    uint32_t stored_rows;
    uint32_t rows_in_one; /* rows of pixels in `row_size` decompressed bytes */
    uint64_t row_size;
    bool is_cut; /* if the data runs out, the end is lost and what came before it is sound */
} tv_image_piece;

/* Where in the picture the check is now (region.h). */
typedef struct tv_image_place {
    uint32_t width, height;
    uint16_t orientation; /* 0 if none is stated */
    tv_image_piece piece;
    tv_region at_risk; /* what an error affects if it is reported now; may be empty */
} tv_image_place;

/* Where in the input the check is now. */
typedef struct tv_place {
    struct {
        const char *name;
        uint64_t index;
    } names[TV_PATH_NAMES];
    uint32_t name_count;
    uint32_t depth;      /* levels of nesting, which max_depth limits */
    uint32_t metadata;   /* how many calls of tv_begin_metadata are open */
    const tv_copy *copy; /* the innermost copy being read, or NULL */
    bool searched;       /* inside bytes that tv_search_hidden covers as a whole */
    tv_image_place image;
} tv_place;

/* A set of pages, as ascending ranges that neither touch nor overlap. A zeroed struct is the empty
 * set. Most sets are a single range, which is kept in `only` and needs no allocation. Once
 * `several` has been allocated, it holds all the ranges. */
typedef struct tv_page_set {
    tv_page_range only;
    tv_page_range *several;
    size_t count, capacity;
} tv_page_set;

/* A finding, with the storage that its pointers refer to. */
typedef struct tv_record {
    tv_finding finding;
    uint64_t path_hash; /* a hash of the path's names, without their indexes */
    tv_page_set pages;
    tv_region regions[TV_MAX_REGIONS];
    char path[TV_PATH_SIZE];
    char message[TV_MESSAGE_SIZE];
} tv_record;

typedef struct tv_findings {
    tv_record **records;
    size_t count, capacity;
    /* The limit.memory finding, which must be recordable when nothing can be allocated. It is in
     * use once its count is above 0. */
    tv_record out_of_memory;
    uint64_t dropped;
    tv_verdict verdict;
} tv_findings;

/* Facts that the checks of single strips or tiles leave for the check of the whole image. That
 * check clears them before its first segment and reads them after its last. They are kept in the
 * context because segments may be checked in parallel, on separate contexts, whose marks are merged
 * along with their findings. */
typedef struct tv_marks {
    /* Which tables from JPEGTables a segment has relied on or changed (tiff/jpeg/tables.c). */
    uint32_t jpeg_tables;
    bool has_exact_segment; /* some segment decompressed to exactly its size */
    /* 1 + the index of the first segment that gave one byte too many, or 0 if none did. */
    uint64_t first_one_byte_surplus;
} tv_marks;

/* The function that tv_announce calls. */
typedef void tv_observer(tv_context *ctx, tv_node_kind kind, tv_span bytes, const void *detail);

struct tv_context {
    tv_span input;
    tv_options options;
    uint8_t actions[TV_RULE_COUNT]; /* for each rule, 1 + its override's tv_action, or 0 if none */
    tv_place place;
    tv_findings findings;
    /* Counts each time that an ERROR rule was broken or data went unchecked, whatever severity the
     * finding ended up with. To learn whether a piece of data was intact, compare this before and
     * after checking it. */
    uint64_t faults;
    tv_marks marks;
    tv_picture picture;

    uint64_t limit[TV_COUNTER_COUNT], spent[TV_COUNTER_COUNT];
    uint64_t memory; /* bytes allocated now */
    /* The check is over, because a limit was reached or a visitor ended the walk. Every later
     * charge fails, which is how loops come to an end. */
    bool stopped;
    /* Something was skipped at max_depth, so a part that was not seen may still exist. */
    bool too_deep;
    tv_buffer scratch[TV_SCRATCH_COUNT];
    tv_table_cache *cache; /* lent by the caller, to stand in for TV_SCRATCH_JPEG; may be NULL */
    bool counts_cache;     /* `memory` includes it */

    tv_observer *observer;
    void *observer_state;
    /* If set, it is told of every finding as it is reported, whether or not that is kept. */
    void (*listener)(void *state, tv_rule_code rule, tv_span at);
    void *listener_state;
    uint64_t end_of_fax_rows; /* in bits, in the CCITT segment that was verified last */
    bool sequential;          /* do not use the job runner */
    bool structure_only;      /* in tv_walk_structure, where skipping data leaves no finding */
    bool inspecting;          /* in tv_inspect, which keeps sketches and announces more */
};

/* ---- Findings (findings.c) ---- */

/* Records that `rule` is broken by the bytes `at`. Unprintable bytes in the message become '?'.
 * Nothing is recorded if `ctx` is NULL, or once it has stopped, because a check that was cut short
 * must not look like a fault in the file.
 *
 * tv_fail does the same and evaluates to false. Write `return tv_fail(...)` for a fault that ends
 * the caller's work. */
void tv_report(tv_context *ctx, tv_rule_code rule, tv_span at, const char *format, ...)
    TV_PRINTF(4, 5);
#define tv_fail(...) (tv_report(__VA_ARGS__), false)

/* The ending of a plural noun, for a format such as "%zu byte%s". */
static inline const char *tv_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* The verdict so far, or TV_UNVERIFIED if `ctx` is NULL. Every public check returns this. */
tv_verdict tv_conclude(const tv_context *ctx);

/* Returns true if the caller must skip the compressed `data` because this is a quick check. It then
 * adds to `faults`, and reports file.quick unless `structure_only` is set. */
bool tv_skip_if_quick(tv_context *ctx, tv_span data);

/* Adds the findings of `from` as if they had been reported to `ctx`. */
void tv_merge_findings(tv_context *ctx, const tv_context *from);
void tv_free_findings(tv_context *ctx);

/* ---- The place (place.c) ---- */

/* tv_push adds "name[index]" to the path, or just "name" for TV_NO_INDEX, and tv_pop removes it.
 * The name must be a static string, never text from the input. Both accept a NULL context. */
void tv_push(tv_context *ctx, const char *name, uint64_t index);
void tv_pop(tv_context *ctx);

/* Between these calls, an error or an unknown codec is reported as a warning, since it does not
 * affect the image. They nest, and accept a NULL context. */
void tv_begin_metadata(tv_context *ctx);
void tv_end_metadata(tv_context *ctx);

/* Between these calls, a span inside `copy->bytes` is given the offset of the input that it was
 * copied from. `copy` must stay alive until tv_end_copy. */
void tv_begin_copy(tv_context *ctx, tv_copy *copy);
void tv_end_copy(tv_context *ctx);

/* Writes the current path, such as "ifd[0]/strip[3]", cut to fit. */
void tv_format_path(const tv_context *ctx, char path[TV_PATH_SIZE]);

/* Whether `bytes` reach the end of the input. If they do, data that is missing after them was lost
 * because the file was cut short. False if `ctx` is NULL. */
static inline bool tv_ends_input(const tv_context *ctx, tv_span bytes)
{
    return ctx && tv_offset_of(ctx, bytes) + bytes.size >= ctx->input.size;
}

/* Hands a part of the file to check/, which shows it to the user's visitor and checks whatever is
 * nested in it. A check calls this after pushing the part's name on the path. Parsers never call
 * it. `detail` has the type that tv_node_kind lists for `kind`. Accepts a NULL context. */
void tv_announce(tv_context *ctx, tv_node_kind kind, tv_span bytes, const void *detail);

/* ---- The budget (budget.c) ----
 *
 * A function here that takes `at` reports its own failure, with those bytes as the place. Every
 * failure but that of tv_descend also stops the context. None accepts a NULL context. */

/* tv_spend charges `count` to the counter and `work` to TV_WORK, and tv_work charges only work.
 * They return false at a limit, or if the context has already stopped. One unit of work is about a
 * nanosecond on the worst input. The amount must not depend on the code path or on any cache, so
 * that an input always reaches a limit at the same place. */
bool tv_spend(tv_context *ctx, tv_counter counter, uint64_t count, uint64_t work, tv_span at);
bool tv_work(tv_context *ctx, uint64_t work, tv_span at);

/* Returns false if an image of this size has more pixels than max_pixels. */
bool tv_admit_size(tv_context *ctx, uint32_t width, uint32_t height, tv_span at);

/* Enters one more level of nesting, or returns false at max_depth. Call tv_ascend to leave the
 * level, and only if tv_descend returned true. */
bool tv_descend(tv_context *ctx, tv_span at);
void tv_ascend(tv_context *ctx);

/* Returns zeroed memory for `count` items, or NULL. Neither `count` nor `item_size` may be 0. */
void *tv_allocate(tv_context *ctx, uint64_t count, size_t item_size, tv_span at);
/* Frees a block, given the count and size that it was allocated with. `block` may be NULL. */
void tv_release(tv_context *ctx, void *block, uint64_t count, size_t item_size);
/* Returns the array with room for more items, which are not zeroed, and updates `*capacity`. On
 * failure it returns NULL, and leaves the array and `*capacity` as they were. */
void *tv_grow(tv_context *ctx, void *array, size_t *capacity, size_t item_size, tv_span at);
/* Returns a block of at least `size` bytes, or NULL. The context owns it. If the slot's block is
 * already large enough, it is returned with its contents. Otherwise a zeroed block replaces it. */
void *tv_scratch(tv_context *ctx, tv_scratch_slot slot, uint64_t size, tv_span at);
void tv_free_scratch(tv_context *ctx);

/* Whether `size` more bytes would stay within max_memory. */
bool tv_has_memory_for(const tv_context *ctx, uint64_t size);

/* Calls the allocator, unless that would pass max_memory. On failure it returns NULL, but reports
 * nothing and does not stop the context. */
void *tv_reallocate(tv_context *ctx, void *block, size_t old_size, uint64_t new_size);

/* tv_reallocate to a size above 0, which reports a failure and stops the context. */
void *tv_resize(tv_context *ctx, void *block, size_t old_size, uint64_t new_size, tv_span at);

#endif
