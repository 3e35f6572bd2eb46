/* Decides which parts of a file `extract` writes out, and what goes into each output file. */
#ifndef CLI_EXTRACT_PARTS_H
#define CLI_EXTRACT_PARTS_H

#include "cli/io/output.h"

#include <tiffvet/tiffvet.h>

/* Rows of RGB or BGR triples, or of indexes into a palette of 256 triples. */
typedef struct cli_pixels {
    uint32_t width, height; /* 0 if there are none */
    size_t row_size;
    bool bgr;
    const uint8_t *rows, *palette;
} cli_pixels;

/* One output file. It is either a thumbnail in `pixels`, or the `pieces` one after another. It
 * points into its node, and so is usable only while that node is being visited. */
typedef struct cli_part {
    char name[32]; /* made only of our own words and of numbers, never of the file's text */
    uint64_t size;
    cli_pixels pixels;
    size_t piece_count;
    tv_span pieces[TV_JPEG_ICC_MAX_CHUNKS];
    uint8_t ifd_offset[4];
} cli_part;

/* What a walk remembers from one node to the next. It starts zeroed. */
typedef struct cli_finder {
    const uint8_t *last_profile; /* the last ICC profile of a TIFF, which many pages may share */
    bool swapped_thumbnail;      /* the last resource was 1033, whose red and blue are exchanged */
    bool in_reduced_stream;      /* the last IFD is a preview in old-style JPEG, with no strips */
    bool broken_profile;         /* a JPEG's ICC chunks do not make a profile */
} cli_finder;

enum { CLI_PARTS_IN_NODE = 2 };

/* Fills in `part` with the node's part number `index`, which is below CLI_PARTS_IN_NODE. Returns
 * false if the node has no such part. */
bool cli_find_part(cli_finder *finder, const tv_node *node, unsigned index, cli_part *part);

/* Writes the part's contents. Returns false if a write fails. */
bool cli_write_part(cli_output *output, const cli_part *part);

#endif
