/* One stream of the .xz file format, which is what TIFF's "LZMA" holds, through liblzma.
 *
 * liblzma is given one part of the stream at a time: the header, each block, the index and the
 * footer. That tells a bad checksum from corrupt data, and lets each block be charged for its
 * filters. It also leaves the size of the dictionary to us: writers declare up to 64 MiB for a
 * strip of any size, and it need never be longer than the strip. */
#include "unpack/formats.h"

#include <lzma.h>

enum {
    INPUT_PIECE = 1024,
    OUTPUT_PIECE = 8192,
    SMALL_ARENA = 2048, /* for the hash of the index, or for the options of four filters */
    INDEX_INDICATOR = 0
};

/* Charges, in steps of work. `make bench-worst CASE=xz` has the costliest data for each.
 *
 * LZMA takes its time over binary decisions, which liblzma does not count for us. There are at most
 * nine for a byte of output, and at most about 360 for a byte of input, so the lesser of those two
 * bounds is charged. */
enum {
    STREAM_WORK = 2000,
    BLOCK_WORK = 3000,
    INDEX_BYTE_WORK = 20,
    CODED_BYTE_WORK = 140, /* for decisions that the processor mispredicts, and for resets */
    DECISION_WORK_BY_OUTPUT = 18,
    DECISION_WORK_BY_INPUT = 720,
    MATCHED_BYTE_WORK = 2,
    FILTERED_BYTE_WORK = 2, /* in each filter, of which LZMA2 is one */
    CRC_BYTE_WORK = 1,
    SHA_BYTE_WORK = 6
};

/* liblzma's memory is cut from the front of a buffer, and given up all at once. */
static void *take_from_arena(void *opaque, size_t count, size_t item_size)
{
    tv_buffer *arena = opaque;
    const uint64_t unit = sizeof(max_align_t);
    const uint64_t size =
        tv_saturating_multiply(tv_divide_up(tv_saturating_multiply(count, item_size), unit), unit);
    if (size > arena->size)
        return NULL;
    uint8_t *block = arena->data;
    *arena = (tv_buffer){block + size, arena->size - (size_t)size};
    return block;
}

static void leave_in_arena(void *opaque, void *block)
{
    (void)opaque;
    (void)block;
}

static lzma_allocator allocator_of(tv_buffer *arena)
{
    return (lzma_allocator){take_from_arena, leave_in_arena, arena};
}

typedef struct stream {
    tv_stream_reader reader;
    lzma_stream_flags flags;
    lzma_index_hash *index; /* of the sizes of the blocks so far, which the index must repeat */
    uint8_t *in;            /* room for INPUT_PIECE bytes */
    uint8_t *out;           /* room for OUTPUT_PIECE bytes */
} stream;

/* `damage` is the reason to give if `code` says that the part is corrupt. */
static bool fail_with(stream *s, lzma_ret code, size_t length, const char *damage)
{
    if (code == LZMA_OPTIONS_ERROR)
        return tv_end_stream(&s->reader, TV_UNPACK_UNSUPPORTED, length,
                             "it has a filter or an option that liblzma lacks");
    if (code == LZMA_MEM_ERROR)
        return tv_end_stream(&s->reader, TV_UNPACK_UNSUPPORTED, length,
                             "liblzma needs more memory than it said it would");
    return tv_end_stream(&s->reader, TV_UNPACK_CORRUPT, length, damage);
}

/* Copies the next piece of the stream into `s->in`, and returns its size. Returns 0 at a limit, or
 * if nothing is left: it asks for at least one byte, so that this is recorded as truncation. */
static size_t peek_piece(stream *s)
{
    const size_t left = s->reader.job->stream_size - s->reader.position;
    const size_t size = (size_t)tv_max(1, tv_min(left, INPUT_PIECE));
    return tv_peek_stream(&s->reader, (tv_buffer){s->in, size}) ? size : 0;
}

/* Section 2.1.1. */
static bool read_header(stream *s)
{
    uint8_t bytes[LZMA_STREAM_HEADER_SIZE];
    if (!tv_peek_stream(&s->reader, (tv_buffer){bytes, sizeof bytes}))
        return false;
    const lzma_ret code = lzma_stream_header_decode(&s->flags, bytes);
    if (code != LZMA_OK)
        return fail_with(s, code, sizeof bytes,
                         code == LZMA_FORMAT_ERROR
                             ? "it does not begin with the magic bytes of an .xz stream"
                             : "the stream's header does not match its CRC32");
    if (!lzma_check_is_supported(s->flags.check))
        return tv_end_stream(&s->reader, TV_UNPACK_UNSUPPORTED, sizeof bytes,
                             "it has a kind of checksum that liblzma lacks");
    s->reader.position += sizeof bytes;
    return true;
}

static uint64_t work_for_output_byte(const lzma_block *block)
{
    uint64_t work = block->check == LZMA_CHECK_NONE     ? 0
                    : block->check == LZMA_CHECK_SHA256 ? SHA_BYTE_WORK
                                                        : CRC_BYTE_WORK;
    for (const lzma_filter *filter = block->filters; filter->id != LZMA_VLI_UNKNOWN; filter++)
        work += FILTERED_BYTE_WORK;
    return work + MATCHED_BYTE_WORK;
}

/* liblzma returns LZMA_DATA_ERROR both for corrupt data and for a wrong checksum. To tell them
 * apart, this compares the bytes `taken` with the size of the block, which liblzma has filled in by
 * the end of the compressed data. If the whole block was taken, the fault is in its last field,
 * which is the checksum. */
static bool fail_in_block(stream *s, lzma_ret code, const lzma_block *block, uint64_t taken)
{
    const size_t check_size = lzma_check_size(block->check);
    if (code == LZMA_DATA_ERROR && check_size > 0 && block->compressed_size != LZMA_VLI_UNKNOWN &&
        block->header_size + taken == lzma_block_total_size(block)) {
        s->reader.position -= check_size;
        return tv_end_stream(&s->reader, TV_UNPACK_BAD_CHECKSUM, check_size, NULL);
    }
    s->reader.position -= taken > 0; /* to the last byte that liblzma took */
    return fail_with(s, code, 1, "a block cannot be decoded beyond this byte");
}

/* Sections 3.2 to 3.4: the compressed data, its padding and its check. */
static bool read_block_content(stream *s, const lzma_block *block, lzma_stream *decoder)
{
    tv_unpack_job *job = s->reader.job;
    const uint64_t output_byte_work = work_for_output_byte(block);
    lzma_ret code = LZMA_OK;
    size_t made = 0;
    while (code == LZMA_OK) {
        /* After a full piece of output, liblzma may have more to give without further input. */
        if (decoder->avail_in == 0 && made < OUTPUT_PIECE) {
            decoder->next_in = s->in;
            decoder->avail_in = peek_piece(s);
            if (decoder->avail_in == 0)
                return false;
        }
        const size_t offered = decoder->avail_in;
        decoder->next_out = s->out;
        decoder->avail_out = OUTPUT_PIECE;
        code = lzma_code(decoder, LZMA_RUN);
        const size_t taken = offered - decoder->avail_in;
        made = OUTPUT_PIECE - decoder->avail_out;
        s->reader.position += taken;
        const uint64_t decisions =
            tv_min(made * DECISION_WORK_BY_OUTPUT, taken * DECISION_WORK_BY_INPUT);
        if (!job->charge(job, taken * CODED_BYTE_WORK + decisions + made * output_byte_work) ||
            !job->deliver(job, (tv_span){s->out, made}))
            return false;
    }
    return code == LZMA_STREAM_END || fail_in_block(s, code, block, decoder->total_in);
}

/* Shrinks the declared dictionary to `most_output`, to save memory. The job refuses any more output
 * than that, so no match can reach further back. */
static bool fit_dictionary(stream *s, const lzma_block *block)
{
    for (const lzma_filter *filter = block->filters; filter->id != LZMA_VLI_UNKNOWN; filter++) {
        if (filter->id != LZMA_FILTER_LZMA2)
            continue;
        lzma_options_lzma *options = filter->options;
        if (options->dict_size > TV_LARGEST_WINDOW)
            return tv_end_stream(&s->reader, TV_UNPACK_UNSUPPORTED, block->header_size,
                                 "its dictionary is over 128 MiB");
        options->dict_size = (uint32_t)tv_min(
            options->dict_size, tv_max(s->reader.job->most_output, LZMA_DICT_SIZE_MIN));
    }
    return true;
}

/* Decodes a block, of which the header has been parsed and the reader stands at the start. */
static bool decode_block(stream *s, lzma_block *block)
{
    tv_unpack_job *job = s->reader.job;
    const uint64_t needed = lzma_raw_decoder_memusage(block->filters);
    if (needed == UINT64_MAX)
        return fail_with(s, LZMA_OPTIONS_ERROR, block->header_size, NULL);
    tv_buffer arena = {job->workspace(job, (size_t)needed), (size_t)needed};
    if (!arena.data)
        return false;
    const lzma_allocator allocator = allocator_of(&arena);
    lzma_stream decoder = LZMA_STREAM_INIT;
    decoder.allocator = &allocator;
    const lzma_ret code = lzma_block_decoder(&decoder, block);
    if (code != LZMA_OK)
        return fail_with(s, code, block->header_size, "a block's header is not valid");
    s->reader.position += block->header_size;
    const bool is_sound = read_block_content(s, block, &decoder);
    lzma_end(&decoder);
    return is_sound;
}

/* Section 3. The first byte of a block gives the size of its header. */
static bool read_block(stream *s, uint8_t first_byte)
{
    lzma_filter filters[LZMA_FILTERS_MAX + 1];
    lzma_block block = {.header_size = lzma_block_header_size_decode(first_byte),
                        .check = s->flags.check,
                        .filters = filters};
    uint8_t header[LZMA_BLOCK_HEADER_SIZE_MAX];
    if (!s->reader.job->charge(s->reader.job, BLOCK_WORK) ||
        !tv_peek_stream(&s->reader, (tv_buffer){header, block.header_size}))
        return false;
    _Alignas(max_align_t) uint8_t room[SMALL_ARENA];
    const lzma_allocator allocator = allocator_of(&(tv_buffer){room, sizeof room});
    lzma_ret code = lzma_block_header_decode(&block, &allocator, header);
    if (code != LZMA_OK)
        return fail_with(s, code, block.header_size,
                         "a block's header is not valid, or does not match its CRC32");
    if (!fit_dictionary(s, &block) || !decode_block(s, &block))
        return false;
    code =
        lzma_index_hash_append(s->index, lzma_block_unpadded_size(&block), block.uncompressed_size);
    return code == LZMA_OK || fail_with(s, code, 0, "the stream is too large for its index");
}

static bool read_blocks(stream *s)
{
    uint8_t first_byte;
    while (tv_peek_stream(&s->reader, (tv_buffer){&first_byte, 1})) {
        if (first_byte == INDEX_INDICATOR)
            return true;
        if (!read_block(s, first_byte))
            return false;
    }
    return false;
}

/* Section 4. */
static bool read_index(stream *s)
{
    const size_t start = s->reader.position;
    lzma_ret code = LZMA_OK;
    while (code == LZMA_OK) {
        const size_t size = peek_piece(s);
        size_t taken = 0;
        if (size == 0 || !s->reader.job->charge(s->reader.job, size * INDEX_BYTE_WORK))
            return false;
        code = lzma_index_hash_decode(s->index, s->in, &taken, size);
        s->reader.position += taken;
    }
    if (code == LZMA_STREAM_END)
        return true;
    const size_t length = s->reader.position - start;
    s->reader.position = start;
    return fail_with(s, code, length, "the index does not match the blocks, or its own CRC32");
}

/* Section 2.1.2. */
static bool read_footer(stream *s)
{
    uint8_t bytes[LZMA_STREAM_HEADER_SIZE];
    if (!tv_peek_stream(&s->reader, (tv_buffer){bytes, sizeof bytes}))
        return false;
    lzma_stream_flags flags;
    if (lzma_stream_footer_decode(&flags, bytes) != LZMA_OK ||
        lzma_stream_flags_compare(&s->flags, &flags) != LZMA_OK ||
        flags.backward_size != lzma_index_hash_size(s->index))
        return tv_end_stream(&s->reader, TV_UNPACK_CORRUPT, sizeof bytes,
                             "the footer is not valid, or does not match the header and the index");
    s->reader.position += sizeof bytes;
    return true;
}

tv_unpack_result tv_unpack_xz(tv_unpack_job *job)
{
    _Alignas(max_align_t) uint8_t room[SMALL_ARENA];
    const lzma_allocator allocator = allocator_of(&(tv_buffer){room, sizeof room});
    uint8_t in[INPUT_PIECE];
    uint8_t out[OUTPUT_PIECE];
    stream s = {.reader = tv_begin_stream(job),
                .index = lzma_index_hash_init(NULL, &allocator),
                .in = in,
                .out = out};
    if (!s.index)
        fail_with(&s, LZMA_MEM_ERROR, 0, NULL);
    else if (job->charge(job, STREAM_WORK) && read_header(&s) && read_blocks(&s) &&
             read_index(&s) && read_footer(&s))
        tv_end_stream(&s.reader, TV_UNPACK_WHOLE, 0, NULL);
    return s.reader.result;
}
