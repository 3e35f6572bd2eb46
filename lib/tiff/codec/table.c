/* The one table of compression schemes. A new codec is a row here and a file with its verifier. */
#include "tiff/codec/codec.h"
#include "tiff/ifd/readers.h"

#include <tiffvet/zlib.h>

static void verify_deflate(tv_context *ctx, const tv_tiff_layout *layout,
                           const tv_tiff_segment *segment, tv_buffer out)
{
    (void)layout;
    tv_zlib_check(ctx, segment->data, segment->size, out, NULL);
}

static void note_obsolete_deflate(tv_context *ctx, const tv_tiff_layout *layout, tv_span at)
{
    tv_report(ctx, TV_TIFF_CODEC_OBSOLETE_DEFLATE, at,
              "Compression is %u, the obsolete code for Deflate", layout->compression);
}

static void note_extension(tv_context *ctx, const tv_tiff_layout *layout, tv_span at)
{
    tv_report(ctx, TV_TIFF_CODEC_EXTENSION, at,
              "compression %u (%s) is not in TIFF 6.0 or its notes", layout->compression,
              tv_tiff_compression_name(layout->compression));
}

static void note_missing_from_libtiff(tv_context *ctx, const tv_tiff_layout *layout, tv_span at)
{
    note_extension(ctx, layout, at);
    tv_note_reader(ctx, TV_READER_TIFF_CODEC, at, "libtiff lacks compression %u",
                   layout->compression);
}

/* The schemes that are verified come first, so that the search for a common one is short. */
static const tv_codec_row rows[] = {
    {.codec = {TV_COMPRESSION_NONE, "none", .kind = TV_CODEC_BYTES},
     .verify = tv_uncompressed_verify},
    {.codec = {TV_COMPRESSION_CCITT_RLE, "CCITT RLE", .kind = TV_CODEC_BYTES, .bilevel_only = true},
     .verify = tv_ccitt_verify},
    {.codec = {TV_COMPRESSION_CCITT_T4, "CCITT T.4", .kind = TV_CODEC_BYTES, .bilevel_only = true},
     .verify = tv_ccitt_verify,
     .options_tag = TV_TAG_T4_OPTIONS},
    {.codec = {TV_COMPRESSION_CCITT_T6, "CCITT T.6", .kind = TV_CODEC_BYTES, .bilevel_only = true},
     .verify = tv_ccitt_verify,
     .options_tag = TV_TAG_T6_OPTIONS},
    {.codec = {TV_COMPRESSION_LZW, "LZW", .kind = TV_CODEC_BYTES, .takes_predictor = true},
     .verify = tv_lzw_verify},
    {.codec = {TV_COMPRESSION_OLD_JPEG, "old-style JPEG", .kind = TV_CODEC_OLD_JPEG}},
    {.codec = {TV_COMPRESSION_JPEG, "JPEG", .kind = TV_CODEC_JPEG}},
    {.codec = {TV_COMPRESSION_DEFLATE, "Deflate", .kind = TV_CODEC_BYTES, .takes_predictor = true},
     .verify = verify_deflate},
    {.codec = {TV_COMPRESSION_PACKBITS, "PackBits", .kind = TV_CODEC_BYTES},
     .verify = tv_packbits_verify},
    {.codec = {TV_COMPRESSION_OLD_DEFLATE, "Deflate (obsolete code)", .kind = TV_CODEC_BYTES,
               .takes_predictor = true},
     .verify = verify_deflate,
     .note = note_obsolete_deflate},
    {.codec = {TV_COMPRESSION_LOSSY_DNG, "DNG lossy JPEG", .kind = TV_CODEC_JPEG},
     .note = note_missing_from_libtiff},
    {.codec = {TV_COMPRESSION_LZMA, "LZMA2", .kind = TV_CODEC_BYTES, .takes_predictor = true,
               .library = "liblzma"},
     .verify = tv_unpacked_verify,
     .note = note_extension},
    {.codec = {TV_COMPRESSION_OLD_ZSTANDARD, "Zstandard (obsolete code)", .kind = TV_CODEC_BYTES,
               .takes_predictor = true, .library = "libzstd"},
     .verify = tv_unpacked_verify,
     .note = note_missing_from_libtiff},
    {.codec = {TV_COMPRESSION_ZSTANDARD, "Zstandard", .kind = TV_CODEC_BYTES,
               .takes_predictor = true, .library = "libzstd"},
     .verify = tv_unpacked_verify,
     .note = note_extension},

    {.codec = {9, "JBIG (T.85)", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {10, "JBIG (T.43)", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {32766, "NeXT RLE", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {32767, "Sony raw", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {32771, "word-aligned CCITT RLE", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {32809, "ThunderScan", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {32908, "Pixar film", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {32909, "PixarLog", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {32947, "Kodak DCS", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {33003, "Aperio JPEG 2000 YCbCr", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {33005, "Aperio JPEG 2000 RGB", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {34661, "JBIG", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {34676, "SGILog", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {34677, "SGILog24", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {34712, "JPEG 2000", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {34713, "Nikon raw", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {34887, "LERC", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {50001, "WebP", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {50002, "JPEG XL", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {50013, "PixTIFF ZIP", .kind = TV_CODEC_UNVERIFIED}},
    {.codec = {52546, "DNG JPEG XL", .kind = TV_CODEC_UNVERIFIED}},
};

const tv_codec_row *tv_codec_row_of(uint16_t compression)
{
    static const tv_codec_row unknown = {.codec.kind = TV_CODEC_UNVERIFIED};
    for (size_t i = 0; i < TV_COUNT_OF(rows); i++)
        if (rows[i].codec.compression == compression)
            return &rows[i];
    return &unknown;
}

const tv_tiff_codec *tv_tiff_find_codec(uint16_t compression)
{
    const tv_tiff_codec *codec = &tv_codec_row_of(compression)->codec;
    return codec->name ? codec : NULL;
}

const tv_tiff_codec *tv_tiff_codec_at(size_t index)
{
    return index < TV_COUNT_OF(rows) ? &rows[index].codec : NULL;
}

const char *tv_tiff_compression_name(uint16_t compression)
{
    return tv_codec_row_of(compression)->codec.name;
}

bool tv_tiff_codec_is_available(const tv_tiff_codec *codec, const tv_unpacker *unpacker)
{
    if (codec->library)
        return unpacker && unpacker->supports(unpacker->user, codec);
    return codec->kind != TV_CODEC_UNVERIFIED;
}

void tv_report_unavailable_codec(tv_context *ctx, const tv_tiff_layout *layout, tv_span at)
{
    const tv_tiff_codec *codec = tv_codec_of(layout);
    if (codec->library)
        tv_report(ctx, TV_TIFF_CODEC_UNSUPPORTED, at,
                  "compression %u (%s) is not verified: this program was built without %s",
                  layout->compression, codec->name, codec->library);
    else
        tv_report(ctx, TV_TIFF_CODEC_UNSUPPORTED, at, "compression %u (%s) is not verified",
                  layout->compression, codec->name ? codec->name : "unknown");
}
