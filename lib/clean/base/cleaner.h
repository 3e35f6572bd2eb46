/* The state of one call of tv_clean, which all of lib/clean shares.
 *
 * A refusal or a limit stops the context. Every charge then fails, the output grows no further and
 * the loops unwind, so a writer need not test the result of each step. */
#ifndef TV_CLEAN_CLEANER_H
#define TV_CLEAN_CLEANER_H

#include "core/context.h"
#include "write/ifd.h"

#include <tiffvet/clean.h>

/* A set of rules, by their codes. */
typedef struct tv_rule_set {
    bool has[TV_RULE_COUNT];
} tv_rule_set;

typedef struct tv_change_record {
    tv_change change; /* its `what` is set only at the end, since the records may move */
    char what[TV_MESSAGE_SIZE];
} tv_change_record;

/* An image's IFD and the metadata IFDs under it, which are gathered together and then written. */
typedef struct tv_directories {
    tv_fields image, exif, interop, gps;
} tv_directories;

typedef struct tv_cleaner {
    tv_cleaned result; /* first, so that the public functions can find the rest from it */
    tv_clean_options options;
    tv_context *input_check;
    /* Holds the budget while the output is written. Parts of the input are read again on it, and
     * what they report there has been reported to `input_check` already. */
    tv_context *ctx;

    tv_output output;
    tv_directories *directories;
    /* Set if the output may have coded data that the check of the input does not vouch for. */
    bool has_new_coded_data;

    tv_change_record *changes;
    size_t change_count, change_capacity;
    bool *is_dropped; /* for each finding of the input, whether it lies in something dropped */
    char refusal[2 * TV_PATH_SIZE];
} tv_cleaner;

/* ---- cleaner.c ---- */

/* Stops the work, and returns false. Only the first refusal counts, and none after a limit. */
bool tv_clean_refuse(tv_cleaner *cleaner, const char *format, ...) TV_PRINTF(2, 3);

/* An empty, big-endian output on the cleaner's budget. */
tv_output tv_clean_new_output(tv_cleaner *cleaner);

/* The options of the context, with the memory and the work that are left. */
tv_options tv_clean_remaining_budget(const tv_cleaner *cleaner);

/* The rules that the input broke on a page of a TIFF, or for TV_NO_INDEX in a JPEG file. Thumbnails
 * and further images do not count. */
void tv_clean_find_faults(tv_cleaner *cleaner, uint64_t page, tv_rule_set *faults);

/* What the context is told while a part of the input is read again. */
typedef struct tv_clean_trial {
    tv_rule_set faults;
    bool has_warning, has_error; /* unchecked data counts as an error */
} tv_clean_trial;

void tv_clean_begin_trial(tv_cleaner *cleaner, tv_clean_trial *trial);
void tv_clean_end_trial(tv_cleaner *cleaner);

/* ---- changes.c ---- */

/* Records a change. `what` is copied. */
void tv_clean_note(tv_cleaner *cleaner, tv_change_kind kind, const char *what, uint64_t bytes);

/* Marks `bytes` of the input as left out, so that no fault in them is said to be mended. */
void tv_clean_disregard(tv_cleaner *cleaner, tv_span bytes);

/* Does that, and records the change. */
void tv_clean_drop(tv_cleaner *cleaner, const char *what, tv_span bytes);

/* Adds the warnings that the output no longer earns, and makes the list ready for the caller. */
void tv_clean_finish_changes(tv_cleaner *cleaner);

#endif
