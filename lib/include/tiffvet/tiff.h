/* TIFF 6.0 and BigTIFF, with Technical Note 2 and Adobe's notes.
 *
 * A TIFF is a header and a chain of image file directories (IFDs). An IFD is a list of entries,
 * each with a tag and its values. The tags describe one image, whose pixels are stored in strips or
 * tiles. "Segment" here means a strip or a tile.
 *
 * Nothing here gives the caller anything to free. Every span in a result is a view into the
 * caller's file, which must stay readable while the result is in use. */
#ifndef TIFFVET_TIFF_H
#define TIFFVET_TIFF_H

#include <tiffvet/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Checks every IFD of `file`, the layout of each image, and every strip and tile. It does not look
 * inside Photoshop's tags or JPEG thumbnails; tv_check does. It records what is wrong as findings,
 * and returns the context's verdict so far. Given a NULL context, it returns TV_UNVERIFIED. */
TV_API tv_verdict tv_tiff_check(tv_context *ctx, tv_span file);

/* ---- Directories ---- */

typedef struct tv_tiff {
    tv_span file; /* offsets in the TIFF count from its start */
    tv_byte_order order;
    bool big; /* BigTIFF */
    uint64_t first_ifd;
} tv_tiff;

/* Reads the header at the start of `file` into `*tiff`. Returns false, with a finding, if it is cut
 * short or is not a TIFF header; `*tiff` is then incomplete and must not be used. The context may
 * be NULL, and nothing is then recorded. */
TV_API bool tv_tiff_parse_header(tv_context *ctx, tv_span file, tv_tiff *tiff);

/* The kind of link that leads to an IFD. The kind decides what the IFD's tag numbers mean. */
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

/* Reads the IFD at `offset`, counted from the start of the TIFF, into `*ifd`. Returns false, with a
 * finding, if its entries do not lie between the header and the end of the file; `*ifd` then has no
 * entries. The context may be NULL, and nothing is then recorded.
 *
 * A chain of IFDs can loop, so use tv_tiff_walk instead of following `next` yourself. */
TV_API bool tv_tiff_parse_ifd(tv_context *ctx, const tv_tiff *tiff, uint64_t offset,
                              tv_tiff_ifd_kind kind, tv_tiff_ifd *ifd);

/* Where an IFD keeps its picture. Later releases may add kinds. */
typedef enum tv_tiff_content {
    TV_CONTENT_NONE = 0,
    TV_CONTENT_PREVIEW = 1, /* only a JPEG stream of no stated size, which readers do not show */
    TV_CONTENT_STREAM = 2,  /* an old-style JPEG stream of a stated size, with no strips or tiles */
    TV_CONTENT_SEGMENTS = 3 /* strips or tiles */
} tv_tiff_content;

/* What an IFD is. Pages and sub-images are image data, so a fault in one makes the file invalid. */
typedef enum tv_tiff_role {
    /* An Exif, GPS, Interop or MPF IFD, or a SubIFD that describes no image. */
    TV_ROLE_METADATA = 0,
    TV_ROLE_PREVIEW = 1, /* a SubIFD whose content is TV_CONTENT_PREVIEW */
    TV_ROLE_SUB_IMAGE = 2,
    TV_ROLE_PAGE = 3 /* every IFD of the main chain, whatever it holds */
} tv_tiff_role;

/* Returns where the IFD keeps its picture, judging only by the IFD's own kind and tags. It cannot
 * fail. */
TV_API tv_tiff_content tv_tiff_content_of(const tv_tiff_ifd *ifd);

/* Returns what the IFD is, judging only by its own kind and tags. It cannot fail. */
TV_API tv_tiff_role tv_tiff_role_of(const tv_tiff_ifd *ifd);

/* Called by tv_tiff_walk for each IFD. It returns true to go on, or false to end the walk. It may
 * use the walk's context. The pointer `ifd` is good only during the call, but a copy of `*ifd` may
 * be kept. */
typedef bool tv_tiff_visitor(void *user, const tv_tiff_ifd *ifd);

/* Calls `visitor` with `user` for each IFD: first a page of the main chain, then that page's
 * SubIFDs and its Exif, GPS and Interop IFDs, and then the next page. An IFD of the main chain is
 * visited as a page, even if a SubIFDs link leads to it first. Each IFD is visited once, except
 * that one which was visited as metadata may be visited a second time if another link makes it an
 * image or a SubIFD.
 *
 * Returns false if the visitor ended the walk, if the context has reached a limit, or if the
 * context is NULL: the walk needs one for the memory with which it finds loops. A broken link is a
 * finding and ends its own chain, but does not make the result false. */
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
    tv_tiff_ifd_kind kind; /* the kind of the IFD that holds the entry */
    tv_byte_order order;
    tv_span bytes; /* the entry itself: 12 bytes, or 20 in BigTIFF */
    bool readable; /* the type is known and the value lies in the file */
    tv_span value; /* empty unless readable */
} tv_tiff_entry;

/* Reads entry number `index` of the IFD, counting from 0, into `*entry`. Returns false, with no
 * finding and an empty `*entry`, only if the IFD has no such entry. If the entry's type is unknown
 * or its value lies outside the file, this records a finding and returns true with `readable`
 * false. The context may be NULL, and nothing is then recorded. */
TV_API bool tv_tiff_entry_at(tv_context *ctx, const tv_tiff_ifd *ifd, size_t index,
                             tv_tiff_entry *entry);

/* Reads the first entry that has this tag into `*entry`, by a linear search. Returns false, and
 * zeroes `*entry`, if there is none. */
TV_API bool tv_tiff_find(const tv_tiff_ifd *ifd, uint16_t tag, tv_tiff_entry *entry);

/* Returns the first value of the first entry that has this tag. Returns `fallback` if there is no
 * such entry, or if that value is missing, negative or not an integer. */
TV_API uint64_t tv_tiff_number(const tv_tiff_ifd *ifd, uint16_t tag, uint64_t fallback);

typedef struct tv_tiff_rational {
    int64_t numerator;
    int64_t denominator; /* may be 0 */
} tv_tiff_rational;

/* Sets `*value` to the entry's value number `index`, counting from 0. The entry may have any
 * integer type. Returns false, with `*value` untouched, if there is no such value, or it is
 * negative or not an integer. */
TV_API bool tv_tiff_get_unsigned(const tv_tiff_entry *entry, uint64_t index, uint64_t *value);

/* Sets `*value` to the entry's value number `index`. The entry may have any integer type. Returns
 * false, with `*value` untouched, if there is no such value, or it is above INT64_MAX or not an
 * integer. */
TV_API bool tv_tiff_get_signed(const tv_tiff_entry *entry, uint64_t index, int64_t *value);

/* Sets `*value` to the entry's value number `index`. Returns false, with `*value` untouched, if
 * there is no such value, or the type is neither RATIONAL nor SRATIONAL. */
TV_API bool tv_tiff_get_rational(const tv_tiff_entry *entry, uint64_t index,
                                 tv_tiff_rational *value);

/* Sets `*value` to the entry's value number `index`, which may be an integer, a fraction or a
 * floating-point number (NaN and infinity included). Returns false, with `*value` untouched, if
 * there is no such value, or it is not a number, or it is a fraction whose denominator is 0. */
TV_API bool tv_tiff_get_real(const tv_tiff_entry *entry, uint64_t index, double *value);

/* Sets `*text` to an ASCII or UTF-8 value, up to but not including its first NUL. The bytes are the
 * file's own, so escape them before printing. Returns false, with `*text` untouched, if the entry
 * has another type or is not readable. */
TV_API bool tv_tiff_get_text(const tv_tiff_entry *entry, tv_span *text);

/* Returns the name that the tag has in this kind of IFD, such as "ImageWidth", as a static string.
 * Returns NULL for a tag that is not known. */
TV_API const char *tv_tiff_tag_name(tv_tiff_ifd_kind kind, uint16_t tag);

/* Returns a static name such as "SHORT", or NULL for a type that is not defined. */
TV_API const char *tv_tiff_type_name(uint16_t type);

/* Returns a static name such as "LZW", or NULL for a Compression value that is not known. */
TV_API const char *tv_tiff_compression_name(uint16_t compression);

/* Returns a static name such as "YCbCr", or NULL for a PhotometricInterpretation value that is not
 * known. */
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
    TV_COMPRESSION_LOSSY_DNG = 34892,
    TV_COMPRESSION_LZMA = 34925,
    TV_COMPRESSION_OLD_ZSTANDARD = 34926,
    TV_COMPRESSION_ZSTANDARD = 50000
};

/* How the strips or tiles of a codec are verified and read. Later releases may add kinds. */
typedef enum tv_tiff_codec_kind {
    TV_CODEC_UNVERIFIED = 0, /* only its name is known */
    TV_CODEC_BYTES = 1,      /* tv_tiff_read_segment gives the bytes of a segment */
    TV_CODEC_JPEG = 2,       /* each segment is a JPEG stream, which may rely on JPEGTables */
    TV_CODEC_OLD_JPEG = 3    /* the parts of a JPEG stream may be spread over tags and segments */
} tv_tiff_codec_kind;

/* A compression scheme. Only the library makes these structs, and later releases may add fields. */
typedef struct tv_tiff_codec {
    uint16_t compression; /* the value of the Compression tag */
    const char *name;
    tv_tiff_codec_kind kind;
    bool bilevel_only;    /* each pixel must be one bit, or one bit in each plane */
    bool takes_predictor; /* the Predictor tag applies; false if the kind is unverified */
    /* The name of the library that usually decompresses this codec, such as "libzstd". Such a codec
     * is read only through a tv_unpacker. It is NULL for every other codec, whether libtiffvet
     * reads that codec itself or not at all. */
    const char *library;
} tv_tiff_codec;

/* Returns the scheme that has this value of the Compression tag, or NULL if it is not known. The
 * result is static. */
TV_API const tv_tiff_codec *tv_tiff_find_codec(uint16_t compression);

/* Returns known scheme number `index`, counting from 0, or NULL past the last. The result is
 * static. */
TV_API const tv_tiff_codec *tv_tiff_codec_at(size_t index);

/* ---- Codecs that need another library ---- */

/* The task of decompressing one strip or tile, which libtiffvet hands to an unpacker. The job
 * belongs to libtiffvet, and lasts until the unpacker returns. Later releases may add fields.
 *
 * The unpacker gets its input and memory, and hands over its output, by calling the four functions
 * below, each with this job as the first argument. Once one of them has failed, the unpacker must
 * return at once, with TV_UNPACK_STOPPED. */
typedef struct tv_unpack_job {
    const tv_tiff_codec *codec;
    size_t stream_size; /* the number of compressed bytes */
    /* The most bytes that `deliver` accepts in all. The unpacker therefore never has to remember
     * more output than this, whatever size of window the stream declares. */
    uint64_t most_output;

    /* Copies `into.size` bytes of the stream, from `offset` on, into the unpacker's buffer `into`.
     * Returns false if the stream has fewer bytes than that, or if a limit is reached. The unpacker
     * sees only such copies, so it is safe from an input that changes while it is read. */
    bool (*fetch)(struct tv_unpack_job *job, size_t offset, tv_buffer into);
    /* Returns `size` bytes of working memory, aligned as by malloc and with unspecified contents.
     * Returns NULL if a limit, such as max_memory, is reached or the allocator fails. The memory
     * belongs to libtiffvet, and lasts until this is called again or the job ends, so ask for all
     * that is needed in one call. */
    void *(*workspace)(struct tv_unpack_job *job, size_t size);
    /* Counts `work` steps, of about a nanosecond each, against max_work. Returns false if a limit
     * is reached. `fetch` and `deliver` charge for their own copying, so leave that out. */
    bool (*charge)(struct tv_unpack_job *job, uint64_t work);
    /* Hands over the next bytes of output, which need last only during the call, and counts them
     * against max_inflated. Returns false if a limit is reached, or if the output so far is more
     * than `most_output`. */
    bool (*deliver)(struct tv_unpack_job *job, tv_span bytes);
} tv_unpack_job;

/* How the reading of a stream ended. */
typedef enum tv_unpack_end {
    TV_UNPACK_STOPPED = 0,      /* one of the job's functions failed */
    TV_UNPACK_UNSUPPORTED = 1,  /* the stream may be legal, but this unpacker cannot read it */
    TV_UNPACK_CORRUPT = 2,      /* the stream breaks the rules of its format */
    TV_UNPACK_TRUNCATED = 3,    /* the bytes run out before the stream ends */
    TV_UNPACK_BAD_CHECKSUM = 4, /* the output is not what the stream's checksum says */
    TV_UNPACK_WHOLE = 5         /* one stream was read to its end, and is sound */
} tv_unpack_end;

typedef struct tv_unpack_result {
    tv_unpack_end end;
    /* Where the faulty bytes are, from the start of the stream. With TV_UNPACK_WHOLE, `offset` is
     * the number of bytes that the stream took, and `length` is ignored. */
    size_t offset, length;
    /* Why the stream is corrupt or unsupported, for the finding's message. It must be a static
     * string, or NULL. */
    const char *reason;
} tv_unpack_result;

/* A decompressor that the caller supplies in tv_options, for the codecs that have a `library`. It
 * remains the caller's, and must outlive the context. If the options have a job runner, it is
 * called on several threads at once. It must give the same output and charges whenever it is given
 * the same stream. Neither function may be NULL, and both are given `user`. */
typedef struct tv_unpacker {
    /* Returns true if `unpack` can read this codec. */
    bool (*supports)(void *user, const tv_tiff_codec *codec);
    /* Decompresses the first stream in the job's bytes, and returns how that ended. libtiffvet
     * makes the findings, and checks the size of the output and any bytes after the stream. */
    tv_unpack_result (*unpack)(void *user, tv_unpack_job *job);
    void *user;
} tv_unpacker;

/* Returns true if a check verifies data in this codec when its options have this unpacker. `codec`
 * must not be NULL. `unpacker` may be NULL, which stands for having none. */
TV_API bool tv_tiff_codec_is_available(const tv_tiff_codec *codec, const tv_unpacker *unpacker);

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

/* What an image's pixels are, and how they are cut into strips or tiles. Where a tag is absent, its
 * field holds the default. No size that is worked out from these fields overflows 64 bits. */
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
    bool planar;          /* each sample has its own segments; false for one sample */
    bool tiled;
    /* The factors by which Cb and Cr, the second and third samples, are subsampled. They are 1
     * unless the image is YCbCr. In JPEG data, a frame's own factors override them. */
    uint8_t subsampling_h, subsampling_v;

    uint32_t segment_width, segment_height; /* of a whole strip or tile, in pixels */
    uint32_t segments_across, segments_down;
    uint64_t segment_count; /* across * down, times the samples if planar */

    /* The entries for BitsPerSample, the segments' offsets and byte counts, ColorMap and
     * JPEGTables. Each is zeroed if the IFD lacks it, or if it has to be ignored. */
    tv_tiff_entry bits, offsets, byte_counts, color_map, jpeg_tables;

    uint64_t reserved[8]; /* for later releases */
} tv_tiff_layout;

/* Works out the layout of the IFD's image from its tags, into `*layout`. Returns false, with a
 * finding, if the tags do not describe an image in strips or tiles that can be read; `*layout` is
 * then incomplete and must not be used. The context may be NULL, and nothing is then recorded. */
TV_API bool tv_tiff_parse_layout(tv_context *ctx, const tv_tiff_ifd *ifd, tv_tiff_layout *layout);

/* A strip or a tile. */
typedef struct tv_tiff_segment {
    uint64_t index;
    uint16_t plane; /* 0 unless planar */
    uint32_t x, y;  /* of its top left pixel in the image */
    /* The size that is stored, in pixels. It includes any padding to a whole tile, and the padding
     * of a plane to a multiple of the subsampling factors. The last strip may be shorter than the
     * others, and a subsampled plane is smaller. */
    uint32_t width, height;
    uint16_t bits_per_sample;
    /* The bytes in one row, and in the whole segment, after decompression. If the samples are
     * subsampled and not planar, a row here is a row of data units (TIFF 6.0 section 21), which
     * covers subsampling_v rows of pixels. The first segment need not be the largest, and a tiny
     * file can claim more than a size_t holds, so check each segment's size before you allocate. */
    uint64_t row_size;
    uint64_t size;
    bool absent;          /* never written: its offset and byte count are 0 */
    tv_span data;         /* the stored bytes, cut off at the end of the file */
    uint64_t reserved[2]; /* for later releases */
} tv_tiff_segment;

/* Describes strip or tile number `index`, counting from 0, in `*segment`. An absent segment is not
 * a failure. The context may be NULL, and nothing is then recorded.
 *
 * Returns false, with an error, if the segment's offset or byte count is unusable or gives it no
 * bytes in the file. `*segment` then has its position and size but no usable data, and the other
 * segments can still be read. Returns false, with no finding and `*segment` untouched, if `index`
 * is not below layout->segment_count. */
TV_API bool tv_tiff_segment_at(tv_context *ctx, const tv_tiff_layout *layout, uint64_t index,
                               tv_tiff_segment *segment);

/* Verifies a segment whose codec is of the kind TV_CODEC_BYTES, and decompresses it into the
 * caller's buffer `out`. It writes `segment->size` bytes, or `out.size` if that is less. The bytes
 * are in the file's byte order, with the predictor still applied; use decode.h to get pixels. An
 * absent segment gives zeros.
 *
 * Returns false if the data has an error, if a limit is reached, if the data is compressed and the
 * option `quick` is set, if the codec is of another kind, if the options have no unpacker that can
 * read data which needs one, or if the context is NULL. `out` may then be partly written, and must
 * not be used. */
TV_API bool tv_tiff_read_segment(tv_context *ctx, const tv_tiff_layout *layout,
                                 const tv_tiff_segment *segment, tv_buffer out);

/* ---- ImageJ stacks ---- */

/* Finds the planes of an ImageJ stack. ImageJ writes a large stack with an IFD for its first plane
 * only. The other planes have the same layout, and follow the first plane's samples with nothing
 * between.
 *
 * `pages` is the number of IFDs in the main chain. If the file declares more planes than that, and
 * holds them all, this returns the number of planes and sets `*plane` to the samples of the first.
 * Plane n then begins n * plane->size bytes later. It returns 0, with `*plane` untouched, for any
 * other file, at a limit, and for a NULL context. It records no finding except for a limit. */
TV_API uint64_t tv_tiff_find_stack(tv_context *ctx, const tv_tiff *tiff, uint64_t pages,
                                   tv_span *plane);

/* ---- Old-style JPEG (Compression 6) ---- */

/* Returns true if the IFD's image is old-style JPEG that is stored as one whole JPEG stream, and
 * sets `*stream` to that part of the file. The stream is only found here, not checked. Its frame
 * may differ in size from the tags (see the rule tiff.old-jpeg.frame-size).
 *
 * Returns false, with `*stream` untouched, for an image in pieces, for another codec, for unusable
 * tags, at a limit, and for a NULL context. Faults in the image's layout are recorded as
 * findings. */
TV_API bool tv_tiff_find_whole_jpeg(tv_context *ctx, const tv_tiff_ifd *ifd, tv_span *stream);

/* The most bytes that tv_tiff_assemble_jpeg adds to a segment's data. */
enum { TV_TIFF_JPEG_HEADER_ROOM = 16384 };

/* Makes an ordinary JPEG stream of one strip or tile, for an old-style JPEG image that is not one
 * whole stream. It joins the segment's scan data to the image's JPEG header or tags, writes the
 * stream to the caller's buffer `out`, and returns its size. This is the stream that tv_tiff_check
 * verifies, but faults in its data are not reported here. Its frame covers as much of the segment
 * as lies in the image, and may be larger.
 *
 * `out` needs room for `segment->data.size` + TV_TIFF_JPEG_HEADER_ROOM bytes. The result is 0, with
 * no finding and `out` untouched, if `out` is smaller, if the segment is absent, for another codec,
 * and for a NULL context. The result is 0, with a finding, if the pieces do not make a stream or a
 * limit is reached; `out` may then be partly written. */
TV_API size_t tv_tiff_assemble_jpeg(tv_context *ctx, const tv_tiff_layout *layout,
                                    const tv_tiff_segment *segment, tv_buffer out);

#ifdef __cplusplus
}
#endif

#endif
