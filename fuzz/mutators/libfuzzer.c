/* Link this, with the files beside it, into a libFuzzer target. */
#include "mutate.h"

/* Weak, so that a target still links with an engine that has no such function. */
__attribute__((weak)) size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
    /* Some edits are left blind, because lengths that disagree need testing too. */
    if (LLVMFuzzerMutate && seed % 3 == 0)
        return LLVMFuzzerMutate(data, size, max_size);
    return tvm_mutate(data, size, max_size, seed, LLVMFuzzerMutate);
}
