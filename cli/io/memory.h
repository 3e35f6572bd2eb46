#ifndef CLI_MEMORY_H
#define CLI_MEMORY_H

#include <tiffvet/core.h>

/* malloc's memory, for a command that fills large blocks once. Where the system has huge pages it
 * asks for them, since a fault for each small page would cost more than the filling. */
tv_allocator cli_bulk_allocator;

#endif
