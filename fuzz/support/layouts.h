/* Builds a well-formed TIFF from a few bytes of fuzz input. An image's geometry depends on many
 * tags and on every byte count, so mutating a file seldom leaves it consistent. Here every input
 * gives a consistent one. docs/fuzzing.md gives the input's layout. */
#ifndef FUZZ_LAYOUTS_H
#define FUZZ_LAYOUTS_H

#include "harness.h"

/* Returns the TIFF, whose `data` the caller frees. It is empty if the input is too short, or if it
 * describes no image or too large a one. */
tv_buffer fuzz_build_layout(tv_span input);

#endif
