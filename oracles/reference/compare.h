/* Compares the values that libtiffvet reads from a file with those that the references read. */
#ifndef REGRESS_COMPARE_H
#define REGRESS_COMPARE_H

#include "reference.h"

#include <tiffvet/unpack.h>

/* False, with the first difference, if the two disagree on a JPEG's frame, tables, restart interval
 * or density; or on a TIFF's directories, geometry, tag values, segment ranges or decompressed
 * bytes. What a reference cannot read is not compared. It is meant for files that are not invalid.
 * `limit` is as for reference_jpeg and reference_tiff. */
bool reference_compare(const uint8_t *data, size_t size, uint64_t limit,
                       char difference[REFERENCE_MESSAGE_SIZE]);

/* ---- Between compare.c and compare_tiff.c ---- */

/* Keeps the first difference in `difference`, which starts empty. True if they are the same. */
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
