/* Tells the user what `decode --salvage` could not save. */
#ifndef CLI_DECODE_LOSSES_H
#define CLI_DECODE_LOSSES_H

#include "decode_job.h"

/* Prints on standard error a line for each lost rectangle of the page, and one that sums up. */
void cli_list_losses(const cli_job *job, const tv_image *image);

#endif
