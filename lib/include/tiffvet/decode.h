/* Decodes the pixels of a file that passes the check, and converts between JPEG and TIFF without
 * loss. This is libtiffvet-decode, which needs libtiffvet and libjpeg-turbo.
 *
 *     tv_decoder *decoder = tv_decoder_new(file, NULL);
 *     const tv_image *image = tv_decode_begin(decoder, NULL);
 *     for (uint32_t y = 0; image && y < image->height; y++)
 *         if (!tv_decode_read(decoder, 1, (tv_buffer){row, image->row_size}))
 *             break;
 *     if (tv_decoder_refusal(decoder))
 *         puts(tv_decoder_refusal(decoder)->message);
 *     tv_decoder_free(decoder);
 *
 * A "request" is one tv_decode_begin with the reads that follow it, or one tv_convert. When a call
 * fails, the decoder "refuses" it, and tv_decoder_refusal says why. A decoder is for one thread at
 * a time. Any number of decoders may read the same input at once.
 */
#ifndef TIFFVET_DECODE_H
#define TIFFVET_DECODE_H

#include <tiffvet/clean.h>
#include <tiffvet/core.h>
#include <tiffvet/salvage.h>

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

/* The max_memory of a decoder that is made with NULL options. tv_options_init sets a much lower
 * limit, which suits a check. Decoding a progressive JPEG takes two bytes for each sample, so put
 * this value in any options that you pass to tv_decoder_new. */
#define TV_DECODE_MAX_MEMORY (UINT64_C(2) << 30)

/* Makes a decoder for `file`, and runs tv_check on all of it, even if `options->quick` is set. A
 * file that fails the check still gives a decoder, which refuses every request. Returns NULL if the
 * decoder cannot be allocated, or if the options are unusable, in which case tv_options_problem
 * says why.
 *
 * The caller frees the decoder with tv_decoder_free. `file` remains the caller's, and must stay
 * readable until then. `options` is copied, and NULL means the defaults with TV_DECODE_MAX_MEMORY.
 * Its allocator and max_memory apply to decoding as well as to the check, and cover libjpeg-turbo's
 * working memory. Its max_work also bounds the work that each request spends on padding, and on
 * data that several strips or tiles share.
 *
 * Unless `options->input_is_private` is set, the input is assumed to be able to change. Each JPEG
 * stream is then copied, and the copy is checked again before it is decoded or converted. That
 * costs the time of a second check, and memory for one stream. */
TV_API tv_decoder *tv_decoder_new(tv_span file, const tv_options *options);

/* Works as tv_decoder_new does, but if the file is TV_INVALID, tv_decode_begin gives what is sound
 * in a page and tv_decode_loss_at lists the rest. The request is refused as TV_REFUSED_INVALID only
 * if nothing in the page is sound. The verdict stays TV_INVALID, and tv_convert still refuses.
 * libjpeg-turbo is given only streams that have passed a check of their own. */
TV_API tv_decoder *tv_decoder_new_salvaging(tv_span file, const tv_options *options);

/* Frees the decoder, and with it the context, image and refusal that it has returned. Does nothing
 * for a NULL decoder. */
TV_API void tv_decoder_free(tv_decoder *decoder);

/* Returns the verdict of the check that tv_decoder_new ran, or TV_UNVERIFIED for a NULL decoder. */
TV_API tv_verdict tv_decoder_verdict(const tv_decoder *decoder);

/* Returns the context of that check, so that you can read its findings with tv_finding_at. Requests
 * add nothing to it. The decoder owns it, and it lasts until tv_decoder_free. Returns NULL for a
 * NULL decoder. */
TV_API const tv_context *tv_decoder_findings(const tv_decoder *decoder);

/* Returns the number of pages. Returns 0 for a NULL decoder, and if the file is refused as a whole,
 * in which case tv_decoder_refusal says why.
 *
 * A TIFF's pages are the IFDs of its main chain, followed by any planes of an ImageJ stack that
 * have no IFD. A JPEG's pages are its main image, followed by any further images that an MPF
 * segment indexes, in the order in which they are stored. */
TV_API uint64_t tv_decoder_page_count(const tv_decoder *decoder);

/* The cause of a refusal. Later releases may add kinds. */
typedef enum tv_refusal_kind {
    TV_REFUSED_INVALID = 0,     /* the file has an error, or changed after it was checked */
    TV_REFUSED_LIMIT = 1,       /* a limit was reached, or the allocator failed */
    TV_REFUSED_UNSUPPORTED = 2, /* a codec or a feature cannot be checked or decoded */
    TV_REFUSED_LOSSY = 3,       /* the other format cannot hold this image without loss */
    TV_REFUSED_ARGUMENT = 4,    /* no such page, too small a buffer, or calls out of order */
    TV_REFUSED_WRITE = 5,       /* the writer returned false */
    TV_REFUSED_INTERNAL = 6,    /* decoding failed on data that the checker passed */
    TV_REFUSED_NO_IMAGE = 7     /* the page has no strips or tiles; it may hold only a thumbnail */
} tv_refusal_kind;

/* Why a call failed. Later releases may add fields at the end. */
typedef struct tv_refusal {
    tv_refusal_kind kind;
    const char *message; /* printable ASCII, whatever the input holds */
} tv_refusal;

/* Returns why the current or latest request failed, or NULL if it has not failed. If the file is
 * refused as a whole, it always returns the reason for that. The decoder owns the refusal and its
 * message, which last until the next tv_decode_begin, tv_convert or tv_decoder_free. For a NULL
 * decoder it returns a static refusal of the kind TV_REFUSED_LIMIT. */
TV_API const tv_refusal *tv_decoder_refusal(const tv_decoder *decoder);

/* ---- Requests ---- */

/* The default of max_output. It allows 256 MiB, plus 1024 bytes for each byte of the input. */
#define TV_OUTPUT_BY_SIZE UINT64_C(0)

/* The options of one request. Fill them in with tv_decode_options_init, and then change the fields
 * that you need. */
typedef struct tv_decode_options {
    size_t size;   /* set by tv_decode_options_init; do not change it */
    uint64_t page; /* counted from 0, as in the path "ifd[0]" */
    bool raw;      /* give the stored samples, with no colour conversion; tv_convert ignores it */
    /* The most bytes that the image may take, which also bounds the time of the request. The larger
     * of its uncompressed size in the file and its size after conversion counts, and each sample
     * counts as at least one byte. Each scan of a progressive JPEG adds to the count. */
    uint64_t max_output;
} tv_decode_options;

/* Sets `*options`, which has `size` bytes and must not be NULL, to the defaults: page 0, converted
 * colours, and TV_OUTPUT_BY_SIZE. It cannot fail. Call it through the macro tv_decode_options_init,
 * which passes the size that your program was compiled with. */
TV_API void tv_decode_options_init_sized(tv_decode_options *options, size_t size);
#define tv_decode_options_init(options)                                                            \
    tv_decode_options_init_sized((options), sizeof(tv_decode_options))

/* ---- Pixels ---- */

/* The value of tv_image's `photometric` for colours that TIFF has no number for. */
enum { TV_NO_PHOTOMETRIC = 0xFFFF };

/* Describes the rows that tv_decode_read gives. They come in the order in which the file stores
 * them. The samples of a pixel are next to one another, and all are at full resolution. Samples
 * that are a whole number of bytes are in the host's byte order. Later releases may add fields at
 * the end.
 *
 * By default the colours are converted. A pixel is then grey (0 is black) or RGB, followed by alpha
 * if the page has any. The colours are not premultiplied by the alpha. So a pixel has 1 to 4
 * unsigned samples of 8 or 16 bits, which run from 0 to max_value.
 *
 * With the option `raw`, a pixel has the file's own samples, and subsampled ones are repeated to
 * fill the image. If any sample is not a whole number of bytes, all are packed from the high bit
 * down, and each row is padded with zero bits to a whole byte. */
typedef struct tv_image {
    uint32_t width, height;
    uint16_t samples_per_pixel;
    uint16_t bits_per_sample; /* of the first sample */
    uint16_t sample_format;   /* of the first sample: TV_SAMPLE_UNSIGNED and so on (tiff.h) */
    uint16_t max_value;       /* the largest value of a converted sample; 0 for raw rows */
    uint16_t orientation;     /* 1 to 8, from TIFF or Exif; it has not been applied */
    size_t row_size;          /* in bytes; at most max_memory */
    uint32_t bits_per_pixel;
    uint16_t color_samples; /* how many samples are colour; the rest are extra samples */
    /* TV_PHOTOMETRIC_RGB and so on. It is TV_NO_PHOTOMETRIC for the raw rows of a JPEG whose
     * colours TIFF has no number for: inverted CMYK, YCCK, or components of no known meaning. */
    uint16_t photometric;
    /* Pixels to the unit across and down, each as a numerator and a denominator, which are not 0.
     */
    uint32_t x_resolution[2], y_resolution[2];
    uint16_t resolution_unit; /* 2 for inches, 3 for centimetres, or 1 if the file gives none */
} tv_image;

/* Ends any earlier request, starts to decode the page that `options` names, and returns a
 * description of its rows. `options` is copied, and NULL means the defaults. The decoder owns the
 * description, which lasts until the next tv_decode_begin, tv_convert or tv_decoder_free.
 *
 * Returns NULL for a NULL decoder, and if the request is refused. tv_decoder_refusal says why. */
TV_API const tv_image *tv_decode_begin(tv_decoder *decoder, const tv_decode_options *options);

/* Decodes the next `rows` rows of the page that tv_decode_begin started. They go into the first
 * rows * row_size bytes of `out`, which is the caller's and needs no alignment. Each call may ask
 * for any number of the rows that are left. Between calls the decoder holds one strip or one row of
 * tiles. It holds a whole JPEG file's image only if that is lossless or has several scans.
 *
 * Returns false for a NULL decoder, if no page has been begun, if fewer rows are left, if `out` is
 * too small, or if decoding fails. tv_decoder_refusal says why. `out` may then be partly written,
 * and every later read fails too, until the next tv_decode_begin. */
TV_API bool tv_decode_read(tv_decoder *decoder, uint32_t rows, tv_buffer out);

/* Returns how many rectangles are lost in the page that tv_decode_begin started. They are all known
 * before the first row is read. Returns 0 unless the decoder is salvaging an invalid file, and for
 * a NULL decoder or one with no page begun. */
TV_API size_t tv_decode_loss_count(const tv_decoder *decoder);

/* Returns one of those rectangles, or NULL if `index` is not below their count. They lie inside the
 * image, may overlap, and are sorted by their top rows. The decoder owns them, and they last as
 * long as the page's tv_image.
 *
 * tv_decode_read fills those of the kinds TV_LOST_MISSING and TV_LOST_DAMAGED with opaque middle
 * grey, or with black if max_value is 1. In raw rows it fills them with zeros. */
TV_API const tv_loss *tv_decode_loss_at(const tv_decoder *decoder, size_t index);

/* ---- Conversion ---- */

/* Receives the next bytes of the converted file, which last only during the call. Return false to
 * end the conversion, which is then refused with TV_REFUSED_WRITE. */
typedef bool tv_writer(void *user, tv_span bytes);

/* Receives the name of one thing that the input has and the output lacks, such as "XMP" or a fault
 * that the conversion mended. The name is printable ASCII, and lasts only during the call. */
typedef void tv_omission(void *user, const char *name);

/* Ends any earlier request, and converts the page that `options` names: a JPEG becomes a TIFF, and
 * a page of a JPEG-compressed TIFF becomes a JPEG. Every DCT coefficient or lossless sample is
 * kept. NULL `options` means the defaults.
 *
 * The whole output is built in memory, within max_memory, and neither callback is called unless
 * tv_check finds it TV_VALID. It is then passed to `write`, which must not be NULL. If that
 * succeeds, `omitted`, which may be NULL, is called for each thing that was left out. Both are
 * given `user`, and neither is kept after the call.
 *
 * Returns false for a NULL decoder, and if the request is refused. tv_decoder_refusal says why. */
TV_API bool tv_convert(tv_decoder *decoder, const tv_decode_options *options, tv_writer *write,
                       tv_omission *omitted, void *user);

/* ---- Cleaning ---- */

/* The tv_recoder for tv_clean_options, in clean.h. It takes what libjpeg-turbo can read, but for
 * lossless JPEG. Call it only through tv_clean. */
TV_API bool tv_recode_jpeg(tv_recode_job *job);

#ifdef __cplusplus
}
#endif

#endif
