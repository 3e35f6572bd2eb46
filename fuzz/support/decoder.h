/* What the harnesses of libtiffvet-decode share. */
#ifndef FUZZ_DECODER_H
#define FUZZ_DECODER_H

#include "harness.h"

#include <tiffvet/decode.h>

/* Makes one request of the decoder, and adds its output to the digest. False if it was refused. */
typedef bool fuzz_request(fuzz_run *run, tv_decoder *decoder, const tv_decode_options *options);

fuzz_request fuzz_decode, fuzz_convert;

/* Makes the request twice. The second time it varies the conditions: another code path, little
 * memory, or a failing allocator. The outputs must be equal, unless the second request is refused
 * at a limit. */
void fuzz_exercise_decoder(tv_span input, fuzz_request *request);

#endif
