/* Makes every call into libjpeg-turbo. That library reports an error through a callback that must
 * not return, so ours jumps back to attempt(). Each call is therefore made from a "step", a
 * function that attempt() runs. A step owns no resources, so jumping out of one leaks nothing. */
#include "decode/turbo/turbo.h"

#include "decode/page/bare.h"
#include "decode/turbo/turbo_memory.h"

#include <jerror.h>
#include <setjmp.h>

/* The bytes charged against max_output for setting up a stream, and for one pass of a progressive
 * scan over one block. */
enum { STREAM_COST = 4096, BLOCK_PASS_COST = 8 };
/* Setting up is mostly filling tables with an entry for each value that a sample can have. */
enum { STREAM_COST_12_BIT = 16 * STREAM_COST };
/* Ordinary encoders make about ten passes over a block. Each pass beyond USUAL_PASSES is charged as
 * work too. */
enum { USUAL_PASSES = 16, BLOCK_PASS_WORK = 10 };

struct tv_turbo {
    union {
        struct jpeg_common_struct common;
        struct jpeg_decompress_struct reader;
        struct jpeg_compress_struct writer;
    } as;
    tv_pool pool; /* holds this struct too */
    tv_turbo_memory memory;
    struct jpeg_error_mgr errors;
    jmp_buf escape;

    struct jpeg_source_mgr source;
    tv_checked_jpeg jpeg;
    /* the stream's frame with the ids 0, 1, 2 ..., since its own may repeat */
    tv_jpeg_frame numbered;
    tv_bare_stream stream;
    tv_turbo_output row_kind;
    JSAMPARRAY row;
    JSAMPROW target; /* where read_row puts its samples: the caller's row, or else row[0] */
    jvirt_barray_ptr *arrays;

    struct jpeg_destination_mgr destination;
    const tv_jpeg_frame *frame;
    const tv_coefficients *components;
    tv_output *output;
    size_t bytes_to_skip; /* how many bytes at the start of `buffer` are left out of the output */
    JOCTET buffer[4096];
};

/* ---- Errors ---- */

static void escape(j_common_ptr codec)
{
    tv_turbo *turbo = codec->client_data;
    tv_decoder *decoder = turbo->pool.decoder;
    char text[JMSG_LENGTH_MAX];
    codec->err->format_message(codec, text);
    switch (codec->err->msg_code) {
    case JERR_BAD_DCT_COEF:
        tv_record_refusal(decoder, TV_REFUSED_LOSSY,
                          "a coefficient is too large for a sequential Huffman scan");
        break;
    case JERR_OUT_OF_MEMORY:
        tv_record_refusal(decoder, TV_REFUSED_LIMIT, "libjpeg-turbo: %s", text);
        break;
    case JERR_BAD_HUFF_TABLE:
    case JERR_BAD_COMPONENT_ID:
        /* libjpeg-turbo rejects a Huffman code of all ones, a symbol out of range, and a scan whose
         * components are out of order. The checker only warns of those, so these errors show a bug
         * of ours only if the file was valid. */
        tv_record_refusal(
            decoder, decoder->verdict == TV_VALID ? TV_REFUSED_INTERNAL : TV_REFUSED_UNSUPPORTED,
            "libjpeg-turbo cannot read this nonconforming stream: %s", text);
        break;
    case JERR_FRACT_SAMPLE_NOTIMPL:
    case JERR_NOT_COMPILED:
        tv_record_refusal(decoder, TV_REFUSED_UNSUPPORTED, "libjpeg-turbo: %s", text);
        break;
    default:
        tv_record_refusal(decoder, TV_REFUSED_INTERNAL, "libjpeg-turbo: %s", text);
    }
    longjmp(turbo->escape, 1);
}

/* Treats libjpeg-turbo's warnings as errors, because they mean that it is about to invent data. The
 * exception is the warning about spare bytes after a scan's last block: it skips those, and the
 * checker has already judged them. */
static void on_message(j_common_ptr codec, int level)
{
    if (level < 0 && codec->err->msg_code != JWRN_EXTRANEOUS_DATA)
        escape(codec);
}

static bool attempt(tv_turbo *turbo, void (*step)(tv_turbo *))
{
    if (setjmp(turbo->escape))
        return false;
    step(turbo);
    return true;
}

static tv_turbo *new_session(tv_decoder *decoder)
{
    tv_pool pool = {.decoder = decoder};
    tv_turbo *turbo = tv_pool_take(&pool, 1, sizeof *turbo);
    if (!turbo)
        return NULL;
    turbo->pool = pool;
    turbo->as.common.client_data = turbo;
    turbo->as.common.err = jpeg_std_error(&turbo->errors);
    turbo->errors.error_exit = escape;
    turbo->errors.emit_message = on_message;
    return turbo;
}

void tv_turbo_close(tv_turbo *turbo)
{
    if (!turbo)
        return;
    jpeg_destroy(&turbo->as.common);
    tv_pool pool = turbo->pool;
    tv_pool_empty(&pool);
}

/* ---- Reading ---- */

static void ignore_source_event(j_decompress_ptr reader)
{
    (void)reader;
}

static boolean supply_piece(j_decompress_ptr reader)
{
    tv_turbo *turbo = reader->client_data;
    tv_bare_piece piece = {0};
    if (!tv_bare_next(&turbo->stream, &piece))
        ERREXIT(reader, JERR_INPUT_EOF);
    turbo->source.next_input_byte = piece.bytes.data;
    turbo->source.bytes_in_buffer = piece.bytes.size;
    return TRUE;
}

/* libjpeg-turbo skips only segments that a bare stream never has, so a skip is an error. */
static void refuse_skip(j_decompress_ptr reader, long count)
{
    (void)count;
    ERREXIT(reader, JERR_BAD_LENGTH);
}

static void read_header(tv_turbo *turbo)
{
    static const JOCTET soi[] = {0xFF, TV_JPEG_SOI};
    jpeg_create_decompress(&turbo->as.reader);
    tv_turbo_use_pool(&turbo->as.common, &turbo->memory, &turbo->pool);
    turbo->source = (struct jpeg_source_mgr){.next_input_byte = soi,
                                             .bytes_in_buffer = sizeof soi,
                                             .init_source = ignore_source_event,
                                             .fill_input_buffer = supply_piece,
                                             .skip_input_data = refuse_skip,
                                             .resync_to_restart = jpeg_resync_to_restart,
                                             .term_source = ignore_source_event};
    turbo->as.reader.src = &turbo->source;
    (void)jpeg_read_header(&turbo->as.reader, TRUE);
}

bool tv_turbo_has_precision(unsigned bits)
{
    return bits == 8 || (TV_TURBO_12_BIT && bits == 12);
}

bool tv_turbo_supports(tv_decoder *decoder, const tv_jpeg_frame *frame)
{
    if (!tv_turbo_has_precision(frame->precision))
        return tv_refuse(decoder, TV_REFUSED_UNSUPPORTED,
                         "%u-bit DCT is not supported by this build: 12 bits need libjpeg-turbo 3 "
                         "or later",
                         frame->precision);
    if (frame->width > JPEG_MAX_DIMENSION || frame->height > JPEG_MAX_DIMENSION)
        return tv_refuse(decoder, TV_REFUSED_UNSUPPORTED,
                         "the frame is %ux%u, and libjpeg-turbo takes at most %ld each way",
                         frame->width, frame->height, (long)JPEG_MAX_DIMENSION);
#ifndef D_ARITH_CODING_SUPPORTED
    if (frame->arithmetic)
        return tv_refuse(decoder, TV_REFUSED_UNSUPPORTED,
                         "this libjpeg-turbo was built without arithmetic decoding");
#endif
    /* libjpeg-turbo allows more components in a frame, but its scans can name only the first
     * four. */
    if (frame->component_count > MAX_COMPS_IN_SCAN)
        return tv_refuse(decoder, TV_REFUSED_UNSUPPORTED,
                         "the frame has %u components, and libjpeg-turbo takes at most %d",
                         frame->component_count, MAX_COMPS_IN_SCAN);
    return true;
}

/* Charges for decoding the stream. The passes are counted because a progressive scan of a few bytes
 * can make libjpeg-turbo visit every block. */
static bool charge_stream(tv_decoder *decoder, const tv_checked_jpeg *jpeg)
{
    const tv_jpeg_frame *frame = &jpeg->frame;
    const uint64_t mcus = tv_divide_up(frame->width, UINT64_C(8) * frame->max_h) *
                          tv_divide_up(frame->height, UINT64_C(8) * frame->max_v);
    uint64_t usual = 0;
    for (size_t i = 0; i < frame->component_count; i++)
        usual += USUAL_PASSES * mcus * frame->components[i].h * frame->components[i].v;
    uint64_t passes = 0;
    tv_bare_stream stream = tv_bare_begin(jpeg, frame);
    tv_bare_piece piece;
    while (frame->mode == TV_JPEG_PROGRESSIVE && tv_bare_next(&stream, &piece))
        for (size_t i = 0; i < piece.scan.component_count; i++)
            for (size_t j = 0; j < frame->component_count; j++)
                if (frame->components[j].id == piece.scan.components[i].id)
                    passes += mcus * frame->components[j].h * frame->components[j].v;
    const uint64_t setup = frame->precision == 8 ? STREAM_COST : STREAM_COST_12_BIT;
    return tv_charge_output(decoder, setup + jpeg->tables.size + passes * BLOCK_PASS_COST) &&
           tv_charge_work(decoder, (passes - tv_min(passes, usual)) * BLOCK_PASS_WORK);
}

static bool reads_same_frame(const tv_turbo *turbo)
{
    const struct jpeg_decompress_struct *reader = &turbo->as.reader;
    const tv_jpeg_frame *frame = &turbo->jpeg.frame;
    return (reader->image_width == frame->width && reader->image_height == frame->height &&
            reader->num_components == frame->component_count &&
            reader->data_precision == frame->precision) ||
           tv_refuse(turbo->pool.decoder, TV_REFUSED_INTERNAL,
                     "libjpeg-turbo reads the frame header differently from the checker");
}

tv_turbo *tv_turbo_open(tv_decoder *decoder, const tv_checked_jpeg *jpeg)
{
    if (!tv_turbo_supports(decoder, &jpeg->frame) || !charge_stream(decoder, jpeg))
        return NULL;
    tv_turbo *turbo = new_session(decoder);
    if (!turbo)
        return NULL;
    turbo->jpeg = *jpeg;
    turbo->numbered = jpeg->frame;
    for (uint8_t i = 0; i < jpeg->frame.component_count; i++)
        turbo->numbered.components[i].id = i;
    turbo->stream = tv_bare_begin(&turbo->jpeg, &turbo->numbered);
    if (attempt(turbo, read_header) && reads_same_frame(turbo))
        return turbo;
    tv_turbo_close(turbo);
    return NULL;
}

static void start_rows(tv_turbo *turbo)
{
    j_decompress_ptr reader = &turbo->as.reader;
    reader->jpeg_color_space = reader->out_color_space = JCS_UNKNOWN;
    if (turbo->row_kind == TV_TURBO_CONVERTED) {
        reader->jpeg_color_space = reader->num_components == 3 ? JCS_YCbCr : JCS_YCCK;
        reader->out_color_space = reader->num_components == 3 ? JCS_RGB : JCS_CMYK;
    }
    reader->do_fancy_upsampling = turbo->row_kind != TV_TURBO_REPEATED;
    (void)jpeg_start_decompress(reader);
    turbo->row =
        reader->mem->alloc_sarray(&turbo->as.common, JPOOL_IMAGE,
                                  reader->output_width * (JDIMENSION)reader->num_components, 1);
}

bool tv_turbo_start_rows(tv_turbo *turbo, tv_turbo_output output)
{
    turbo->row_kind = output;
    return attempt(turbo, start_rows);
}

static void read_row(tv_turbo *turbo)
{
    if (jpeg_read_scanlines(&turbo->as.reader, &turbo->target, 1) != 1)
        ERREXIT(&turbo->as.reader, JERR_CANT_SUSPEND);
}

#if TV_TURBO_12_BIT
static void read_12_bit_row(tv_turbo *turbo)
{
    J12SAMPROW row = (void *)turbo->row[0]; /* alloc_sarray has made it of this type */
    if (jpeg12_read_scanlines(&turbo->as.reader, &row, 1) != 1)
        ERREXIT(&turbo->as.reader, JERR_CANT_SUSPEND);
}

/* Two samples fill three bytes, from the high bit down. An odd one at the end is padded with zeros.
 */
static void pack_12_bit_row(const J12SAMPLE *samples, size_t count, uint8_t *row)
{
    for (; count >= 2; count -= 2, samples += 2, row += 3) {
        row[0] = (uint8_t)(samples[0] >> 4);
        row[1] = (uint8_t)(samples[0] << 4 | samples[1] >> 8);
        row[2] = (uint8_t)samples[1];
    }
    if (count > 0) {
        row[0] = (uint8_t)(samples[0] >> 4);
        row[1] = (uint8_t)(samples[0] << 4);
    }
}
#endif

bool tv_turbo_read_row(tv_turbo *turbo, tv_buffer row)
{
    const tv_jpeg_frame *frame = &turbo->jpeg.frame;
    const size_t count = (size_t)tv_min((uint64_t)row.size * 8 / frame->precision,
                                        (uint64_t)frame->width * frame->component_count);
#if TV_TURBO_12_BIT
    if (frame->precision == 12) {
        if (!attempt(turbo, read_12_bit_row))
            return false;
        pack_12_bit_row((const void *)turbo->row[0], count, row.data);
        return true;
    }
#endif
    const bool fits = count == (size_t)frame->width * frame->component_count;
    turbo->target = fits ? row.data : turbo->row[0];
    if (!attempt(turbo, read_row))
        return false;
    if (!fits)
        memcpy(row.data, turbo->row[0], count);
    return true;
}

static void read_arrays(tv_turbo *turbo)
{
    j_decompress_ptr reader = &turbo->as.reader;
    turbo->arrays = jpeg_read_coefficients(reader);
    for (int i = 0; i < reader->num_components; i++)
        if (!reader->comp_info[i].quant_table)
            ERREXIT1(reader, JERR_NO_QUANT_TABLE, reader->comp_info[i].quant_tbl_no);
}

bool tv_turbo_read_coefficients(tv_turbo *turbo, tv_coefficients *components)
{
    if (!attempt(turbo, read_arrays))
        return false;
    for (size_t i = 0; i < turbo->jpeg.frame.component_count; i++) {
        const struct jvirt_barray_control *array = turbo->arrays[i];
        components[i] = (tv_coefficients){
            .blocks = array->rows[0], .across = array->across, .down = array->down};
        /* This is libjpeg-turbo's copy of the table from the component's first scan. A later DQT
         * may have put another table in the same slot. */
        memcpy(components[i].quantizers, turbo->as.reader.comp_info[i].quant_table->quantval,
               sizeof components[i].quantizers);
    }
    return true;
}

/* ---- Writing ---- */

static void start_buffer(j_compress_ptr writer)
{
    tv_turbo *turbo = writer->client_data;
    turbo->destination.next_output_byte = turbo->buffer;
    turbo->destination.free_in_buffer = sizeof turbo->buffer;
}

static void flush(j_compress_ptr writer, size_t size)
{
    tv_turbo *turbo = writer->client_data;
    tv_output_bytes(turbo->output, tv_from((tv_span){turbo->buffer, size}, turbo->bytes_to_skip));
    turbo->bytes_to_skip = 0;
    if (tv_decoder_refusal(turbo->pool.decoder))
        ERREXIT(writer, JERR_FILE_WRITE);
    start_buffer(writer);
}

static boolean flush_full_buffer(j_compress_ptr writer)
{
    flush(writer, sizeof((tv_turbo *)NULL)->buffer);
    return TRUE;
}

static void flush_last_buffer(j_compress_ptr writer)
{
    flush(writer, sizeof((tv_turbo *)NULL)->buffer - writer->dest->free_in_buffer);
}

static void describe_component(tv_turbo *turbo, int index)
{
    j_compress_ptr writer = &turbo->as.writer;
    const tv_coefficients *all = turbo->components;
    /* Components with equal tables share the slot of the first of them. The search ends at `index`
     * at the latest. */
    int slot = 0;
    while (memcmp(all[slot].quantizers, all[index].quantizers, sizeof all->quantizers) != 0)
        slot++;
    writer->quant_tbl_ptrs[slot] = jpeg_alloc_quant_table(&turbo->as.common);
    memcpy(writer->quant_tbl_ptrs[slot]->quantval, all[slot].quantizers, sizeof all->quantizers);

    jpeg_component_info *info = &writer->comp_info[index];
    info->component_id = turbo->frame->components[index].id;
    info->h_samp_factor = turbo->frame->components[index].h;
    info->v_samp_factor = turbo->frame->components[index].v;
    info->quant_tbl_no = slot;
    /* baseline allows only two DC and two AC tables */
    info->dc_tbl_no = info->ac_tbl_no = index > 0;
}

static void write_stream(tv_turbo *turbo)
{
    static const jpeg_scan_info scan_for_each[TV_MAX_RECODED_COMPONENTS] = {
        {1, {0}, 0, 63, 0, 0}, {1, {1}, 0, 63, 0, 0}, {1, {2}, 0, 63, 0, 0}, {1, {3}, 0, 63, 0, 0}};
    j_compress_ptr writer = &turbo->as.writer;
    jpeg_create_compress(writer);
    tv_turbo_use_pool(&turbo->as.common, &turbo->memory, &turbo->pool);
    writer->dest = &turbo->destination;
    writer->image_width = turbo->frame->width;
    writer->image_height = turbo->frame->height;
    writer->input_components = turbo->frame->component_count;
    writer->in_color_space = JCS_UNKNOWN; /* so no APPn is written */
#ifdef JPEG_C_PARAM_SUPPORTED
    /* Only mozjpeg defines this macro. By default it writes progressive scans and quantises the
     * samples again, and JCP_FASTEST selects libjpeg-turbo's defaults instead. The names in the
     * call are enumerators, so #ifdef cannot test for them directly. */
    jpeg_c_set_int_param(writer, JINT_COMPRESS_PROFILE, JCP_FASTEST);
#endif
    jpeg_set_defaults(writer);
    writer->data_precision = turbo->frame->precision;
#if JPEG_LIB_VERSION >= 70
    writer->jpeg_width = writer->image_width;
    writer->jpeg_height = writer->image_height;
    writer->min_DCT_h_scaled_size = writer->min_DCT_v_scaled_size = DCTSIZE;
#endif
    /* The pass that optimises the Huffman tables also checks that each coefficient is in range. */
    writer->optimize_coding = TRUE;

    jvirt_barray_ptr arrays[TV_MAX_RECODED_COMPONENTS];
    int blocks_in_mcu = 0;
    for (int i = 0; i < writer->num_components; i++) {
        const tv_coefficients *component = &turbo->components[i];
        describe_component(turbo, i);
        arrays[i] = tv_turbo_wrap_blocks(&turbo->as.common, component->blocks, component->across,
                                         component->down);
        blocks_in_mcu += turbo->frame->components[i].h * turbo->frame->components[i].v;
    }
    if (blocks_in_mcu > C_MAX_BLOCKS_IN_MCU) {
        writer->scan_info = scan_for_each;
        writer->num_scans = writer->num_components;
    }
    jpeg_write_coefficients(writer, arrays);
    jpeg_finish_compress(writer);
}

bool tv_turbo_write_coefficients(const tv_jpeg_frame *frame, const tv_coefficients *components,
                                 tv_output *output)
{
    tv_turbo *turbo = new_session(output->owner);
    if (!turbo)
        return false;
    turbo->frame = frame;
    turbo->components = components;
    turbo->output = output;
    turbo->bytes_to_skip = 2; /* SOI */
    turbo->destination = (struct jpeg_destination_mgr){.init_destination = start_buffer,
                                                       .empty_output_buffer = flush_full_buffer,
                                                       .term_destination = flush_last_buffer};
    const bool written = attempt(turbo, write_stream);
    tv_turbo_close(turbo);
    return written;
}
