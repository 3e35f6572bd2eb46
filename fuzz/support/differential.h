/* Tests what a passing verdict promises against the reference decoders. */
#ifndef FUZZ_DIFFERENTIAL_H
#define FUZZ_DIFFERENTIAL_H

#include "harness.h"

/* If `file` has this format and passes, requires the promises in oracles/reference/promise.h to
 * hold. If it is valid, the reference must also read the same values from it as we do. */
void fuzz_keep_promise(tv_span file, tv_format format);

#endif
