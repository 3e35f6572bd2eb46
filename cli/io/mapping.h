/* Mapping a file that someone may cut short, without dying of SIGBUS. */
#ifndef CLI_MAPPING_H
#define CLI_MAPPING_H

#include <tiffvet/core.h>

typedef struct cli_mapping cli_mapping;

/* Maps the first `size` bytes, which is not 0. NULL, with errno set, if that fails. */
cli_mapping *cli_map(int descriptor, size_t size, tv_span *bytes);

/* Whether a page could not be read. From then on the whole mapping reads as zeros. */
bool cli_mapping_lost(cli_mapping *mapping);

void cli_unmap(cli_mapping *mapping);

#endif
