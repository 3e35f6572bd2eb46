#include "jpeg_source.h"

static void do_nothing(j_decompress_ptr decoder)
{
    (void)decoder;
}

static boolean suspend(j_decompress_ptr decoder)
{
    (void)decoder;
    return FALSE;
}

/* The library cannot suspend in a skip, so the bytes that it skips are taken to have arrived. */
static void skip(j_decompress_ptr decoder, long count)
{
    trickle *source = (trickle *)decoder->src;
    const size_t left = source->file->size - (source->arrived - source->base.bytes_in_buffer);
    const size_t skipped = count < 0 ? 0 : (size_t)count < left ? (size_t)count : left;
    if (skipped > source->base.bytes_in_buffer) {
        source->arrived += skipped - source->base.bytes_in_buffer;
        source->base.bytes_in_buffer = skipped;
    }
    source->base.next_input_byte += skipped;
    source->base.bytes_in_buffer -= skipped;
}

void trickle_start(trickle *source, const input *file)
{
    *source = (trickle){.base = {.next_input_byte = file->data,
                                 .init_source = do_nothing,
                                 .fill_input_buffer = suspend,
                                 .skip_input_data = skip,
                                 .resync_to_restart = jpeg_resync_to_restart,
                                 .term_source = do_nothing},
                        .file = file,
                        .step = 1 + file->size / 4096};
}

bool trickle_more(trickle *source)
{
    const size_t left = source->file->size - source->arrived;
    const size_t count = source->step < left ? source->step : left;
    source->arrived += count;
    source->base.bytes_in_buffer += count;
    return count > 0;
}
