/* Which parts of a file are worth a file of their own, and what goes into it. */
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

/* Alive as long as its node. It is a thumbnail in pixels, or the pieces one after another. */
typedef struct cli_part {
    char name[32]; /* made of our own words, and of numbers */
    uint64_t size;
    cli_pixels pixels;
    size_t piece_count;
    tv_span pieces[TV_JPEG_ICC_MAX_CHUNKS];
    uint8_t ifd_offset[4];
} cli_part;

/* What a walk remembers from one node to the next. It starts zeroed. */
typedef struct cli_finder {
    const uint8_t *last_profile; /* a TIFF's, which many pages may share */
    bool swapped_thumbnail;      /* the last resource was 1033, whose red and blue are exchanged */
    bool in_reduced_stream;      /* the last IFD is a preview in old-style JPEG, with no strips */
    bool broken_profile;         /* a JPEG's ICC chunks do not make a profile */
} cli_finder;

enum { CLI_PARTS_IN_NODE = 2 };

/* Part number `index` of the node, if it has that one. */
bool cli_find_part(cli_finder *finder, const tv_node *node, unsigned index, cli_part *part);

bool cli_write_part(cli_output *output, const cli_part *part);

#endif
