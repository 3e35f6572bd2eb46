/* The methods of jpeg_memory_mgr. They fail as libjpeg-turbo's own do, through its error_exit. */
#include "decode/turbo/turbo_memory.h"

#include <jerror.h>

static void *take(j_common_ptr codec, uint64_t count, uint64_t item_size)
{
    void *block = tv_pool_take(((tv_turbo_memory *)codec->mem)->pool, count, item_size);
    /* This is a loop only to show static analysers that NULL is never returned. error_exit does not
     * return, but its type does not say so. */
    while (!block)
        ERREXIT1(codec, JERR_OUT_OF_MEMORY, 0);
    return block;
}

static void *allocate(j_common_ptr codec, int lifetime, size_t size)
{
    (void)lifetime;
    return take(codec, size, 1);
}

/* libjpeg-turbo 3 calls alloc_sarray for rows of every depth, and gives their width in samples. A
 * sample of more than 8 bits is a short. */
static size_t sample_size(j_common_ptr codec)
{
    const int precision = codec->is_decompressor ? ((j_decompress_ptr)codec)->data_precision
                                                 : ((j_compress_ptr)codec)->data_precision;
    return precision > 8 ? sizeof(short) : sizeof(JSAMPLE);
}

static JSAMPARRAY allocate_samples(j_common_ptr codec, int lifetime, JDIMENSION width,
                                   JDIMENSION height)
{
    (void)lifetime;
    /* The vector upsamplers write a row in whole pairs of vectors. */
    const uint64_t pair = UINT64_C(2) * TV_POOL_ALIGNMENT;
    const size_t stride = (size_t)(tv_divide_up((uint64_t)width * sample_size(codec), pair) * pair);
    JSAMPARRAY rows = take(codec, height, sizeof(JSAMPROW));
    JSAMPROW samples = take(codec, height, stride);
    for (size_t y = 0; y < height; y++)
        rows[y] = samples + y * stride;
    return rows;
}

jvirt_barray_ptr tv_turbo_wrap_blocks(j_common_ptr codec, JBLOCKROW blocks, JDIMENSION across,
                                      JDIMENSION down)
{
    JBLOCKARRAY rows = take(codec, down, sizeof(JBLOCKROW));
    for (size_t y = 0; y < down; y++)
        rows[y] = blocks + y * across;
    jvirt_barray_ptr array = take(codec, 1, sizeof *array);
    *array = (struct jvirt_barray_control){rows, across, down};
    return array;
}

static jvirt_barray_ptr request_blocks(j_common_ptr codec, int lifetime, boolean zeroed,
                                       JDIMENSION across, JDIMENSION down, JDIMENSION window)
{
    (void)lifetime;
    (void)zeroed;
    (void)window;
    return tv_turbo_wrap_blocks(codec, take(codec, (uint64_t)across * down, sizeof(JBLOCK)), across,
                                down);
}

static JBLOCKARRAY allocate_blocks(j_common_ptr codec, int lifetime, JDIMENSION across,
                                   JDIMENSION down)
{
    return request_blocks(codec, lifetime, FALSE, across, down, down)->rows;
}

static JBLOCKARRAY access_blocks(j_common_ptr codec, jvirt_barray_ptr array, JDIMENSION first,
                                 JDIMENSION count, boolean writable)
{
    (void)writable;
    if ((uint64_t)first + count > array->down)
        ERREXIT(codec, JERR_BAD_VIRTUAL_ACCESS);
    return array->rows + first;
}

/* There is nothing to do, because request_blocks allocates each array at once. */
static void realize_arrays(j_common_ptr codec)
{
    (void)codec;
}

static void keep_pool(j_common_ptr codec, int lifetime)
{
    (void)codec;
    (void)lifetime;
}

static void destroy(j_common_ptr codec)
{
    codec->mem = ((tv_turbo_memory *)codec->mem)->original;
    codec->mem->self_destruct(codec);
}

void tv_turbo_use_pool(j_common_ptr codec, tv_turbo_memory *memory, tv_pool *pool)
{
    /* Virtual sample arrays serve only colour quantisation and lossless frames, which libjpeg-turbo
     * is never asked for. */
    *memory = (tv_turbo_memory){.methods = {.alloc_small = allocate,
                                            .alloc_large = allocate,
                                            .alloc_sarray = allocate_samples,
                                            .alloc_barray = allocate_blocks,
                                            .request_virt_barray = request_blocks,
                                            .realize_virt_arrays = realize_arrays,
                                            .access_virt_barray = access_blocks,
                                            .free_pool = keep_pool,
                                            .self_destruct = destroy,
                                            .max_alloc_chunk = codec->mem->max_alloc_chunk},
                                .original = codec->mem,
                                .pool = pool};
    codec->mem = &memory->methods;
}
