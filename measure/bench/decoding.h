/* One timed decoding of a file, with its check. */
#ifndef BENCH_DECODING_H
#define BENCH_DECODING_H

#include <tiffvet/core.h>

/* Checks the file and decodes every page, to its stored samples if `raw` is set. Adds this thread's
 * time for that to `*seconds`. Returns false if the decoder refuses anything. */
bool time_decoding(tv_span file, bool raw, double *seconds);

#endif
