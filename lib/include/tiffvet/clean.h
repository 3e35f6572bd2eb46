/* Rewrites a file that passes as a valid one, which holds the same picture and nothing else.
 * docs/clean.md lists what is kept, dropped, mended and refused.
 *
 *     const tv_cleaned *cleaned = tv_clean(upload, NULL, NULL);
 *     if (cleaned && cleaned->status == TV_CLEAN_DONE)
 *         store(cleaned->file.data, cleaned->file.size);
 *     tv_cleaned_free(cleaned);
 */
#ifndef TIFFVET_CLEAN_H
#define TIFFVET_CLEAN_H

#include <tiffvet/jpeg.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Options ---- */

/* The kinds of metadata that can be kept beside what the picture needs. */
enum {
    TV_KEEP_EXIF = 1 << 0, /* Exif but for GPS, and a TIFF's descriptive tags such as Artist */
    TV_KEEP_GPS = 1 << 1,
    TV_KEEP_XMP = 1 << 2,
    TV_KEEP_IPTC = 1 << 3,
    TV_KEEP_MPF = 1 << 4, /* the further images of a Multi-Picture file, each of them cleaned */
    TV_KEEP_GEOTIFF = 1 << 5,
    TV_KEEP_PHOTOSHOP = 1 << 6,
    TV_KEEP_ALL = (1 << 7) - 1
};

/* A JPEG stream whose faults lie in its coded data. The job belongs to the library, which may add
 * fields at the end. */
typedef struct tv_recode_job {
    tv_span stream;             /* it has all its tables, and does not change */
    const tv_jpeg_frame *frame; /* the size and the sampling factors that the result is to have */
    const tv_options *options;  /* the allocator, and the memory and work that are left */
    /* Takes the next bytes of the result. If it returns false, the recoder must do so too. */
    bool (*deliver)(struct tv_recode_job *job, tv_span bytes);
    /* For the recoder to say why it failed. The text is printable ASCII. */
    char reason[200];
    bool reached_limit;
} tv_recode_job;

/* Delivers a sequential Huffman-coded stream, from SOI to EOI, whose coefficients stand for the
 * same values as those of the job's. tv_recode_jpeg in decode.h is such a function. */
typedef bool tv_recoder(tv_recode_job *job);

/* Start from tv_clean_options_init. */
typedef struct tv_clean_options {
    size_t size;   /* of this struct, as the caller was compiled */
    uint64_t keep; /* any of the TV_KEEP flags */
    /* For the few JPEG streams that cannot be mended in place. With NULL they are refused. */
    tv_recoder *recoder;
} tv_clean_options;

/* Fills in the defaults, which keep no metadata. Call it through tv_clean_options_init. */
TV_API void tv_clean_options_init_sized(tv_clean_options *options, size_t size);
#define tv_clean_options_init(options)                                                             \
    tv_clean_options_init_sized((options), sizeof(tv_clean_options))

/* ---- The result ---- */

/* Later releases may add reasons for a refusal. It is not a boolean. */
typedef enum tv_clean_status {
    TV_CLEAN_INVALID = 0,     /* the check of the input found an error */
    TV_CLEAN_UNVERIFIED = 1,  /* the input has image data that cannot be checked */
    TV_CLEAN_LIMIT = 2,       /* a limit was reached, or the allocator failed */
    TV_CLEAN_UNSUPPORTED = 3, /* the input passes, but cannot be made valid without loss */
    TV_CLEAN_DONE = 4
} tv_clean_status;

typedef enum tv_change_kind {
    TV_CHANGE_DROPPED = 0,
    TV_CHANGE_MENDED = 1,
    TV_CHANGE_KEPT = 2 /* something was kept of which the caller should know, such as OME-XML */
} tv_change_kind;

/* Changes that are alike are folded into one. The library may add fields at the end. */
typedef struct tv_change {
    tv_change_kind kind;
    const char *what;    /* printable ASCII, whatever the input holds */
    const tv_rule *rule; /* the rule that the input broke, or NULL */
    uint64_t count;
    uint64_t bytes; /* of the input that were dropped or kept; 0 if they were not counted */
} tv_change;

/* All that it points to lasts until tv_cleaned_free. The library may add fields at the end. */
typedef struct tv_cleaned {
    tv_clean_status status;
    const char *refusal;        /* the reason in printable ASCII; NULL for TV_CLEAN_DONE */
    tv_span file;               /* the new file; empty unless the status is TV_CLEAN_DONE */
    tv_verdict verdict;         /* of the input */
    const tv_context *findings; /* of the input, for tv_finding_at */
} tv_cleaned;

/* Checks `file` in full, whatever `options->quick` says, writes the new file in memory, and checks
 * that. All three share one max_work and one max_memory, which must have room for the new file.
 * The overrides decide only whether the input passes. Either set of options may be NULL.
 *
 * With `options->input_is_private`, coded data that is copied as it is need not be read a second
 * time, which nearly halves the cost. Without it, `file` may change during the call: the result is
 * then still valid, or is refused.
 *
 * Returns NULL if there is no memory to begin with, or if the options are faulty. */
TV_API const tv_cleaned *tv_clean(tv_span file, const tv_options *options,
                                  const tv_clean_options *clean_options);

/* The changes, and NULL past the last. There are none after a refusal. Accepts NULL. */
TV_API const tv_change *tv_change_at(const tv_cleaned *cleaned, size_t index);

/* Accepts NULL. */
TV_API void tv_cleaned_free(const tv_cleaned *cleaned);

#ifdef __cplusplus
}
#endif

#endif
