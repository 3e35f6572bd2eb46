#include "damage_view.h"

#include <setjmp.h>
#include <stdio.h>

#include <jpeglib.h>

enum { MARKER_SIZE = 2 };

typedef struct jpeg_reader {
    struct jpeg_decompress_struct decoder;
    struct jpeg_error_mgr errors;
    jmp_buf escape;
    view seen;
} jpeg_reader;

static void on_error(j_common_ptr decoder)
{
    jpeg_reader *const reader = decoder->client_data;
    reader->seen.complaints++;
    longjmp(reader->escape, 1);
}

/* A negative level is a warning, and the others are for tracing. */
static void on_message(j_common_ptr decoder, int level)
{
    jpeg_reader *const reader = decoder->client_data;
    if (level < 0)
        reader->seen.complaints++;
}

/* The example table of T.81 Annex K has a code for every AC symbol. A table that was made for one
 * picture has codes only for the symbols that occur in it. */
static bool has_every_ac_symbol(const JHUFF_TBL *table)
{
    enum { AC_SYMBOLS = 162, LONGEST_CODE = 16 };
    unsigned symbols = 0;
    for (size_t length = 1; length <= LONGEST_CODE; length++)
        symbols += table->bits[length];
    return symbols == AC_SYMBOLS;
}

static file_kind kind_of(const struct jpeg_decompress_struct *decoder)
{
    if (decoder->progressive_mode)
        return KIND_PROGRESSIVE;
    if (decoder->restart_interval > 0)
        return KIND_RESTARTS;
    const JHUFF_TBL *const table = decoder->ac_huff_tbl_ptrs[0];
    return !table || has_every_ac_symbol(table) ? KIND_BASELINE : KIND_OPTIMISED;
}

static void read_picture(struct jpeg_decompress_struct *decoder, view *seen)
{
    jpeg_read_header(decoder, TRUE);
    seen->kind = kind_of(decoder);
    if (!start_picture(seen, decoder->image_width, decoder->image_height))
        return;
    /* libjpeg-turbo cannot turn CMYK into RGB, but CMYK has four channels as it is. */
    if (decoder->out_color_space != JCS_CMYK)
        decoder->out_color_space = JCS_EXT_RGBA;
    jpeg_start_decompress(decoder);
    seen->opened = true;
    while (decoder->output_scanline < decoder->output_height) {
        JSAMPROW row = (JSAMPROW)(seen->pixels + (size_t)decoder->output_scanline * seen->width);
        jpeg_read_scanlines(decoder, &row, 1);
    }
    jpeg_finish_decompress(decoder);
}

/* Returns how many bytes libjpeg-turbo had taken when it ended or gave up. */
static size_t decode(jpeg_reader *reader, tv_span file)
{
    struct jpeg_decompress_struct *const decoder = &reader->decoder;
    if (setjmp(reader->escape) == 0) {
        jpeg_create_decompress(decoder);
        jpeg_mem_src(decoder, file.data, (unsigned long)file.size);
        read_picture(decoder, &reader->seen);
    }
    const size_t taken = decoder->src ? file.size - decoder->src->bytes_in_buffer : 0;
    jpeg_destroy_decompress(decoder);
    return taken;
}

view view_jpeg(tv_span file)
{
    jpeg_reader reader = {0};
    reader.decoder.client_data = &reader;
    reader.decoder.err = jpeg_std_error(&reader.errors);
    reader.errors.error_exit = on_error;
    reader.errors.emit_message = on_message;

    /* libjpeg-turbo reads every scan of a progressive file before it gives a row, so one bad marker
     * loses them all. A viewer shows the scans before that marker, and we get the same picture by
     * decoding the file again with the marker and all that follows it cut off. */
    const size_t taken = decode(&reader, file);
    if (!reader.seen.opened && taken > MARKER_SIZE && taken <= file.size)
        decode(&reader, (tv_span){file.data, taken - MARKER_SIZE});
    return reader.seen;
}
