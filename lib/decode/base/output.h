#ifndef TV_DECODE_OUTPUT_H
#define TV_DECODE_OUTPUT_H

#include "decode/base/state.h"
#include "write/output.h"

/* An empty, big-endian output whose owner is the decoder. It counts against max_output and
 * max_memory, and after a refusal it grows no further. */
tv_output tv_new_output(tv_decoder *decoder);

#endif
