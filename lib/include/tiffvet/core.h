/* What every part of tiffvet shares: spans, rules, findings, options and the context.
 *
 * These conventions hold for every header, unless a declaration says otherwise.
 *
 * Kinds of function
 *   tv_*_check*  verifies everything in a span and returns the context's verdict so far.
 *   tv_*_parse*  reads one structure. It returns false if the structure cannot be used.
 *   tv_*_next*   reads one item and advances. It returns false at the end, and at a fault, which
 *                leaves the bytes that it was reading untaken, but for some in photoshop.h.
 *   tv_*_read*   decompresses into the caller's buffer. It returns false if the data is faulty, or
 *                went unread.
 * All of them record what is wrong as findings in the context. Parsers and iterators accept a NULL
 * context, and then record nothing. The rest treat NULL as the failed allocation that it is.
 *
 * Ownership. The input is the caller's, and must stay readable while a context or a view of it is
 * in use. If it changes meanwhile, as a mapped file can, the results may be wrong, but memory stays
 * safe. Every span that comes back is a view into it, but for those that tv_walk shows of
 * resources joined from several APP13 segments. Parsers and iterators allocate nothing.
 * Strings that come back are static, apart from those in a finding. Pointers are not NULL.
 *
 * Threads. There is no global state. A context is for one thread at a time; any number of contexts
 * may read the same input at once.
 */
#ifndef TIFFVET_CORE_H
#define TIFFVET_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __GNUC__
#define TV_API __attribute__((visibility("default")))
#else
#define TV_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define TV_VERSION "0.1.0"

/* The TV_VERSION that the library was built with. */
TV_API const char *tv_version(void);

/* Bytes to read. `data` may be NULL when `size` is 0. */
typedef struct tv_span {
    const uint8_t *data;
    size_t size;
} tv_span;

/* Room to write. In libtiffvet, output past `size` is verified and dropped, so {NULL, 0} asks for
 * none. */
typedef struct tv_buffer {
    uint8_t *data;
    size_t size;
} tv_buffer;

typedef enum tv_byte_order { TV_BIG_ENDIAN = 0, TV_LITTLE_ENDIAN = 1 } tv_byte_order;

/* ---- Rules, findings and verdicts ---- */

typedef enum tv_severity {
    TV_NOTE = 0,    /* legal, but worth knowing */
    TV_WARNING = 1, /* a requirement is broken, but the image has one safe reading */
    TV_ERROR = 2    /* image data is missing, corrupt or ambiguous */
} tv_severity;

/* From worst to best, so that a zeroed verdict accepts nothing. It is not a boolean. */
typedef enum tv_verdict {
    TV_INVALID = 0,       /* an error was found */
    TV_UNVERIFIED = 1,    /* no error, but image data went unchecked */
    TV_NONCONFORMING = 2, /* everything was checked, and a warning was found */
    TV_VALID = 3          /* everything was checked, and it conforms */
} tv_verdict;

/* Whether all image data was checked and has one safe reading: what the command's exit 0 means. */
TV_API bool tv_passes(tv_verdict verdict);

/* "note", "warning", "error"; and "invalid", "unverified", "nonconforming", "valid". */
TV_API const char *tv_severity_name(tv_severity severity);
TV_API const char *tv_verdict_name(tv_verdict verdict);

/* Static and owned by the library, which may add fields at the end. */
typedef struct tv_rule {
    const char *id; /* such as "tiff.jpeg.frame-size-mismatch"; never changes meaning */
    tv_severity severity;
    bool unverified; /* the rule says that something went unchecked */
    const char *clause;
    const char *explanation;
} tv_rule;

/* The rule table. An index is not stable between releases; an id is. NULL if there is none. */
TV_API size_t tv_rule_count(void);
TV_API const tv_rule *tv_rule_at(size_t index);
TV_API const tv_rule *tv_rule_find(const char *id);

/* Whether `pattern` is the rule's id, or a prefix of it that ends at a dot: "tiff.jpeg". */
TV_API bool tv_rule_matches(const tv_rule *rule, const char *pattern);

/* Pages of a TIFF, from `first` to `last` inclusive. They count from 0, as in the path "ifd[0]". */
typedef struct tv_page_range {
    uint64_t first, last;
} tv_page_range;

/* Owned by its context, and alive until that is freed. The library may add fields at the end.
 * Findings of one rule at paths that differ only in their indexes are folded into the first. An
 * error is kept apart for each of the first eight pages that have it. */
typedef struct tv_finding {
    const tv_rule *rule;
    tv_severity severity; /* the rule's, after overrides; at most a warning inside metadata */
    bool unverified;      /* this finding rules out TV_VALID and TV_NONCONFORMING */
    uint64_t offset;      /* from the start of the input; its size for a fault at the very end */
    uint64_t length;      /* of the offending bytes; may be 0 */
    uint64_t count;       /* how many findings this one stands for */
    const char *path;     /* such as "ifd[0]/strip[3]/SOF0"; empty for the input as a whole */
    const char *message;  /* printable ASCII, whatever the input holds */
    /* Every page on which one of the `count` findings lies, in ascending order. There are none
     * outside a TIFF's IFDs. The array may move when the context records another finding. */
    const tv_page_range *pages;
    size_t page_range_count;
} tv_finding;

/* ---- Options ---- */

typedef enum tv_action {
    TV_ALLOW = 0, /* a warning becomes a note; an error stays an error */
    TV_DENY = 1   /* a warning or a note becomes an error */
} tv_action;

typedef struct tv_override {
    const char *pattern; /* as for tv_rule_matches */
    tv_action action;
} tv_override;

/* Every path gives the same findings. The slower ones exist so that this can be tested, and they
 * use the job runner for an image of any size. */
typedef enum tv_code_path {
    TV_PATH_FASTEST = 0,  /* fast loops, with the features that this processor has */
    TV_PATH_PORTABLE = 1, /* fast loops in plain C */
    TV_PATH_CAREFUL = 2   /* only the loops that check every step */
} tv_code_path;

/* Frees `block` if `new_size` is 0, and otherwise works as realloc does. It may return NULL. */
typedef void *tv_allocator(void *user, void *block, size_t old_size, size_t new_size);

/* Calls job(argument, i) once for each i below `count`, in any order and on any threads, and
 * returns when all are done. */
typedef void tv_job(void *argument, size_t index);
typedef void tv_job_runner(void *user, tv_job *job, void *argument, size_t count);

/* For max_work: an allowance that grows with the input, about a second for its first MiB. */
#define TV_WORK_BY_SIZE UINT64_C(0)

/* It bounds the stack, whatever max_depth says. */
#define TV_DEPTH_CEILING 64

/* Start from tv_options_init. Reaching a limit gives TV_UNVERIFIED. One budget covers an input,
 * all that is nested in it, and every call made with its context. UINT64_MAX lifts a limit. */
typedef struct tv_options {
    size_t size; /* of this struct, as the caller was compiled */

    uint64_t max_memory;   /* bytes allocated at one time */
    uint64_t max_work;     /* steps of about a nanosecond, counted and not timed */
    uint64_t max_depth;    /* IFDs and formats nested in one another, up to TV_DEPTH_CEILING */
    uint64_t max_ifds;     /* TIFF directories */
    uint64_t max_entries;  /* IFD entries, strips, tiles, marker segments and 8BIM records */
    uint64_t max_scans;    /* in one JPEG frame */
    uint64_t max_tables;   /* Huffman tables built, for JPEG and for Deflate */
    uint64_t max_inflated; /* bytes that compressed data other than JPEG stands for */
    uint64_t max_blocks;   /* JPEG blocks or lossless samples walked, over all scans */
    /* In any one image, tile or JPEG frame. It is for the decoder behind the check, and is lifted
     * by default. */
    uint64_t max_pixels;
    /* Findings kept. The verdict does not depend on it. Those that decide the verdict, and those
     * that say why the check fell short, are kept beyond it. */
    uint64_t max_findings;

    /* Skips compressed data. If there is any, the verdict is then at best TV_UNVERIFIED. */
    bool quick;
    tv_code_path code_path;

    /* The last one that matches applies. Read only during tv_context_new. */
    const tv_override *overrides;
    size_t override_count;

    tv_allocator *allocator; /* NULL for malloc */
    void *allocator_user;

    /* Lets the segments of a large TIFF be checked in parallel, with the same findings. The
     * allocator is then called from the runner's threads. NULL keeps to the calling thread. */
    tv_job_runner *runner;
    void *runner_user;

    /* Set this if nothing can change the input while it is in use, as with a buffer that only the
     * caller holds. A decoder then hands JPEG data to libjpeg-turbo straight from the input.
     * Otherwise it copies each stream and checks the copy. A check does not use this. */
    bool input_is_private;

    /* Reads the codecs that need another library: see tiff.h, and unpack.h for a ready one. It must
     * outlive the context. With NULL, an image in such a codec is TV_UNVERIFIED. */
    const struct tv_unpacker *unpacker;
} tv_options;

/* Fills in the defaults. Call it through tv_options_init. */
TV_API void tv_options_init_sized(tv_options *options, size_t size);
#define tv_options_init(options) tv_options_init_sized((options), sizeof(tv_options))

/* Why tv_context_new would refuse these options, or NULL if it would not. Accepts NULL. */
TV_API const char *tv_options_problem(const tv_options *options);

/* ---- The context: the options, budget and findings for one input ---- */

typedef struct tv_context tv_context;

/* Every span later passed with the context must lie within `input`, or its findings have offset 0.
 * `options` is copied, and may be NULL for the defaults. Returns NULL if memory runs out, or if
 * tv_options_problem finds one. Checks on a NULL context give TV_UNVERIFIED, so a caller that
 * ignores this still fails safe. Findings and charges add up over all calls, those of parsers too:
 * to check an input again, make a new context, and to read it after a check, pass NULL. */
TV_API tv_context *tv_context_new(tv_span input, const tv_options *options);

/* Frees the context and its findings. Accepts NULL. */
TV_API void tv_context_free(tv_context *ctx);

/* The findings so far, in the order found; tv_finding_at gives NULL past the last. Accept NULL. */
TV_API size_t tv_finding_count(const tv_context *ctx);
TV_API const tv_finding *tv_finding_at(const tv_context *ctx, size_t index);

/* How many findings were not kept, for max_findings or for want of memory. Only in the second
 * case can the one that decided the verdict be among them. Accepts NULL. */
TV_API uint64_t tv_findings_dropped(const tv_context *ctx);

/* Whether a limit or a failed allocation has cut any call short. True for a NULL context. */
TV_API bool tv_reached_limit(const tv_context *ctx);

/* Where a view begins in the input. During tv_walk this also holds for views of data that the
 * library has joined from several segments. 0 for a NULL context or a span from elsewhere. */
TV_API uint64_t tv_offset_of(const tv_context *ctx, tv_span view);

/* ---- The parts of a file, as tv_walk in tiffvet.h announces them ---- */

/* Later releases may add kinds; a visitor ignores those that it does not know. */
typedef enum tv_node_kind {
    TV_NODE_TIFF = 0,         /* as.tiff: a TIFF file, or an Exif or MPF block */
    TV_NODE_IFD = 1,          /* as.ifd */
    TV_NODE_ENTRY = 2,        /* as.entry */
    TV_NODE_LAYOUT = 3,       /* as.layout: the image that an IFD describes */
    TV_NODE_TIFF_SEGMENT = 4, /* as.tiff_segment: a strip or tile */
    TV_NODE_JPEG = 5,         /* a JPEG stream, wherever it is */
    TV_NODE_JPEG_SEGMENT = 6, /* as.jpeg_segment */
    TV_NODE_THUMBNAIL = 7,    /* a JPEG thumbnail; a TV_NODE_JPEG of the same bytes follows */
    TV_NODE_JFIF = 8,         /* as.jfif */
    TV_NODE_JFXX = 9,         /* as.jfxx */
    TV_NODE_RESOURCE = 10,    /* as.resource: a Photoshop image resource */
    TV_NODE_BLOCK = 11,       /* as.block: a tagged block of ImageSourceData or of a layer */
    TV_NODE_LAYER = 12,       /* as.layer */
    TV_NODE_CHANNEL = 13,     /* as.channel */
    TV_NODE_PATTERN = 14,     /* as.pattern */
    TV_NODE_ANNOTATION = 15   /* as.annotation */
} tv_node_kind;

/* A node, and all that it points to, is alive only during the visitor's call. */
typedef struct tv_node {
    tv_node_kind kind;
    uint32_t depth;   /* the number of names in `path` */
    const char *path; /* as in a finding */
    uint64_t offset;  /* of `bytes` in the input */
    tv_span bytes;
    bool metadata; /* it lies inside metadata or a thumbnail */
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
    } as;
} tv_node;

#ifdef __cplusplus
}
#endif

#endif
