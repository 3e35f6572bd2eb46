/* Replaces libjpeg-turbo's memory manager with one that draws on a tv_pool. The original calls
 * malloc, and applies its limit to only some arrays. */
#ifndef TV_DECODE_TURBO_MEMORY_H
#define TV_DECODE_TURBO_MEMORY_H

#include "decode/base/memory.h"

#include <stdio.h> /* jpeglib.h needs FILE */

#include <jpeglib.h>

/* From version 3 the headers have this limit, and the jpeg12_ functions that go with it. */
#ifdef MAXJ12SAMPLE
#define TV_TURBO_12_BIT 1
#else
#define TV_TURBO_12_BIT 0
#endif

/* jpeglib.h leaves it to the memory manager to define this type. Our rows of blocks follow one
 * another in one allocation. */
struct jvirt_barray_control {
    JBLOCKARRAY rows;
    JDIMENSION across, down;
};

typedef struct tv_turbo_memory {
    struct jpeg_memory_mgr methods;
    struct jpeg_memory_mgr *original; /* holds the little that jpeg_create_* allocates */
    tv_pool *pool;
} tv_turbo_memory;

/* Makes `codec` allocate from `pool`. Call it straight after jpeg_create_*. Nothing is freed until
 * the caller empties the pool. */
void tv_turbo_use_pool(j_common_ptr codec, tv_turbo_memory *memory, tv_pool *pool);

/* Wraps existing blocks as a libjpeg-turbo "virtual array", without copying them. On failure it
 * calls the codec's error_exit. */
jvirt_barray_ptr tv_turbo_wrap_blocks(j_common_ptr codec, JBLOCKROW blocks, JDIMENSION across,
                                      JDIMENSION down);

#endif
