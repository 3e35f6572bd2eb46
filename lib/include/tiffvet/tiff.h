/* TIFF 6.0 and BigTIFF, with Technical Note 2 and Adobe's notes. core.h gives the conventions that
 * hold for every function. */
#ifndef TIFFVET_TIFF_H
#define TIFFVET_TIFF_H

#include <tiffvet/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Checks every directory, layout and segment. It does not look inside Photoshop's tags or JPEG
 * thumbnails; tv_check does. */
TV_API tv_verdict tv_tiff_check(tv_context *ctx, tv_span file);

/* ---- Directories ---- */

typedef struct tv_tiff {
    tv_span file; /* offsets in the TIFF count from its start */
    tv_byte_order order;
    bool big; /* BigTIFF */
    uint64_t first_ifd;
} tv_tiff;

TV_API bool tv_tiff_parse_header(tv_context *ctx, tv_span file, tv_tiff *tiff);

/* It decides what the tag numbers mean. */
typedef enum tv_tiff_ifd_kind {
    TV_IFD_IMAGE = 0, /* in the main chain */
    TV_IFD_SUB = 1,
    TV_IFD_EXIF = 2,
    TV_IFD_GPS = 3,
    TV_IFD_INTEROP = 4,
    TV_IFD_MPF = 5
} tv_tiff_ifd_kind;

typedef struct tv_tiff_ifd {
    tv_tiff tiff;
    tv_tiff_ifd_kind kind;
    uint64_t offset;
    uint64_t next; /* the offset of the next IFD, or 0 */
    size_t entry_count;
    tv_span entries;
    tv_span bytes; /* the count, the entries and the next offset */
} tv_tiff_ifd;

/* One IFD. A chain of them can loop, so follow chains with tv_tiff_walk. */
TV_API bool tv_tiff_parse_ifd(tv_context *ctx, const tv_tiff *tiff, uint64_t offset,
                              tv_tiff_ifd_kind kind, tv_tiff_ifd *ifd);

/* Where an IFD keeps its picture. Later releases may add kinds. */
typedef enum tv_tiff_content {
    TV_CONTENT_NONE = 0,
    TV_CONTENT_PREVIEW = 1, /* only a JPEG stream of no stated size, which readers do not show */
    TV_CONTENT_STREAM = 2,  /* an old-style JPEG stream of a stated size, with no strips or tiles */
    TV_CONTENT_SEGMENTS = 3 /* strips or tiles */
} tv_tiff_content;

/* What an IFD is. A page and a sub-image are image data, where a fault makes the file invalid. */
typedef enum tv_tiff_role {
    TV_ROLE_METADATA =
        0,               /* an Exif, GPS, Interop or MPF IFD, or a SubIFD that describes no image */
    TV_ROLE_PREVIEW = 1, /* a SubIFD whose content is TV_CONTENT_PREVIEW */
    TV_ROLE_SUB_IMAGE = 2,
    TV_ROLE_PAGE = 3 /* every IFD of the main chain, whatever it holds */
} tv_tiff_role;

/* Both look only at the IFD's own kind and tags. They cannot fail, and record no finding. */
TV_API tv_tiff_content tv_tiff_content_of(const tv_tiff_ifd *ifd);
TV_API tv_tiff_role tv_tiff_role_of(const tv_tiff_ifd *ifd);

/* Returns false to end the walk. It may use the context, and may keep a copy of `*ifd`. */
typedef bool tv_tiff_visitor(void *user, const tv_tiff_ifd *ifd);

/* Visits each IFD: one of the main chain, then its SubIFDs and its Exif, GPS and Interop IFDs, then
 * the next. An IFD of the main chain comes as a page, even if a SubIFDs link leads to it first.
 * None comes twice, unless once as metadata and once as an image. It allocates, to find cycles, so
 * it needs a context. False if the visitor or a limit ended the walk; a broken link is a finding,
 * and ends only its own chain. */
TV_API bool tv_tiff_walk(tv_context *ctx, const tv_tiff *tiff, tv_tiff_visitor *visitor,
                         void *user);

/* ---- Entries and their values ---- */

enum {
    TV_TYPE_BYTE = 1,
    TV_TYPE_ASCII = 2,
    TV_TYPE_SHORT = 3,
    TV_TYPE_LONG = 4,
    TV_TYPE_RATIONAL = 5,
    TV_TYPE_SBYTE = 6,
    TV_TYPE_UNDEFINED = 7,
    TV_TYPE_SSHORT = 8,
    TV_TYPE_SLONG = 9,
    TV_TYPE_SRATIONAL = 10,
    TV_TYPE_FLOAT = 11,
    TV_TYPE_DOUBLE = 12,
    TV_TYPE_IFD = 13,
    TV_TYPE_LONG8 = 16,
    TV_TYPE_SLONG8 = 17,
    TV_TYPE_IFD8 = 18,
    TV_TYPE_UTF8 = 129 /* Exif 3.0: text that ends with a NUL, as ASCII does */
};

/* The tags that the library acts on. tv_tiff_tag_name knows many more. */
enum {
    TV_TAG_NEW_SUBFILE_TYPE = 254,
    TV_TAG_IMAGE_WIDTH = 256,
    TV_TAG_IMAGE_LENGTH = 257,
    TV_TAG_BITS_PER_SAMPLE = 258,
    TV_TAG_COMPRESSION = 259,
    TV_TAG_PHOTOMETRIC = 262,
    TV_TAG_FILL_ORDER = 266,
    TV_TAG_IMAGE_DESCRIPTION = 270,
    TV_TAG_STRIP_OFFSETS = 273,
    TV_TAG_ORIENTATION = 274,
    TV_TAG_SAMPLES_PER_PIXEL = 277,
    TV_TAG_ROWS_PER_STRIP = 278,
    TV_TAG_STRIP_BYTE_COUNTS = 279,
    TV_TAG_MIN_SAMPLE_VALUE = 280,
    TV_TAG_MAX_SAMPLE_VALUE = 281,
    TV_TAG_X_RESOLUTION = 282,
    TV_TAG_Y_RESOLUTION = 283,
    TV_TAG_PLANAR_CONFIGURATION = 284,
    TV_TAG_GRAY_RESPONSE_CURVE = 291,
    TV_TAG_T4_OPTIONS = 292,
    TV_TAG_T6_OPTIONS = 293,
    TV_TAG_RESOLUTION_UNIT = 296,
    TV_TAG_TRANSFER_FUNCTION = 301,
    TV_TAG_DATE_TIME = 306,
    TV_TAG_PREDICTOR = 317,
    TV_TAG_WHITE_POINT = 318,
    TV_TAG_PRIMARY_CHROMATICITIES = 319,
    TV_TAG_COLOR_MAP = 320,
    TV_TAG_TILE_WIDTH = 322,
    TV_TAG_TILE_LENGTH = 323,
    TV_TAG_TILE_OFFSETS = 324,
    TV_TAG_TILE_BYTE_COUNTS = 325,
    TV_TAG_SUB_IFDS = 330,
    TV_TAG_INK_SET = 332,
    TV_TAG_INK_NAMES = 333,
    TV_TAG_NUMBER_OF_INKS = 334,
    TV_TAG_DOT_RANGE = 336,
    TV_TAG_EXTRA_SAMPLES = 338,
    TV_TAG_SAMPLE_FORMAT = 339,
    TV_TAG_JPEG_TABLES = 347,
    TV_TAG_JPEG_PROC = 512,
    TV_TAG_JPEG_INTERCHANGE_FORMAT = 513,
    TV_TAG_JPEG_INTERCHANGE_FORMAT_LENGTH = 514,
    TV_TAG_JPEG_RESTART_INTERVAL = 515,
    TV_TAG_JPEG_Q_TABLES = 519,
    TV_TAG_JPEG_DC_TABLES = 520,
    TV_TAG_JPEG_AC_TABLES = 521,
    TV_TAG_YCBCR_COEFFICIENTS = 529,
    TV_TAG_YCBCR_SUBSAMPLING = 530,
    TV_TAG_YCBCR_POSITIONING = 531,
    TV_TAG_REFERENCE_BLACK_WHITE = 532,
    TV_TAG_DATA_TYPE = 32996,
    TV_TAG_IMAGE_DEPTH = 32997,
    TV_TAG_TILE_DEPTH = 32998,
    TV_TAG_PHOTOSHOP = 34377,
    TV_TAG_EXIF_IFD = 34665,
    TV_TAG_ICC_PROFILE = 34675,
    TV_TAG_GPS_IFD = 34853,
    TV_TAG_DATE_TIME_ORIGINAL = 36867,
    TV_TAG_DATE_TIME_DIGITIZED = 36868,
    TV_TAG_IMAGE_SOURCE_DATA = 37724,
    TV_TAG_INTEROP_IFD = 40965,
    TV_TAG_MP_ENTRY = 45058,
    TV_TAG_DNG_VERSION = 50706
};

typedef struct tv_tiff_entry {
    uint16_t tag;
    uint16_t type;
    uint64_t count;
    tv_tiff_ifd_kind kind; /* of its IFD */
    tv_byte_order order;
    tv_span bytes; /* the entry itself: 12 bytes, or 20 in BigTIFF */
    bool readable; /* the type is known and the value lies in the file */
    tv_span value; /* empty unless readable */
} tv_tiff_entry;

/* False only past the last entry. One that cannot be read is a finding, and comes back with
 * `readable` false. */
TV_API bool tv_tiff_entry_at(tv_context *ctx, const tv_tiff_ifd *ifd, size_t index,
                             tv_tiff_entry *entry);

/* The first entry with this tag, by a linear search. If there is none, `*entry` is zeroed. */
TV_API bool tv_tiff_find(const tv_tiff_ifd *ifd, uint16_t tag, tv_tiff_entry *entry);

/* The first value of that entry, or `fallback` if it has none that is an unsigned integer. */
TV_API uint64_t tv_tiff_number(const tv_tiff_ifd *ifd, uint16_t tag, uint64_t fallback);

typedef struct tv_tiff_rational {
    int64_t numerator;
    int64_t denominator; /* may be 0 */
} tv_tiff_rational;

/* Value number `index`. False, with `*value` untouched, if there is no such value or it is not of
 * this kind. The integer getters take any integer type whose value fits; tv_tiff_get_real takes
 * every numeric type, and refuses a zero denominator. */
TV_API bool tv_tiff_get_unsigned(const tv_tiff_entry *entry, uint64_t index, uint64_t *value);
TV_API bool tv_tiff_get_signed(const tv_tiff_entry *entry, uint64_t index, int64_t *value);
TV_API bool tv_tiff_get_rational(const tv_tiff_entry *entry, uint64_t index,
                                 tv_tiff_rational *value);
TV_API bool tv_tiff_get_real(const tv_tiff_entry *entry, uint64_t index, double *value);

/* An ASCII or UTF-8 value up to its first NUL. The bytes are the file's: escape them before
 * printing. */
TV_API bool tv_tiff_get_text(const tv_tiff_entry *entry, tv_span *text);

/* Names such as "ImageWidth", "SHORT", "LZW" and "YCbCr". NULL for a number that has none. */
TV_API const char *tv_tiff_tag_name(tv_tiff_ifd_kind kind, uint16_t tag);
TV_API const char *tv_tiff_type_name(uint16_t type);
TV_API const char *tv_tiff_compression_name(uint16_t compression);
TV_API const char *tv_tiff_photometric_name(uint16_t photometric);

/* ---- The image of an IFD ---- */

enum {
    TV_COMPRESSION_NONE = 1,
    TV_COMPRESSION_CCITT_RLE = 2,
    TV_COMPRESSION_CCITT_T4 = 3,
    TV_COMPRESSION_CCITT_T6 = 4,
    TV_COMPRESSION_LZW = 5,
    TV_COMPRESSION_OLD_JPEG = 6,
    TV_COMPRESSION_JPEG = 7,
    TV_COMPRESSION_DEFLATE = 8,
    TV_COMPRESSION_PACKBITS = 32773,
    TV_COMPRESSION_OLD_DEFLATE = 32946,
    TV_COMPRESSION_LOSSY_DNG = 34892
};

/* How the strips or tiles of a codec are verified and read. Later releases may add kinds. */
typedef enum tv_tiff_codec_kind {
    TV_CODEC_UNVERIFIED = 0, /* only its name is known */
    TV_CODEC_BYTES = 1,      /* tv_tiff_read_segment gives the bytes of a segment */
    TV_CODEC_JPEG = 2,       /* each segment is a JPEG stream, which may rely on JPEGTables */
    TV_CODEC_OLD_JPEG = 3    /* the parts of a JPEG stream may be spread over tags and segments */
} tv_tiff_codec_kind;

/* A compression scheme. These belong to the library, and later releases may add fields. */
typedef struct tv_tiff_codec {
    uint16_t compression; /* the value of the Compression tag */
    const char *name;
    tv_tiff_codec_kind kind;
    bool bilevel_only;    /* it holds only samples of one bit, one to a pixel or to a plane */
    bool takes_predictor; /* the Predictor tag applies; false if the kind is unverified */
} tv_tiff_codec;

/* The scheme with this value of the Compression tag, or NULL if it is not known. */
TV_API const tv_tiff_codec *tv_tiff_find_codec(uint16_t compression);

/* Each known scheme in turn, counting from 0. NULL past the last. */
TV_API const tv_tiff_codec *tv_tiff_codec_at(size_t index);

enum {
    TV_PHOTOMETRIC_WHITE_IS_ZERO = 0,
    TV_PHOTOMETRIC_BLACK_IS_ZERO = 1,
    TV_PHOTOMETRIC_RGB = 2,
    TV_PHOTOMETRIC_PALETTE = 3,
    TV_PHOTOMETRIC_MASK = 4,
    TV_PHOTOMETRIC_SEPARATED = 5,
    TV_PHOTOMETRIC_YCBCR = 6,
    TV_PHOTOMETRIC_CIELAB = 8,
    TV_PHOTOMETRIC_ICCLAB = 9
};

enum { TV_SAMPLE_UNSIGNED = 1, TV_SAMPLE_SIGNED = 2, TV_SAMPLE_FLOAT = 3 };

enum { TV_PREDICTOR_NONE = 1, TV_PREDICTOR_HORIZONTAL = 2, TV_PREDICTOR_FLOAT = 3 };

/* Defaults are filled in, and no size worked out from these fields overflows 64 bits. */
typedef struct tv_tiff_layout {
    tv_tiff_ifd ifd;
    uint32_t width, height;
    uint16_t samples_per_pixel;
    uint16_t color_samples;   /* the rest are extra samples */
    uint16_t bits_per_sample; /* of the first sample, 1 to 128 */
    bool mixed_depth;         /* the samples differ in depth: see `bits` */
    uint32_t bits_per_pixel;
    uint16_t sample_format;
    uint16_t photometric; /* inferred if the tag is missing */
    uint16_t compression;
    uint16_t predictor;   /* TV_PREDICTOR_NONE if the codec is known to take none */
    uint32_t fax_options; /* T4Options or T6Options */
    bool reversed_bits;   /* FillOrder 2 */
    bool planar;          /* false if there is only one sample */
    bool tiled;
    /* Of the second and third samples; 1 unless YCbCr. A JPEG frame's own factors come first. */
    uint8_t subsampling_h, subsampling_v;

    uint32_t segment_width, segment_height; /* of a whole strip or tile, in pixels */
    uint32_t segments_across, segments_down;
    uint64_t segment_count; /* across * down, times the samples if planar */

    /* Zeroed where the IFD has none. */
    tv_tiff_entry bits, offsets, byte_counts, color_map, jpeg_tables;

    uint64_t reserved[8]; /* for later releases */
} tv_tiff_layout;

TV_API bool tv_tiff_parse_layout(tv_context *ctx, const tv_tiff_ifd *ifd, tv_tiff_layout *layout);

/* A strip or a tile. */
typedef struct tv_tiff_segment {
    uint64_t index;
    uint16_t plane; /* 0 unless planar */
    uint32_t x, y;  /* of its top left pixel in the image */
    /* What it stores: padding to a tile or to the subsampling factors counts, the last strip is
     * shorter, and a subsampled plane is smaller. */
    uint32_t width, height;
    uint16_t bits_per_sample;
    /* Decompressed bytes. In chunky subsampled data a row is one of data units, which covers
     * subsampling_v rows of pixels. Any segment may be the largest, and a tiny file can claim
     * more than a size_t holds: bound each before you allocate. */
    uint64_t row_size;
    uint64_t size;
    bool absent;          /* never written: its offset and byte count are 0 */
    tv_span data;         /* as stored, and as far as the file goes */
    uint64_t reserved[2]; /* for later releases */
} tv_tiff_segment;

/* `index` is below layout->segment_count. False, with an error, for a segment that has no bytes in
 * the file; the others are still there to be read. */
TV_API bool tv_tiff_segment_at(tv_context *ctx, const tv_tiff_layout *layout, uint64_t index,
                               tv_tiff_segment *segment);

/* Verifies and decompresses a segment whose codec is of the kind TV_CODEC_BYTES, into the
 * first `segment->size` bytes of `out`, or as many as it has. The bytes are in the file's byte
 * order, with the predictor still applied; an absent segment gives zeros. False on an error, at a
 * limit, for compressed data with `quick`, and for any other codec. decode.h gives pixels. */
TV_API bool tv_tiff_read_segment(tv_context *ctx, const tv_tiff_layout *layout,
                                 const tv_tiff_segment *segment, tv_buffer out);

/* ---- ImageJ stacks ---- */

/* ImageJ writes a large stack with an IFD for its first plane only. The other planes follow that
 * one's samples, with nothing between, and have the same layout.
 *
 * `pages` is the number of IFDs in the main chain. If the file is a stack of more planes than that,
 * and has them all, this returns their number and sets `*plane` to the samples of the first. Plane
 * n then begins n * plane->size bytes later. Otherwise, at a limit, and for a NULL context, it
 * returns 0 and leaves `*plane` as it was. */
TV_API uint64_t tv_tiff_find_stack(tv_context *ctx, const tv_tiff *tiff, uint64_t pages,
                                   tv_span *plane);

/* ---- Old-style JPEG (Compression 6) ---- */

/* Whether the IFD's image is one whole JPEG stream. If so, `*stream` is that part of the file; its
 * frame may differ in size from the tags, as tiff.old-jpeg.frame-size says. The stream is found,
 * but not checked. False for an image in pieces, for another codec, at a limit and for a NULL
 * context. */
TV_API bool tv_tiff_find_whole_jpeg(tv_context *ctx, const tv_tiff_ifd *ifd, tv_span *stream);

enum { TV_TIFF_JPEG_HEADER_ROOM = 16384 };

/* For an image that is not one whole stream: writes to `out` an ordinary JPEG stream of one strip
 * or tile, made from its scan data and from the image's header or tags, and returns its size. This
 * is the stream that tv_tiff_check verifies, but it is not checked here. Its frame covers as much
 * of the segment as lies in the image, and may be larger.
 *
 * `out` needs room for `segment->data.size` + TV_TIFF_JPEG_HEADER_ROOM bytes. The result is 0, with
 * no finding, if it has less, or for an absent segment, another codec or a NULL context. It is 0,
 * with a finding, if the pieces do not make a stream, or at a limit. */
TV_API size_t tv_tiff_assemble_jpeg(tv_context *ctx, const tv_tiff_layout *layout,
                                    const tv_tiff_segment *segment, tv_buffer out);

#ifdef __cplusplus
}
#endif

#endif
