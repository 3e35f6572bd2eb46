/* Maps a file into memory, and survives the SIGBUS that comes if another process truncates it. */
#ifndef CLI_MAPPING_H
#define CLI_MAPPING_H

#include <tiffvet/core.h>

typedef struct cli_mapping cli_mapping;

/* Maps the first `size` bytes, and points `bytes` at them. `size` must not be 0. On failure it
 * returns NULL and sets errno. Release the mapping with cli_unmap. */
cli_mapping *cli_map(int descriptor, size_t size, tv_span *bytes);

/* Whether a page could not be read. From then on the whole mapping reads as zeros. */
bool cli_mapping_lost(cli_mapping *mapping);

void cli_unmap(cli_mapping *mapping);

#endif
