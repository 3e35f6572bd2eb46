/* Format-aware mutation of TIFF, JPEG, zlib, Zstandard, .xz, TIFF LZW and Photoshop 8BIM data, for
 * any fuzz target that reads them. This folder needs libc and zlib, and nothing else of tiffvet. */
#ifndef TVM_MUTATE_H
#define TVM_MUTATE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* As LLVMFuzzerMutate: changes bytes in place, and returns a size of at most `max_size`. */
typedef size_t tvm_byte_mutator(uint8_t *data, size_t size, size_t max_size);

/* Makes one edit, in the format that the first bytes show, and mends the lengths, offsets and
 * checksums around it. Up to 8 bytes, such as a harness's own options, may come before those.
 * `data` has room for `max_size` bytes, and the new size is returned. Data of no known format, and
 * the bytes at the bottom of a format, go to `engine`, or to a plain built-in mutator if that is
 * NULL. The same seed gives the same edit. */
size_t tvm_mutate(uint8_t *data, size_t size, size_t max_size, uint64_t seed,
                  tvm_byte_mutator *engine);

#ifdef __cplusplus
}
#endif

#endif
