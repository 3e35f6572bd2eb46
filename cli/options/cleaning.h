/* The options of cleaning, which the command and the bindings share. */
#ifndef CLI_CLEANING_H
#define CLI_CLEANING_H

#include <tiffvet/clean.h>

/* The default for max-memory. It is above a check's, because the new file is built in memory. */
#define CLI_CLEAN_MAX_MEMORY (UINT64_C(2) << 30)

#define CLI_KIND_NAMES "exif, gps, xmp, iptc, mpf, geotiff, photoshop, all"

/* Adds to `*keep` the kinds of metadata in `list`, which has commas between them and may be NULL.
 * Returns NULL, or the place in `list` of the first name that is not a kind. */
const char *cli_parse_kinds(const char *list, uint64_t *keep);

#endif
