/* The Netpbm formats, in which decode and extract write pixels. */
#ifndef CLI_NETPBM_H
#define CLI_NETPBM_H

#include "output.h"

/* The header of a PGM or PPM, or of a PAM for the 2 or 4 samples that include an alpha. */
bool cli_write_netpbm_header(cli_output *output, uint32_t width, uint32_t height, unsigned samples,
                             unsigned max_value);

/* Puts 16-bit samples, which are in the host's order, in Netpbm's: the high byte first. */
void cli_order_for_netpbm(uint8_t *samples, size_t size);

#endif
