/* One Zstandard frame (RFC 8878), through libzstd.
 *
 * libzstd is given one part of the frame at a time, rather than the whole stream. That places a
 * fault at its block, and lets each block be charged for what it holds. It also leaves the size of
 * the history to us: libtiff declares a window of up to 128 MiB for a strip of any size, and the
 * history need never be longer than the strip. */
#include "unpack/formats.h"

#define ZSTD_STATIC_LINKING_ONLY /* for a decoder that works in memory which it is given */
#include <zstd.h>
#include <zstd_errors.h>

enum {
    MAGIC_SIZE = 4,
    SHORTEST_HEADER = 5,
    BLOCK_HEADER_SIZE = 3,
    CHECKSUM_SIZE = 4,
    COMPRESSED_BLOCK = 2
};

/* Charges, in steps of work. `make bench-worst CASE=zstd` has the costliest data for each. */
enum {
    /* Setting up a decoder asks the processor for its features. In a virtual machine that traps
     * into the host, and has been seen to take ten microseconds. */
    FRAME_WORK = 12000,
    BLOCK_WORK = 80,
    TABLES_WORK = 7000, /* a compressed block may define a Huffman table and three FSE tables */
    CODED_BYTE_WORK = 20,
    SEQUENCE_WORK = 24,
    FOUR_MATCHED_BYTES_WORK = 3,
    HASHED_BYTES_PER_WORK = 6
};

typedef struct frame {
    tv_stream_reader reader;
    ZSTD_frameHeader header;
    ZSTD_DCtx *decoder;
    uint8_t *part;     /* room for a copy of the largest block */
    tv_buffer history; /* blocks are decoded one after another into this ring */
    size_t history_used;
    uint64_t produced;
} frame;

static bool fail_with(frame *f, size_t code, size_t length)
{
    const bool is_checksum = ZSTD_getErrorCode(code) == ZSTD_error_checksum_wrong;
    return tv_end_stream(&f->reader, is_checksum ? TV_UNPACK_BAD_CHECKSUM : TV_UNPACK_CORRUPT,
                         length, ZSTD_getErrorName(code));
}

static bool make_decoder(frame *f)
{
    tv_unpack_job *job = f->reader.job;
    const size_t decoder_size = ZSTD_estimateDCtxSize();
    const size_t part_size = (size_t)tv_min(job->stream_size, ZSTD_BLOCKSIZE_MAX);
    /* The history is the ring that libzstd asks for, or room for the whole output if that is less.
     * The job refuses output past `most_output`, so the last block begins there at the latest. */
    f->history.size =
        (size_t)tv_min(ZSTD_decodingBufferSize_min(f->header.windowSize, ZSTD_CONTENTSIZE_UNKNOWN),
                       tv_saturating_add(job->most_output, f->header.blockSizeMax));
    uint8_t *memory = job->workspace(job, decoder_size + part_size + f->history.size);
    if (!memory)
        return false;
    f->part = memory + decoder_size;
    f->history.data = f->part + part_size;
    f->decoder = ZSTD_initStaticDCtx(memory, decoder_size);
    if (!f->decoder || ZSTD_isError(ZSTD_decompressBegin(f->decoder)))
        return tv_end_stream(&f->reader, TV_UNPACK_UNSUPPORTED, 0, "libzstd could not be set up");
    return true;
}

/* Section 3.1.1.1. libzstd would pass over a skippable frame, but libtiff then reads no further. */
static bool read_header(frame *f)
{
    tv_stream_reader *reader = &f->reader;
    uint8_t bytes[ZSTD_FRAMEHEADERSIZE_MAX];
    const size_t size = (size_t)tv_min(reader->job->stream_size, sizeof bytes);
    if (!tv_peek_stream(reader, (tv_buffer){bytes, size}))
        return false;
    if (memcmp(bytes, "\x28\xB5\x2F\xFD", (size_t)tv_min(size, MAGIC_SIZE)) != 0)
        return tv_end_stream(reader, TV_UNPACK_CORRUPT, MAGIC_SIZE,
                             "it does not begin with the magic number of a frame");
    const size_t missing = ZSTD_getFrameHeader(&f->header, bytes, size);
    const bool is_too_wide = ZSTD_getErrorCode(missing) == ZSTD_error_frameParameter_windowTooLarge;
    reader->position = MAGIC_SIZE;
    if (is_too_wide || (missing == 0 && f->header.windowSize > TV_LARGEST_WINDOW))
        return tv_end_stream(reader, TV_UNPACK_UNSUPPORTED, 2, "its window is over 128 MiB");
    if (ZSTD_isError(missing))
        return fail_with(f, missing, 1);
    if (missing > 0)
        return tv_end_stream(reader, TV_UNPACK_TRUNCATED, 0, NULL);
    if (!make_decoder(f))
        return false;

    const size_t rest = f->header.headerSize - SHORTEST_HEADER;
    size_t code = ZSTD_decompressContinue(f->decoder, NULL, 0, bytes, SHORTEST_HEADER);
    if (!ZSTD_isError(code))
        code = ZSTD_decompressContinue(f->decoder, NULL, 0, bytes + SHORTEST_HEADER, rest);
    if (ZSTD_isError(code))
        return fail_with(f, code, f->header.headerSize - MAGIC_SIZE);
    reader->position = f->header.headerSize;
    return true;
}

/* How many sequences a compressed block declares (sections 3.1.1.3.1.1 and 3.1.1.3.2.1). Each takes
 * time and may take no input at all, so the charge needs their number. A block that ends too soon
 * for this is refused by libzstd before it decodes any. */
static uint64_t count_sequences(tv_span block)
{
    uint64_t header = 0;
    tv_span start = tv_clip(block, 0, 5);
    tv_take_uint(&start, TV_LITTLE_ENDIAN, start.size, &header);
    const unsigned type = header & 3, format = header >> 2 & 3;
    uint64_t literals_size;
    if (type >= 2) { /* Huffman-coded: the stored size follows a decoded size of the same width */
        const unsigned width = format < 2 ? 10 : 6 + 4 * format;
        literals_size = (4 + 2 * width) / 8 + (header >> (4 + width) & ((1U << width) - 1));
    } else { /* raw, or a run of one byte */
        const unsigned header_size = format % 2 == 0 ? 1 : format / 2 + 2;
        const uint64_t bits = header & ((1U << 8 * header_size) - 1);
        literals_size = header_size + (type == 1 ? 1 : bits >> (header_size == 1 ? 3 : 4));
    }
    tv_span rest = tv_from(block, literals_size);
    uint8_t first = 0, second = 0;
    uint16_t excess = 0;
    if (!tv_take_u8(&rest, &first) || first < 128)
        return first;
    if (first < 255)
        return tv_take_u8(&rest, &second) ? (first - 128U) * 256 + second : 0;
    return tv_take_u16(&rest, TV_LITTLE_ENDIAN, &excess) ? 0x7F00U + excess : 0;
}

/* Decodes the `size` bytes that follow a block's header, where the reader still stands. */
static bool read_block_content(frame *f, size_t size, bool is_compressed)
{
    tv_stream_reader *reader = &f->reader;
    tv_unpack_job *job = reader->job;
    tv_stream_reader content = *reader;
    content.position += BLOCK_HEADER_SIZE;
    if (!tv_peek_stream(&content, (tv_buffer){f->part, size}))
        return tv_end_stream(reader, content.result.end, 0, NULL);
    if (is_compressed &&
        !job->charge(job, TABLES_WORK + size * CODED_BYTE_WORK +
                              count_sequences((tv_span){f->part, size}) * SEQUENCE_WORK))
        return false;

    if (f->history.size - f->history_used < f->header.blockSizeMax)
        f->history_used = 0;
    uint8_t *out = f->history.data + f->history_used;
    const size_t made =
        ZSTD_decompressContinue(f->decoder, out, f->header.blockSizeMax, f->part, size);
    if (ZSTD_isError(made))
        return fail_with(f, made, BLOCK_HEADER_SIZE + size);
    f->history_used += made;
    f->produced += made;
    return job->charge(job, (is_compressed ? made / 4 * FOUR_MATCHED_BYTES_WORK : 0) +
                                (f->header.checksumFlag ? made / HASHED_BYTES_PER_WORK : 0)) &&
           job->deliver(job, (tv_span){out, made});
}

/* Section 3.1.1.2. */
static bool read_block(frame *f)
{
    tv_stream_reader *reader = &f->reader;
    uint8_t header[BLOCK_HEADER_SIZE];
    if (!reader->job->charge(reader->job, BLOCK_WORK) ||
        !tv_peek_stream(reader, (tv_buffer){header, sizeof header}))
        return false;
    const size_t code = ZSTD_decompressContinue(f->decoder, NULL, 0, header, sizeof header);
    if (ZSTD_isError(code))
        return fail_with(f, code, sizeof header);

    const bool is_compressed = (header[0] >> 1 & 3) == COMPRESSED_BLOCK;
    const ZSTD_nextInputType_e next = ZSTD_nextInputType(f->decoder);
    const bool has_content = next == ZSTDnit_block || next == ZSTDnit_lastBlock;
    const size_t size = has_content ? ZSTD_nextSrcSizeToDecompress(f->decoder) : 0;
    /* When libzstd is given one part at a time, it accepts a compressed block of size 0. It refuses
     * the same block in a whole frame, so that is refused here too. */
    if (size > ZSTD_BLOCKSIZE_MAX || (is_compressed && size == 0))
        return tv_end_stream(reader, TV_UNPACK_CORRUPT, sizeof header,
                             "a block has an impossible size");
    if (has_content && !read_block_content(f, size, is_compressed))
        return false;
    reader->position += sizeof header + size;
    return true;
}

static bool read_ending(frame *f)
{
    /* libzstd does not compare these if the last block is empty. */
    if (f->header.frameContentSize != ZSTD_CONTENTSIZE_UNKNOWN &&
        f->header.frameContentSize != f->produced)
        return tv_end_stream(&f->reader, TV_UNPACK_CORRUPT, 0,
                             "the frame does not hold the size that its header declares");
    if (!f->header.checksumFlag)
        return true;
    uint8_t checksum[CHECKSUM_SIZE];
    if (!tv_peek_stream(&f->reader, (tv_buffer){checksum, sizeof checksum}))
        return false;
    const size_t code = ZSTD_decompressContinue(f->decoder, NULL, 0, checksum, sizeof checksum);
    if (ZSTD_isError(code))
        return fail_with(f, code, sizeof checksum);
    f->reader.position += sizeof checksum;
    return true;
}

tv_unpack_result tv_unpack_zstandard(tv_unpack_job *job)
{
    frame f = {.reader = tv_begin_stream(job)};
    bool is_sound = job->charge(job, FRAME_WORK) && read_header(&f);
    while (is_sound && ZSTD_nextInputType(f.decoder) == ZSTDnit_blockHeader)
        is_sound = read_block(&f);
    if (is_sound && read_ending(&f))
        tv_end_stream(&f.reader, TV_UNPACK_WHOLE, 0, NULL);
    return f.reader.result;
}
