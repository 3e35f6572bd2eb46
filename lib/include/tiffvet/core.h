/* What every part of tiffvet shares: spans, rules, findings, options and the context.
 *
 * To check an input, make a context for it, pass the context to a check, and then read the findings
 * from the context. A finding says which rule was broken, and where.
 *
 * Names. The verb in a function's name says what kind of function it is:
 *   tv_*_check*  verifies everything in a span, and returns the context's verdict so far.
 *   tv_*_parse*  reads one structure, and returns false if the structure cannot be used.
 *   tv_*_next*   reads one item and advances, and returns false at the end or at a fault.
 *   tv_*_read*   decompresses into the caller's buffer, and returns false if the data is faulty
 *                or was not read.
 * All four kinds record what is wrong as findings in the context. Parsers and iterators allocate
 * nothing, and accept a NULL context, in which case they record nothing. Given a NULL context, a
 * check returns TV_UNVERIFIED and a read returns false.
 *
 * Pointers. Any other pointer argument must not be NULL, unless its declaration says that it may
 * be.
 *
 * The input. It belongs to the caller, who must keep it readable for as long as a context for it,
 * or a span that points into it, is in use. If it changes during that time, as a mapped file can,
 * the results may be wrong, but no memory is accessed out of bounds.
 *
 * Threads. The library has no global state. Only one thread at a time may use a context. Any number
 * of contexts may read the same input at once. */
#ifndef TIFFVET_CORE_H
#define TIFFVET_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(_WIN32) && defined(TV_BUILDING_SHARED)
#define TV_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define TV_API __attribute__((visibility("default")))
#else
#define TV_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define TV_VERSION "0.1.0"

/* Returns the TV_VERSION that the library was built with, as a static string. */
TV_API const char *tv_version(void);

/* Bytes to read. A span does not own them. `data` may be NULL when `size` is 0. */
typedef struct tv_span {
    const uint8_t *data;
    size_t size;
} tv_span;

/* Room to write, which the caller owns. When libtiffvet has more than `size` bytes of output, it
 * still verifies the rest but does not store it. So {NULL, 0} asks for a check with no output. */
typedef struct tv_buffer {
    uint8_t *data;
    size_t size;
} tv_buffer;

typedef enum tv_byte_order { TV_BIG_ENDIAN = 0, TV_LITTLE_ENDIAN = 1 } tv_byte_order;

typedef enum tv_format { TV_FORMAT_UNKNOWN = 0, TV_FORMAT_TIFF = 1, TV_FORMAT_JPEG = 2 } tv_format;

/* ---- Rules, findings and verdicts ---- */

typedef enum tv_severity {
    TV_NOTE = 0,    /* legal, but worth knowing */
    TV_WARNING = 1, /* a requirement is broken, but the image has one safe reading */
    TV_ERROR = 2    /* image data is missing, corrupt or ambiguous */
} tv_severity;

/* The outcome of a check. The values run from worst to best, so that a verdict which was zeroed and
 * never set accepts nothing. Do not test a verdict as a boolean: call tv_passes. */
typedef enum tv_verdict {
    TV_INVALID = 0,       /* an error was found */
    TV_UNVERIFIED = 1,    /* no error, but image data went unchecked */
    TV_NONCONFORMING = 2, /* everything was checked, and a warning was found */
    TV_VALID = 3          /* everything was checked, and it conforms */
} tv_verdict;

/* Returns true for TV_VALID and TV_NONCONFORMING, which mean that all image data was checked and
 * has one safe reading. These are the verdicts for which the tiffvet command exits with 0. */
TV_API bool tv_passes(tv_verdict verdict);

/* Returns the static string "note", "warning" or "error". An unknown value gives "error". */
TV_API const char *tv_severity_name(tv_severity severity);

/* Returns the static string "invalid", "unverified", "nonconforming" or "valid". An unknown value
 * gives "invalid". */
TV_API const char *tv_verdict_name(tv_verdict verdict);

/* One thing that the library checks. Rules and their strings are static, and are never freed. A
 * later release may add fields at the end. */
typedef struct tv_rule {
    const char *id;          /* such as "tiff.jpeg.frame-size-mismatch"; never changes meaning */
    tv_severity severity;    /* the default; a finding may have another */
    bool unverified;         /* the rule says that something went unchecked */
    const char *clause;      /* where the requirement is written, such as "RFC 1950 section 2.2" */
    const char *explanation; /* what the rule means, in plain sentences */
} tv_rule;

/* Returns the number of rules. */
TV_API size_t tv_rule_count(void);

/* Returns the rule at `index`, or NULL if `index` is not below tv_rule_count(). A rule's index may
 * change between releases, so store its id instead. */
TV_API const tv_rule *tv_rule_at(size_t index);

/* Returns the rule with exactly this id, or NULL if there is none. `id` must not be NULL. */
TV_API const tv_rule *tv_rule_find(const char *id);

/* Returns true if `pattern` is the rule's id, or is one or more whole parts from the start of it.
 * For example, "tiff.jpeg" and "tiff.jpeg." both match "tiff.jpeg.frame-size-mismatch", but
 * "tiff.jp" and "" do not. Neither argument may be NULL. */
TV_API bool tv_rule_matches(const tv_rule *rule, const char *pattern);

/* Pages of a TIFF, from `first` to `last` inclusive. They count from 0, as in the path "ifd[0]". */
typedef struct tv_page_range {
    uint64_t first, last;
} tv_page_range;

/* A rectangle of pixels in an image as it is stored, before any orientation is applied. Rows and
 * columns count from 0. It is never empty, and lies inside the image. */
typedef struct tv_region {
    uint32_t left, top, width, height;
} tv_region;

/* A report that a rule was broken. A finding, with its strings and its pages, belongs to its
 * context and lasts until tv_context_free. A later release may add fields at the end.
 *
 * Repeats are folded together. When a rule is broken again at a path that differs only in its
 * indexes, such as "ifd[0]/strip[4]" after "ifd[0]/strip[3]", the first finding's `count` goes up
 * and no new finding is made. A rule whose default severity is TV_ERROR does get a separate finding
 * for each of the first eight pages that break it, while max_findings allows. */
typedef struct tv_finding {
    const tv_rule *rule;
    /* The rule's severity, with two adjustments. Inside metadata or a thumbnail, an error becomes a
     * warning. Then the overrides in the options apply. */
    tv_severity severity;
    bool unverified; /* this finding rules out TV_VALID and TV_NONCONFORMING */
    /* Where the offending bytes begin, from the start of the input. For a fault at the very end,
     * such as a file that is cut short, this is the size of the input. */
    uint64_t offset;
    uint64_t length;     /* of the offending bytes; may be 0 */
    uint64_t count;      /* how many findings this one stands for */
    const char *path;    /* such as "ifd[0]/strip[3]/SOF0"; empty for the input as a whole */
    const char *message; /* printable ASCII, whatever the input holds */
    /* Every page on which one of the `count` findings lies, as ranges in ascending order. For a
     * finding that is not inside a TIFF's IFDs, `pages` is NULL and the count is 0. The array may
     * move when the context records another finding, so do not keep the pointer across a check. */
    const tv_page_range *pages;
    size_t page_range_count;

    uint64_t page; /* of the first of the `count` findings; 0 if it is not inside a TIFF's IFDs */
    /* For an error in image data, the pixels on that page that it may affect, and otherwise NULL
     * and 0. Where damage can begin before the place at which it was noticed, a region starts where
     * it can begin. Repeats add their regions, up to 16, and the last then grows to hold the rest.
     * Regions may overlap. */
    const tv_region *regions;
    size_t region_count;
    /* If there are regions, the size and the orientation (1 to 8, as in TIFF and Exif) of the image
     * that they lie in. That is the page's own image, unless `path` names a SubIFD. */
    uint32_t image_width, image_height;
    uint16_t orientation;
} tv_finding;

/* ---- Options ---- */

typedef enum tv_action {
    TV_ALLOW = 0, /* a warning becomes a note; an error stays an error */
    TV_DENY = 1   /* a warning or a note becomes an error */
} tv_action;

/* Changes the severity of every rule that `pattern` matches. If a release has split a new rule off
 * one of those rules, the override applies to the new rule too. */
typedef struct tv_override {
    const char *pattern; /* a rule's id or the start of one, such as "tiff.jpeg"; not NULL */
    tv_action action;
} tv_override;

/* Which implementation of the inner loops to use. All of them give the same findings, and the
 * slower two exist so that tests can confirm this. For the same reason, they are quicker to
 * use the job runner, and do so even for a small image. */
typedef enum tv_code_path {
    TV_PATH_FASTEST = 0,  /* fast loops, with the features that this processor has */
    TV_PATH_PORTABLE = 1, /* fast loops in plain C */
    TV_PATH_CAREFUL = 2   /* only the loops that check every step */
} tv_code_path;

/* A replacement for realloc and free. If `new_size` is 0, it frees `block`, and its result is
 * ignored. Otherwise it works as realloc does: `block` is NULL for a new allocation, and on failure
 * it returns NULL and leaves `block` as it was. `old_size` is the current size of `block`, and
 * `user` is the options' allocator_user. */
typedef void *tv_allocator(void *user, void *block, size_t old_size, size_t new_size);

/* One piece of work that the library hands to a job runner. */
typedef void tv_job(void *argument, size_t index);

/* The caller's way to run jobs in parallel. It must call job(argument, i) exactly once for each i
 * below `count`, in any order and on any threads, and return only when all the calls have. `user`
 * is the options' runner_user. */
typedef void tv_job_runner(void *user, tv_job *job, void *argument, size_t count);

/* The default for max_work. It asks for a limit that grows with the size of the input, and allows
 * about a second of work for an input of 1 MiB. */
#define TV_WORK_BY_SIZE UINT64_C(0)

/* A max_depth above this is treated as this, so that the use of the stack is always bounded. */
#define TV_DEPTH_CEILING 64

/* The options of a context. Call tv_options_init first, and then change the fields that you need.
 *
 * The max_ fields are limits, and UINT64_MAX lifts one. When a check reaches any of them but
 * max_findings, it records a "limit" finding, and the verdict is at best TV_UNVERIFIED. The limits
 * form one budget, which covers the input, everything nested in it, and every call made with the
 * context. */
typedef struct tv_options {
    size_t size; /* sizeof(tv_options) in the caller's build; set by tv_options_init */

    uint64_t max_memory;   /* bytes allocated at one time */
    uint64_t max_work;     /* steps of about a nanosecond, counted and not timed */
    uint64_t max_depth;    /* IFDs and formats nested in one another, up to TV_DEPTH_CEILING */
    uint64_t max_ifds;     /* TIFF directories */
    uint64_t max_entries;  /* IFD entries, strips, tiles, marker segments and 8BIM records */
    uint64_t max_scans;    /* in one JPEG frame */
    uint64_t max_tables;   /* Huffman tables built, for JPEG and for Deflate */
    uint64_t max_inflated; /* bytes that all compressed data but JPEG decompresses to */
    uint64_t max_blocks;   /* JPEG blocks or lossless samples walked, over all scans */
    /* Pixels in any one image, tile or JPEG frame. Use it to protect a decoder that will read the
     * file after the check. By default there is no limit. */
    uint64_t max_pixels;
    /* How many findings are kept. The verdict does not depend on this. A finding is kept even
     * beyond this limit if it makes the verdict worse, or says why the check was incomplete. */
    uint64_t max_findings;

    /* Set this to skip compressed data. If the input has any, the verdict is then at best
     * TV_UNVERIFIED. */
    bool quick;
    tv_code_path code_path;

    /* An array of `override_count` overrides, which may be NULL if the count is 0. If several match
     * a rule, the last one applies. The array and its patterns may be freed once tv_context_new has
     * returned. */
    const tv_override *overrides;
    size_t override_count;

    tv_allocator *allocator; /* NULL to use realloc and free */
    void *allocator_user;

    /* If this is set, the strips or tiles of a large TIFF, and the parts of a long sequential JPEG
     * scan, are checked in parallel, with the same findings. The allocator must then be safe to
     * call from the runner's threads. If it is NULL, all work is done on the calling thread. */
    tv_job_runner *runner;
    void *runner_user;

    /* Set this if nothing can change the input while it is in use, as with a buffer that only the
     * caller holds. A decoder then hands JPEG data to libjpeg-turbo straight from the input.
     * Otherwise it copies each stream and checks the copy. It spares tv_clean a second reading
     * of coded data. A check does not use this. */
    bool input_is_private;

    /* The decompressor for the codecs that need another library, such as Zstandard. unpack.h has a
     * ready one, and tiff.h says how to write your own. It must outlive the context. If it is NULL,
     * a file with an image in such a codec is at best TV_UNVERIFIED. */
    const struct tv_unpacker *unpacker;

    /* The name of a set of limits and denials, such as "upload", or NULL for none. The fields above
     * adjust it, as policy.h describes. It is read only during tv_context_new. */
    const char *policy;

    /* The format that the input is said to have, by its file name or its media type. If it begins
     * as the other format does, it gets the note "file.misnamed". By default nothing is claimed. */
    tv_format claimed_format;
} tv_options;

/* tv_options_init(&options) sets every field to its default, and cannot fail. `options` must not be
 * NULL. The macro passes the size of the caller's struct to the function, which lets a program keep
 * working with a later library whose struct is larger. */
TV_API void tv_options_init_sized(tv_options *options, size_t size);
#define tv_options_init(options) tv_options_init_sized((options), sizeof(tv_options))

/* Returns a static string that says why tv_context_new would refuse these options, such as an
 * override that matches no rule. Returns NULL if they are acceptable. `options` may be NULL, which
 * stands for the defaults. */
TV_API const char *tv_options_problem(const tv_options *options);

/* ---- The context: the options, budget and findings for one input ---- */

typedef struct tv_context tv_context;

/* Makes a context for checking `input`. The caller frees it with tv_context_free, and must keep
 * `input` readable until then. `options` is copied, and may be NULL for the defaults.
 *
 * Returns NULL if memory runs out, or if the options are unacceptable, in which case
 * tv_options_problem says why. A check that is given a NULL context returns TV_UNVERIFIED, so a
 * caller that does not test the result still passes no file.
 *
 * Every span that is later passed with this context should lie within `input`. The findings for any
 * other span have the offset 0.
 *
 * Findings and charges to the budget add up over all calls with the context, including calls to
 * parsers. So make a new context to check the same input again, and pass parsers a NULL context to
 * read the input after a check. */
TV_API tv_context *tv_context_new(tv_span input, const tv_options *options);

/* Frees the context and its findings, but not the input. Does nothing if `ctx` is NULL. */
TV_API void tv_context_free(tv_context *ctx);

/* Keeps the tables that are built for one JPEG file for the next. Many encoders write the same
 * Huffman tables into every file, so this makes a series of small files faster to check. It changes
 * no finding. It holds some coded data of the last file until it is freed. */
typedef struct tv_table_cache tv_table_cache;

/* Returns an empty cache, which the caller frees with tv_table_cache_free, or NULL if memory runs
 * out. Its memory, under 100 KiB, comes from calloc. */
TV_API tv_table_cache *tv_table_cache_new(void);

/* Frees the cache. Does nothing if `cache` is NULL. */
TV_API void tv_table_cache_free(tv_table_cache *cache);

/* Lends the cache to the context until tv_context_free. Meanwhile the caller must neither free the
 * cache nor lend it to another context. Once it is used, its size counts towards max_memory. Does
 * nothing if `ctx` or `cache` is NULL, or if the context has a cache already. */
TV_API void tv_context_use_cache(tv_context *ctx, tv_table_cache *cache);

/* What a check of a whole file has learnt of its picture. A field is 0 if the check did not get far
 * enough to tell. A later release may add fields at the end. */
typedef struct tv_picture {
    uint32_t width, height; /* of the first page as it is stored, before any orientation */
    /* The pages that were found: a TIFF's main IFDs or the whole planes of an ImageJ stack, or a
     * JPEG's main image and the further images of its MPF index. */
    uint64_t page_count;
} tv_picture;

/* Returns what tv_check or tv_walk has learnt. It lasts until tv_context_free, and is never NULL.
 * If `ctx` is NULL, every field is 0. */
TV_API const tv_picture *tv_picture_of(const tv_context *ctx);

/* Returns how many findings the context holds, or 0 if `ctx` is NULL. */
TV_API size_t tv_finding_count(const tv_context *ctx);

/* Returns the finding at `index`, counting in the order in which they were found. The context owns
 * it. Returns NULL if `index` is not below tv_finding_count(ctx), or if `ctx` is NULL. */
TV_API const tv_finding *tv_finding_at(const tv_context *ctx, size_t index);

/* Returns how many findings were not kept, because max_findings was reached or memory ran out. The
 * finding that decided the verdict can be lost only if memory ran out. Returns 0 if `ctx` is
 * NULL. */
TV_API uint64_t tv_findings_dropped(const tv_context *ctx);

/* Returns true if a limit or a failed allocation has cut short any call with this context. Also
 * returns true if `ctx` is NULL, which is what tv_context_new gives when it cannot allocate. */
TV_API bool tv_reached_limit(const tv_context *ctx);

/* Returns the offset in the input at which `view` begins. During tv_walk this also works for a
 * node's spans that point into a copy, which the library makes to join data from several segments.
 * Returns 0 if `ctx` is NULL, or if `view` is not part of the input. */
TV_API uint64_t tv_offset_of(const tv_context *ctx, tv_span view);

/* ---- Checks of your own, which share a context's findings and budget ----
 *
 * A visitor may call these on the context that is being walked. `ctx` must not be NULL. */

/* Records that `rule`, which came from tv_rule_at or tv_rule_find, is broken at `offset` in the
 * input. Inside a visitor, the finding gets the node's path.
 * `message` is copied, and cut to 199 bytes. Nothing is recorded once a limit has been reached. */
TV_API void tv_add_finding(tv_context *ctx, const tv_rule *rule, uint64_t offset, uint64_t length,
                           const char *message);

/* Works as tv_add_finding does, for damage to the rows from `first_row` to `last_row` inclusive of
 * the image that the walk is in or has just finished. If the rule is an error, they become the
 * finding's region, as far as they lie in the image. Outside a walk there is no region. */
TV_API void tv_add_damage(tv_context *ctx, const tv_rule *rule, uint64_t offset, uint64_t length,
                          const char *message, uint64_t first_row, uint64_t last_row);

/* Returns the verdict that follows from all the findings so far. */
TV_API tv_verdict tv_verdict_so_far(const tv_context *ctx);

/* Counts `work` steps against max_work. Returns false if that or any earlier limit has been
 * reached. The context then has a finding that says so, and a walk comes to its end. */
TV_API bool tv_add_work(tv_context *ctx, uint64_t work);

/* Works as a tv_allocator does, with the context's allocator and within its max_memory. A failure
 * is recorded as limit.memory, and ends a walk. Free each block before the context. */
TV_API void *tv_resize_memory(tv_context *ctx, void *block, size_t old_size, uint64_t new_size);

/* ---- The parts of a file, which tv_walk in tiffvet.h shows to a visitor ---- */

/* What a node is. Each comment names the member of the node's `as` that describes it, if there is
 * one. A later release may add kinds, so a visitor must ignore those that it does not know. */
typedef enum tv_node_kind {
    TV_NODE_TIFF = 0,          /* as.tiff: a TIFF file, or an Exif or MPF block */
    TV_NODE_IFD = 1,           /* as.ifd */
    TV_NODE_ENTRY = 2,         /* as.entry */
    TV_NODE_LAYOUT = 3,        /* as.layout: the image that an IFD describes */
    TV_NODE_TIFF_SEGMENT = 4,  /* as.tiff_segment: a strip or tile */
    TV_NODE_JPEG = 5,          /* a JPEG stream, wherever it is */
    TV_NODE_JPEG_SEGMENT = 6,  /* as.jpeg_segment */
    TV_NODE_THUMBNAIL = 7,     /* a JPEG thumbnail; a TV_NODE_JPEG of the same bytes follows */
    TV_NODE_JFIF = 8,          /* as.jfif */
    TV_NODE_JFXX = 9,          /* as.jfxx */
    TV_NODE_RESOURCE = 10,     /* as.resource: a Photoshop image resource */
    TV_NODE_BLOCK = 11,        /* as.block: a tagged block of ImageSourceData or of a layer */
    TV_NODE_LAYER = 12,        /* as.layer */
    TV_NODE_CHANNEL = 13,      /* as.channel */
    TV_NODE_PATTERN = 14,      /* as.pattern */
    TV_NODE_ANNOTATION = 15,   /* as.annotation */
    TV_NODE_UNREFERENCED = 16, /* bytes of a TV_NODE_TIFF that nothing refers to, after its IFDs */
    /* Only tv_inspect gives these two. */
    TV_NODE_JPEG_SKETCH = 17, /* as.jpeg_sketch: the end of a JPEG stream with sound scans */
    TV_NODE_IMAGE_END = 18    /* as.layout: follows the last strip or tile of an image */
} tv_node_kind;

/* One part of a file. The node, its path and the struct in `as` belong to the library, and last
 * only until the visitor returns. Its spans usually point into the input, but those of Photoshop
 * resources that were joined from several APP13 segments point into a temporary copy. So to find
 * the bytes again later, keep their offset rather than the pointer. */
typedef struct tv_node {
    tv_node_kind kind;
    uint32_t depth;   /* the number of names in `path` */
    const char *path; /* such as "ifd[0]/strip[3]/SOF0" */
    uint64_t offset;  /* of `bytes` in the input */
    tv_span bytes;
    bool metadata; /* the part lies inside metadata or a thumbnail */
    union {
        const void *any;
        const struct tv_tiff *tiff;
        const struct tv_tiff_ifd *ifd;
        const struct tv_tiff_entry *entry;
        const struct tv_tiff_layout *layout;
        const struct tv_tiff_segment *tiff_segment;
        const struct tv_jpeg_segment *jpeg_segment;
        const struct tv_jfif *jfif;
        const struct tv_jfxx *jfxx;
        const struct tv_photoshop_resource *resource;
        const struct tv_photoshop_block *block;
        const struct tv_photoshop_layer *layer;
        const struct tv_photoshop_channel *channel;
        const struct tv_photoshop_pattern *pattern;
        const struct tv_photoshop_annotation *annotation;
        const struct tv_jpeg_sketch *jpeg_sketch;
    } as;
} tv_node;

#ifdef __cplusplus
}
#endif

#endif
