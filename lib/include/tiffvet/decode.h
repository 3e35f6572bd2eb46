/* Pixels and lossless conversion, behind the checker. This is libtiffvet-decode, which needs
 * libtiffvet and libjpeg-turbo. core.h gives the conventions on ownership and threads.
 *
 *     tv_decoder *decoder = tv_decoder_new(file, NULL);
 *     const tv_image *image = tv_decode_begin(decoder, NULL);
 *     for (uint32_t y = 0; image && y < image->height; y++)
 *         if (!tv_decode_read(decoder, 1, row))
 *             break;
 *     if (tv_decoder_refusal(decoder))
 *         puts(tv_decoder_refusal(decoder)->message);
 *     tv_decoder_free(decoder);
 *
 * Every function accepts a NULL decoder, and treats it as the failed allocation that it is.
 */
#ifndef TIFFVET_DECODE_H
#define TIFFVET_DECODE_H

#include <tiffvet/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Damage that leaves a legal stream ---- */

/* Checks the context's input as tv_check does, and also looks in its pictures for the marks that
 * damage leaves. Those are the rules "damage.*". They judge by how pictures usually look, so unlike
 * the other rules they can be wrong. An image whose coding has no such test gets the note
 * "deep.skipped". The work and the memory count against the context's limits, and the job runner is
 * not used. Returns the verdict, or TV_UNVERIFIED if `ctx` is NULL. */
TV_API tv_verdict tv_check_deep(tv_context *ctx);

/* ---- The decoder: one file, checked ---- */

typedef struct tv_decoder tv_decoder;

/* The max_memory of a decoder that is given no options. tv_options_init sets a tenth of it, which
 * suits a check, so set this in your own: a progressive JPEG takes two bytes a sample to decode. */
#define TV_DECODE_MAX_MEMORY (UINT64_C(2) << 30)

/* Runs tv_check on the whole file, whatever `options->quick` says. The allocator and max_memory
 * then also serve for decoding, in libjpeg-turbo too. `options` is as for tv_context_new, and so is
 * a NULL result. A file that fails the check still gives a decoder, which refuses every request.
 *
 * Unless `options->input_is_private` is set, each JPEG stream is copied, and the copy is checked
 * again before it is decoded or converted. That takes the time of a check, and memory for one
 * stream. max_work also bounds what each request spends on padding and on shared data. */
TV_API tv_decoder *tv_decoder_new(tv_span file, const tv_options *options);
TV_API void tv_decoder_free(tv_decoder *decoder);

/* The result of that check. The context is the decoder's, and is there for tv_finding_at. */
TV_API tv_verdict tv_decoder_verdict(const tv_decoder *decoder);
TV_API const tv_context *tv_decoder_findings(const tv_decoder *decoder);

/* The number of pages, or 0 if the file is refused as a whole. A TIFF's pages are the IFDs of its
 * main chain, and the planes of an ImageJ stack that have no IFD. A JPEG's are its image, and then
 * any further images that an MPF segment indexes, in the order in which they are stored. */
TV_API uint64_t tv_decoder_page_count(const tv_decoder *decoder);

/* Later releases may add kinds. */
typedef enum tv_refusal_kind {
    TV_REFUSED_INVALID = 0,     /* the checker found an error, or the input has changed since */
    TV_REFUSED_LIMIT = 1,       /* a limit was reached, or the allocator failed */
    TV_REFUSED_UNSUPPORTED = 2, /* a codec or a feature that is not checked, or not decoded */
    TV_REFUSED_LOSSY = 3,       /* the other format cannot hold this image as it is */
    TV_REFUSED_ARGUMENT = 4,    /* no such page, too small a buffer, or calls out of order */
    TV_REFUSED_WRITE = 5,       /* the writer returned false */
    TV_REFUSED_INTERNAL = 6,    /* decoding failed on data that the checker passed */
    TV_REFUSED_NO_IMAGE = 7     /* the page has no strips or tiles; it may hold only a thumbnail */
} tv_refusal_kind;

/* The library may add fields at the end. */
typedef struct tv_refusal {
    tv_refusal_kind kind;
    const char *message; /* printable ASCII, whatever the input holds */
} tv_refusal;

/* Why the last call failed, or NULL if it did not. Alive until the next request. */
TV_API const tv_refusal *tv_decoder_refusal(const tv_decoder *decoder);

/* ---- Requests ---- */

/* For max_output: 256 MiB, and 1024 bytes more for each byte of the input. */
#define TV_OUTPUT_BY_SIZE UINT64_C(0)

/* Start from tv_decode_options_init. Where a function takes them, NULL means the defaults. */
typedef struct tv_decode_options {
    size_t size;   /* of this struct, as the caller was compiled */
    uint64_t page; /* from 0, as in the path "ifd[0]" */
    bool raw;      /* the stored samples, with no colour conversion; tv_convert ignores it */
    /* Bounds the output and the time of one request: the bytes of the image, stored or converted,
     * with a byte at least for each sample. A JPEG of very many scans counts for more. */
    uint64_t max_output;
} tv_decode_options;

/* Fills in the defaults. Call it through tv_decode_options_init. */
TV_API void tv_decode_options_init_sized(tv_decode_options *options, size_t size);
#define tv_decode_options_init(options)                                                            \
    tv_decode_options_init_sized((options), sizeof(tv_decode_options))

/* ---- Pixels ---- */

enum { TV_NO_PHOTOMETRIC = 0xFFFF };

/* Rows come in the stored order, with the samples of a pixel together and at full resolution.
 * Samples of whole bytes are in the host's byte order. The library may add fields at the end.
 *
 * Converted: grey (0 is black) or RGB, then alpha if there is any, which is not premultiplied. That
 * is 1 to 4 samples, unsigned, of 8 or 16 bits, from 0 to max_value.
 *
 * Raw: the file's samples. Subsampled ones are repeated. Unless all are whole bytes they are packed
 * from the high bit down, and a row is padded with zero bits to a byte. */
typedef struct tv_image {
    uint32_t width, height;
    uint16_t samples_per_pixel;
    uint16_t bits_per_sample; /* of the first sample */
    uint16_t sample_format;   /* of the first too: TV_SAMPLE_UNSIGNED and so on, as in tiff.h */
    uint16_t max_value;       /* 0 if raw */
    uint16_t orientation;     /* 1 to 8, from TIFF or Exif; it has not been applied */
    size_t row_size;          /* in bytes; at most max_memory */
    uint32_t bits_per_pixel;
    uint16_t color_samples; /* the rest are extra samples */
    /* TV_PHOTOMETRIC_RGB and so on. TV_NO_PHOTOMETRIC for a raw JPEG file that TIFF has no number
     * for: inverted CMYK, YCCK, or components of no known meaning. */
    uint16_t photometric;
} tv_image;

/* Starts on a page, and ends any earlier request. The image is the decoder's, and is alive until
 * the next request. NULL if it is refused. */
TV_API const tv_image *tv_decode_begin(tv_decoder *decoder, const tv_decode_options *options);

/* Stores the next `rows` rows in the first rows * row_size bytes of `out`, which needs no
 * alignment. Bands may be of any height. The decoder holds one strip or one row of tiles, and the
 * whole image only for a JPEG file that is lossless or has several scans. Once a read has failed,
 * so does every later one of the request. */
TV_API bool tv_decode_read(tv_decoder *decoder, uint32_t rows, tv_buffer out);

/* ---- Conversion ---- */

/* Takes the next bytes of the output. False ends the conversion. */
typedef bool tv_writer(void *user, tv_span bytes);

/* Told of each thing that the output lacks, such as "XMP". The name is printable ASCII, and is
 * alive only during the call. */
typedef void tv_omission(void *user, const char *name);

/* Writes a JPEG as a TIFF, or a page of a JPEG-compressed TIFF as a JPEG, with every coefficient
 * or lossless sample kept. It ends any earlier request. The output is built within max_memory, and
 * neither callback is called unless tv_check finds it TV_VALID. `omitted` may be NULL. */
TV_API bool tv_convert(tv_decoder *decoder, const tv_decode_options *options, tv_writer *write,
                       tv_omission *omitted, void *user);

#ifdef __cplusplus
}
#endif

#endif
