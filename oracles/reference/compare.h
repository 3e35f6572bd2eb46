/* Compares the values that libtiffvet reads from a file with those that the references read. */
#ifndef REGRESS_COMPARE_H
#define REGRESS_COMPARE_H

#include "reference.h"

#include <tiffvet/unpack.h>

/* Returns false, and describes the first difference, if libtiffvet and the reference disagree. For
 * a JPEG it compares the frame, tables, restart interval and density. For a TIFF it compares the
 * directories, geometry, tag values, segment ranges and decompressed bytes. What a reference cannot
 * read is not compared. The file should not be invalid. `limit` bounds the samples of a JPEG, or
 * the bytes decoded from a TIFF. */
bool reference_compare(const uint8_t *data, size_t size, uint64_t limit,
                       char difference[REFERENCE_MESSAGE_SIZE]);

/* ---- Between compare.c and compare_tiff.c ---- */

/* Returns whether `ours` equals `theirs`. If not, and `difference` is still empty, it describes the
 * mismatch there. */
bool reference_same(char *difference, const char *what, uint64_t ours, uint64_t theirs);

void reference_compare_tiff(const uint8_t *data, size_t size, uint64_t limit, char *difference);

/* The default options, with libzstd and liblzma as the command has them. */
static inline tv_options reference_options(void)
{
    tv_options options;
    tv_options_init(&options);
    options.unpacker = tv_standard_unpacker();
    return options;
}

#endif
