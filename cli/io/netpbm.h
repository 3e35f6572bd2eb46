/* The Netpbm formats, in which decode and extract write pixels. */
#ifndef CLI_NETPBM_H
#define CLI_NETPBM_H

#include "output.h"

/* Writes the header of a PGM for 1 sample, a PPM for 3, or a PAM for 2 or 4, of which the last is
 * alpha. Returns false if the write fails. */
bool cli_write_netpbm_header(cli_output *output, uint32_t width, uint32_t height, unsigned samples,
                             unsigned max_value);

/* Puts 16-bit samples, which are in the host's order, in Netpbm's: the high byte first. */
void cli_order_for_netpbm(uint8_t *samples, size_t size);

#endif
