/* What a passing verdict promises, held against the reference decoders. */
#ifndef FUZZ_DIFFERENTIAL_H
#define FUZZ_DIFFERENTIAL_H

#include "harness.h"

/* Holds a file of this format to oracles/reference/promise.h if it passes. A valid one must also
 * give the reference the same values. */
void fuzz_keep_promise(tv_span file, tv_format format);

#endif
