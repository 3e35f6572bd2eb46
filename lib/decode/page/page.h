/* What a page holds and what its samples mean, in the same terms for a TIFF and for a JPEG. */
#ifndef TV_DECODE_PAGE_H
#define TV_DECODE_PAGE_H

#include "decode/base/budget.h"
#include "decode/base/memory.h"
#include "tiff/layout/chroma.h"

typedef enum tv_color_model {
    TV_MODEL_UNKNOWN,
    TV_MODEL_GREY,
    TV_MODEL_WHITE_IS_ZERO,
    TV_MODEL_PALETTE,
    TV_MODEL_RGB,
    TV_MODEL_CMYK,
    TV_MODEL_INVERTED_CMYK, /* 0 is full ink, as in every CMYK JPEG file since Photoshop's */
    TV_MODEL_YCCK,
    TV_MODEL_YCBCR,
    TV_MODEL_CIELAB,
    TV_MODEL_ICCLAB
} tv_color_model;

/* A stream that the checker has passed, and that cannot change. Only tv_page_jpeg makes one. */
typedef struct tv_checked_jpeg {
    tv_span tables, stream;
    tv_jpeg_frame frame;
} tv_checked_jpeg;

typedef struct tv_page {
    tv_decoder *decoder;
    tv_tiff_layout layout;  /* a JPEG file is one strip, with an IFD of no entries */
    tv_tiff_ifd tags;       /* for orientation and resolution: the page's IFD, or Exif's first */
    const uint16_t *depths; /* of each sample; NULL if they are all the same */
    tv_tiff_entry formats;  /* SampleFormat; zeroed if there is none */
    bool is_unsigned;       /* every sample is TV_SAMPLE_UNSIGNED */
    bool jpeg;
    tv_span whole_stream; /* of a JPEG file, or of old-style JPEG */
    bool is_assembled;    /* old-style JPEG whose streams have to be put together from pieces */
    bool repeats_chroma;  /* subsampled chroma is not to be interpolated */
    uint64_t shift;       /* how far the samples of a stack's plane lie beyond those of its IFD */
    tv_jpeg_frame frame;  /* of the first segment that is there; zeroed if there is none */

    tv_color_model model;
    double luma[3];      /* YCbCrCoefficients */
    double reference[6]; /* ReferenceBlackWhite */
    /* Of the second and third samples against the first; 0 if the sampling is of another kind. */
    uint8_t chroma_h, chroma_v;
    bool says_cosited; /* YCbCrPositioning */
    bool cosited;      /* the same, but false if the first segment is not subsampled */
    uint16_t orientation;
} tv_page;

/* The page that the request names. */
bool tv_page_open(tv_decoder *decoder, tv_page *page);

/* Two of its cases (jpeg.c): a page of a JPEG file, and a page of old-style JPEG that has `tags`
 * and `whole_stream` set. */
bool tv_page_open_jpeg(tv_page *page);
bool tv_page_open_old_jpeg(tv_page *page);

/* Checks a stream that tv_check has not vouched for, and refuses it with `what` unless it passes.
 */
bool tv_require_sound_jpeg(tv_decoder *decoder, tv_span tables, tv_span stream, const char *what);

/* What the markers of a stream with the page's frame say of its colours. It also takes Exif's tags,
 * if the page has none. */
tv_color_model tv_page_read_markers(tv_page *page, tv_span stream);

/* Whether the components of `own` are subsampled in the ratios of those of `frame`. */
bool tv_has_same_sampling(const tv_jpeg_frame *own, const tv_jpeg_frame *frame);

/* Refuses a segment whose depth is no longer the one that the page has kept. */
bool tv_page_segment(const tv_page *page, uint64_t index, tv_tiff_segment *segment);

/* Pays for taking a segment through its codec once. Many segments may share their bytes. */
bool tv_charge_segment(const tv_page *page, const tv_tiff_segment *segment);

/* The stream of a segment that is not absent. Its process is one that can be decoded or copied.
 * Unless the input is private and holds it whole, it is a copy, which lasts until the next call or
 * the request's end.
 */
bool tv_page_jpeg(const tv_page *page, const tv_tiff_segment *segment, tv_checked_jpeg *jpeg);

/* The stream of a segment of old-style JPEG in pieces, not yet checked. It lasts until the next
 * call of this or of tv_page_jpeg. */
bool tv_page_assemble(const tv_page *page, const tv_tiff_segment *segment, tv_span *stream);

/* The frame header of the stream of segment `index`. It refuses a stream that has none. */
bool tv_page_find_frame(const tv_page *page, uint64_t index, tv_span stream, tv_jpeg_frame *frame);

/* How much of a segment lies in the image, in samples of its plane. */
uint32_t tv_visible_width(const tv_page *page, const tv_tiff_segment *segment);
uint32_t tv_visible_height(const tv_page *page, const tv_tiff_segment *segment);

/* Refuses a frame that does not hold all of that, at the segment's depth. */
bool tv_frame_covers(const tv_page *page, const tv_tiff_segment *segment,
                     const tv_jpeg_frame *frame);

static inline uint16_t tv_page_bits(const tv_page *page, uint16_t sample)
{
    const bool own = page->depths && sample < page->layout.samples_per_pixel;
    return own ? page->depths[sample] : page->layout.bits_per_sample;
}

/* As tv_image has it for raw rows. */
uint16_t tv_page_photometric(const tv_page *page);

/* The SampleFormat of one sample. */
uint16_t tv_page_format(const tv_page *page, uint16_t sample);

/* Pays for decoding every stored sample, the padding of tiles included. They count against
 * max_output, but for no less than `output_size`. */
bool tv_charge_page(const tv_page *page, uint64_t output_size);

/* Whether the coefficients and the reference values are those that JFIF fixes. */
bool tv_is_jfif_ycbcr(const tv_page *page);

/* Overwrites `values` if the tag has that many numbers. `count` is at most TV_MAX_TAG_REALS. */
enum { TV_MAX_TAG_REALS = 6 };
void tv_tag_reals(const tv_tiff_ifd *ifd, uint16_t tag, double *values, size_t count);

static inline uint16_t tv_samples_in_segment(const tv_page *page)
{
    return page->layout.planar ? 1 : page->layout.samples_per_pixel;
}

#endif
