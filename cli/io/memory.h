#ifndef CLI_MEMORY_H
#define CLI_MEMORY_H

#include <tiffvet/core.h>

/* malloc's memory, for a command that fills large blocks once. Where the system has huge pages it
 * asks for them, since a fault for each small page would cost more than the filling. */
tv_allocator cli_bulk_allocator;

/* Room to read a file into. A fresh page costs a fault, which takes longer than copying into it, so
 * these buffers lie on huge pages where the system has them, and are used again for later files. */
enum { CLI_FILE_BUFFER_SIZE = 8 << 20 };

typedef struct cli_file_buffer cli_file_buffer;

/* Points `*bytes` at CLI_FILE_BUFFER_SIZE bytes, which may hold an earlier file. Returns NULL if
 * there is no memory. Any thread may call these. */
cli_file_buffer *cli_borrow_file_buffer(uint8_t **bytes);
void cli_return_file_buffer(cli_file_buffer *buffer);

#endif
