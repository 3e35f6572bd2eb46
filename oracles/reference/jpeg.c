#include "reference.h"

#include <ctype.h>
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

/* Each scan may revisit the whole image, so the work allowed is this many times the limit. */
enum { PASSES_AT_THE_LIMIT = 16 };

/* The decoder takes up to this many bytes from the file before it needs them. */
enum { READ_AHEAD = 16 };

typedef struct session {
    struct jpeg_decompress_struct decoder;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    const uint8_t *data;
    size_t size;
    size_t position; /* in the file, at the last report of progress */
    uint64_t limit, samples;
    reference_result result;
} session;

static void stop(session *s, reference_outcome outcome, const char *message)
{
    reference_record(&s->result, outcome, message);
    longjmp(s->escape, 1); /* NOLINT(cert-err52-cpp): libjpeg's handler must not return */
}

static void on_error(j_common_ptr decoder)
{
    char message[JMSG_LENGTH_MAX];
    decoder->err->format_message(decoder, message);
    const bool memory = decoder->err->msg_code == JERR_OUT_OF_MEMORY;
    stop(decoder->client_data, memory ? REFERENCE_TOO_LARGE : REFERENCE_FAILS, message);
}

/* Coded data has every byte value about as often as any other. Padding and text do not. */
static bool looks_coded(const uint8_t *bytes, size_t size)
{
    size_t others = 0;
    for (size_t i = 0; i < size; i++)
        others += bytes[i] != 0 && bytes[i] != 0xFF && !isspace(bytes[i]) && !isprint(bytes[i]);
    return others > 2 + size / 4;
}

/* Whether the file has nothing but zeros from where the decoder had got to. */
static bool has_only_zeros_left(const session *s)
{
    size_t start = s->size;
    while (start > 0 && s->data[start - 1] == 0)
        start--;
    return start + READ_AHEAD <= s->position;
}

/* libjpeg-turbo has the same words for a camera's padding and for a picture that has fallen out of
 * step, so the bytes that it passed over say which it was. */
static const char *clearer_message(const session *s)
{
    if (s->decoder.input_scan_number == 0)
        return NULL;
    if (s->errors.msg_code == JWRN_JPEG_EOF && has_only_zeros_left(s))
        return "Corrupt JPEG data: the scan runs into a tail of zeros";
    if (s->errors.msg_code != JWRN_EXTRANEOUS_DATA)
        return NULL;
    /* It has just read the marker. After the end of the file, it reads one of its own making. */
    const size_t end = (uintptr_t)s->decoder.src->next_input_byte - 2 - (uintptr_t)s->data;
    const size_t skipped = (size_t)s->errors.msg_parm.i[0];
    const int marker = s->errors.msg_parm.i[1];
    const bool follows_scan = marker == JPEG_EOI || (marker >= JPEG_RST0 && marker < JPEG_RST0 + 8);
    return follows_scan && end <= s->size && skipped <= end &&
                   looks_coded(s->data + end - skipped, skipped)
               ? "Corrupt JPEG data: coded data is left over"
               : NULL;
}

static void on_message(j_common_ptr decoder, int level)
{
    if (level >= 0)
        return;
    session *s = decoder->client_data;
    char message[JMSG_LENGTH_MAX];
    decoder->err->format_message(decoder, message);
    const char *clearer = clearer_message(s);
    reference_record(&s->result, REFERENCE_WARNS, clearer ? clearer : message);
}

static void on_progress(j_common_ptr decoder)
{
    session *s = decoder->client_data;
    const size_t position = (uintptr_t)s->decoder.src->next_input_byte - (uintptr_t)s->data;
    if (position <= s->size)
        s->position = position;
    if (s->samples * (uint64_t)s->decoder.input_scan_number / PASSES_AT_THE_LIMIT > s->limit)
        stop(s, REFERENCE_TOO_LARGE, "more scans than the limit");
}

/* T.81 Figure A.6: the diagonals, in alternating directions. */
static void copy_in_zigzag_order(const JQUANT_TBL *table, uint16_t *out)
{
    for (int diagonal = 0; diagonal < 15; diagonal++)
        for (int step = 0; step <= diagonal; step++) {
            const int row = diagonal % 2 ? step : diagonal - step, column = diagonal - row;
            if (row < 8 && column < 8)
                *out++ = table->quantval[row * 8 + column];
        }
}

static void copy_huffman_table(const JHUFF_TBL *table, reference_huffman_table *out)
{
    if (!table)
        return;
    out->defined = true;
    memcpy(out->counts, table->bits + 1, sizeof out->counts);
    memcpy(out->symbols, table->huffval, sizeof out->symbols);
}

static void copy_header(const struct jpeg_decompress_struct *d, reference_jpeg_header *header)
{
    header->width = d->image_width;
    header->height = d->image_height;
    header->precision = (unsigned)d->data_precision;
    header->component_count = (unsigned)d->num_components;
    header->progressive = d->progressive_mode;
    header->arithmetic = d->arith_code;
    for (int i = 0; i < d->num_components && i < REFERENCE_MAX_COMPONENTS; i++) {
        header->components[i].id = (unsigned)d->comp_info[i].component_id;
        header->components[i].h = (unsigned)d->comp_info[i].h_samp_factor;
        header->components[i].v = (unsigned)d->comp_info[i].v_samp_factor;
        header->components[i].quant_table = (unsigned)d->comp_info[i].quant_tbl_no;
    }
    header->restart_interval = d->restart_interval;
    for (int slot = 0; slot < REFERENCE_SLOTS; slot++) {
        header->quant_defined[slot] = d->quant_tbl_ptrs[slot] != NULL;
        if (d->quant_tbl_ptrs[slot])
            copy_in_zigzag_order(d->quant_tbl_ptrs[slot], header->quant[slot]);
        copy_huffman_table(d->dc_huff_tbl_ptrs[slot], &header->huffman[0][slot]);
        copy_huffman_table(d->ac_huff_tbl_ptrs[slot], &header->huffman[1][slot]);
    }
    header->jfif = d->saw_JFIF_marker;
    header->density_unit = d->density_unit;
    header->x_density = d->X_density;
    header->y_density = d->Y_density;
}

/* Coefficients, not pixels: every code is read, and libjpeg's gaps in upsampling and in colour
 * conversion do not count against the file. */
static void decode(session *s, const uint8_t *data, size_t size, reference_jpeg_header *header)
{
    struct jpeg_decompress_struct *d = &s->decoder;
    if (setjmp(s->escape)) /* NOLINT(cert-err52-cpp) */
        return;
    jpeg_create_decompress(d);
    d->progress = &s->progress;
    jpeg_mem_src(d, data, size);
    jpeg_read_header(d, TRUE);
    if (header)
        copy_header(d, header);
    s->samples = (uint64_t)d->image_width * d->image_height * (uint64_t)d->num_components;
    if (s->samples > s->limit)
        stop(s, REFERENCE_TOO_LARGE, "more samples than the limit");
    jpeg_read_coefficients(d);
    jpeg_finish_decompress(d);
}

reference_result reference_jpeg(const uint8_t *data, size_t size, uint64_t limit,
                                reference_jpeg_header *header)
{
    session s = {
        .data = data, .size = size, .limit = limit, .progress.progress_monitor = on_progress};
    s.decoder.client_data = &s;
    s.decoder.err = jpeg_std_error(&s.errors);
    s.errors.error_exit = on_error;
    s.errors.emit_message = on_message;
    if (header)
        memset(header, 0, sizeof *header);
    decode(&s, data, size, header);
    jpeg_destroy_decompress(&s.decoder);
    return s.result;
}
