/* Describes a page's layout and what its samples mean, in the same terms for a TIFF and for a JPEG.
 * A "segment" here is a strip or a tile, and a JPEG file counts as one strip. */
#ifndef TV_DECODE_PAGE_H
#define TV_DECODE_PAGE_H

#include "decode/base/budget.h"
#include "decode/base/memory.h"
#include "decode/page/remains.h"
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

/* A JPEG stream that has passed the checker, in memory that cannot change. Only tv_page_jpeg makes
 * one. `tables` is the TIFF's JPEGTables, and is empty if there are none. */
typedef struct tv_checked_jpeg {
    tv_span tables, stream;
    tv_jpeg_frame frame;
} tv_checked_jpeg;

typedef struct tv_page {
    tv_decoder *decoder;
    tv_tiff_layout layout; /* for a JPEG file: one strip, and an IFD with no entries */
    /* The IFD that gives orientation and resolution: the page's own, or a JPEG's first Exif IFD. */
    tv_tiff_ifd tags;
    const uint16_t *depths; /* the bits of each sample; NULL if they are all the same */
    tv_tiff_entry formats;  /* SampleFormat; zeroed if there is none */
    bool is_unsigned;       /* every sample is TV_SAMPLE_UNSIGNED */
    bool jpeg;              /* the segments are JPEG streams */
    /* The page's one JPEG stream, for a JPEG file and for old-style JPEG that is stored whole. It
     * is empty for any other page. */
    tv_span whole_stream;
    bool is_assembled;   /* old-style JPEG whose streams have to be put together from pieces */
    bool repeats_chroma; /* subsampled chroma is not to be interpolated */
    /* For a plane of an ImageJ stack that has no IFD, the bytes from the first plane's samples to
     * its own. It is 0 for any other page. */
    uint64_t stack_offset;
    tv_jpeg_frame frame; /* of the first segment that is not absent; zeroed if there is none */

    tv_color_model model;
    double luma[3];      /* YCbCrCoefficients */
    double reference[6]; /* ReferenceBlackWhite */
    /* The factors by which the second and third samples are subsampled, across and down. Both are 0
     * if a JPEG frame's sampling cannot be described by one such pair. */
    uint8_t chroma_h, chroma_v;
    bool says_cosited; /* YCbCrPositioning says that chroma is cosited */
    bool cosited;      /* says_cosited, and the first segment is subsampled */
    uint16_t orientation;

    const tv_remains *remains; /* one for each segment if the page is being salvaged, or NULL */
} tv_page;

/* What is left of segment number `index`, or NULL if it is whole. */
static inline const tv_remains *tv_remains_of(const tv_page *page, uint64_t index)
{
    return page->remains && page->remains[index].is_damaged ? &page->remains[index] : NULL;
}

/* Fills in `page` for the page that the current request names, or refuses. */
bool tv_page_open(tv_decoder *decoder, tv_page *page);

/* The parts of tv_page_open for a page that is one whole JPEG stream (jpeg.c). The first opens a
 * page of a JPEG file. The second opens a TIFF page in old-style JPEG, and needs `tags` and
 * `whole_stream` to be set. */
bool tv_page_open_jpeg(tv_page *page);
bool tv_page_open_old_jpeg(tv_page *page);

/* Checks a JPEG stream that the first check does not vouch for, and adds the findings to
 * decoder->codec. Unless the stream passes, it refuses with a message that begins with `what`. */
bool tv_require_sound_jpeg(tv_decoder *decoder, tv_span tables, tv_span stream, const char *what);

/* Returns the colour model that the stream's JFIF and Adobe segments, together with page->frame,
 * imply. If page->tags is empty, it also sets that to the first IFD of the stream's Exif. */
tv_color_model tv_page_read_markers(tv_page *page, tv_span stream);

/* Whether the components of `own` are subsampled in the ratios of those of `frame`. */
bool tv_has_same_sampling(const tv_jpeg_frame *own, const tv_jpeg_frame *frame);

/* Finds segment number `index`. It refuses if the segment is not in the file, or if its bit depth
 * is no longer the one that was read when the page was opened. When salvaging, a segment that is
 * not in the file is given as absent instead. */
bool tv_page_segment(const tv_page *page, uint64_t index, tv_tiff_segment *segment);

/* Charges the work of decompressing a segment once, or refuses at the limit. The size of the file
 * does not bound that work, because many segments may share the same bytes. */
bool tv_charge_segment(const tv_page *page, const tv_tiff_segment *segment);

/* Gets the checked JPEG stream of a segment, which must not be absent, or refuses. The stream's
 * coding process is one that can be decoded or copied. If the input is private and holds the stream
 * in one piece, the result points into the input. Otherwise it is a copy, which lasts until the
 * next call of this function or of tv_page_assemble, or until the request ends. */
bool tv_page_jpeg(const tv_page *page, const tv_tiff_segment *segment, tv_checked_jpeg *jpeg);

/* Builds a whole JPEG stream for one segment of old-style JPEG in pieces, or refuses. The stream
 * has not been checked. It lasts until the next call of this function or of tv_page_jpeg, or until
 * the request ends. */
bool tv_page_assemble(const tv_page *page, const tv_tiff_segment *segment, tv_span *stream);

/* Reads the frame header of `stream`, or refuses if it has none. `index` is the number of the
 * segment, for the message. */
bool tv_page_find_frame(const tv_page *page, uint64_t index, tv_span stream, tv_jpeg_frame *frame);

/* The width and height of the part of a segment that lies inside the image. They are counted in
 * samples of the segment's plane, which may be subsampled. */
uint32_t tv_visible_width(const tv_page *page, const tv_tiff_segment *segment);
uint32_t tv_visible_height(const tv_page *page, const tv_tiff_segment *segment);

/* Refuses unless the frame is at least as large as the visible part of the segment, and has the
 * segment's number of samples and bit depth. */
bool tv_frame_covers(const tv_page *page, const tv_tiff_segment *segment,
                     const tv_jpeg_frame *frame);

/* The BitsPerSample of one sample. */
static inline uint16_t tv_page_bits(const tv_page *page, uint16_t sample)
{
    const bool own = page->depths && sample < page->layout.samples_per_pixel;
    return own ? page->depths[sample] : page->layout.bits_per_sample;
}

/* The PhotometricInterpretation that describes the page's raw rows, or TV_NO_PHOTOMETRIC if TIFF
 * has no number for their colours. */
uint16_t tv_page_photometric(const tv_page *page);

/* The SampleFormat of one sample. */
uint16_t tv_page_format(const tv_page *page, uint16_t sample);

/* Charges for decoding the whole page, or refuses at a limit. The size of all the stored samples,
 * with the padding of tiles, counts against max_output. `output_size` counts instead if it is
 * larger. */
bool tv_charge_page(const tv_page *page, uint64_t output_size);

/* Whether the page is YCbCr with the YCbCrCoefficients and ReferenceBlackWhite that JFIF uses. */
bool tv_is_jfif_ycbcr(const tv_page *page);

/* Reads the first `count` numbers of a tag into `values`. If the tag is missing or has fewer,
 * `values` is left as it was. `count` is at most TV_MAX_TAG_REALS. */
enum { TV_MAX_TAG_REALS = 6 };
void tv_tag_reals(const tv_tiff_ifd *ifd, uint16_t tag, double *values, size_t count);

static inline uint16_t tv_samples_in_segment(const tv_page *page)
{
    return page->layout.planar ? 1 : page->layout.samples_per_pixel;
}

#endif
