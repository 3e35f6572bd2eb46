#include "write/jpeg.h"

void tv_write_marker(tv_output *output, uint8_t marker)
{
    tv_output_number(output, 0xFF00u | marker, 2);
}

size_t tv_begin_segment(tv_output *output, uint8_t marker, tv_span first_bytes)
{
    tv_write_marker(output, marker);
    const size_t length_at = output->size;
    tv_output_number(output, 0, 2);
    tv_output_bytes(output, first_bytes);
    return length_at;
}

bool tv_end_segment(tv_output *output, size_t length_at)
{
    tv_output_patch(output, length_at, output->size - length_at, 2);
    return output->size - length_at <= UINT16_MAX;
}

void tv_write_adobe_segment(tv_output *output, uint8_t transform)
{
    enum { VERSION = 100 };
    const size_t length_at = tv_begin_segment(output, TV_JPEG_APP14, TV_LITERAL("Adobe"));
    tv_output_number(output, VERSION, 2);
    tv_output_number(output, 0, 4);
    tv_output_number(output, transform, 1);
    tv_end_segment(output, length_at);
}

void tv_split_icc(tv_span bytes, tv_jpeg_icc *profile)
{
    profile->size = bytes.size;
    profile->chunk_count =
        (size_t)tv_min(tv_divide_up(bytes.size, TV_MAX_ICC_CHUNK), TV_JPEG_ICC_MAX_CHUNKS);
    for (size_t i = 0; i < profile->chunk_count; i++)
        profile->chunks[i] = tv_clip(bytes, (uint64_t)i * TV_MAX_ICC_CHUNK, TV_MAX_ICC_CHUNK);
}

void tv_write_icc_segments(tv_output *output, const tv_jpeg_icc *profile)
{
    for (size_t i = 0; i < profile->chunk_count; i++) {
        const size_t length_at =
            tv_begin_segment(output, TV_JPEG_APP2, TV_LITERAL(TV_JPEG_ICC_IDENTIFIER "\0"));
        tv_output_number(output, i + 1, 1);
        tv_output_number(output, profile->chunk_count, 1);
        tv_output_bytes(output, profile->chunks[i]);
        tv_end_segment(output, length_at);
    }
}
