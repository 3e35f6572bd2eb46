/* A TIFF made to order. Geometry rests on many tags and on every byte count, so few edits of a file
 * leave it whole; here each input is a whole one. docs/fuzzing.md gives the input's layout. */
#ifndef FUZZ_LAYOUTS_H
#define FUZZ_LAYOUTS_H

#include "harness.h"

/* Free `data`. It is empty if the input is too short, or describes no image or a large one. */
tv_buffer fuzz_build_layout(tv_span input);

#endif
