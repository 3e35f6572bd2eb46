/* Runs the reference decoders, libjpeg-turbo, libtiff and zlib, on a buffer. Each runs in this
 * process, with bounded memory and work. Nothing here uses libtiffvet or prints. */
#ifndef REGRESS_REFERENCE_H
#define REGRESS_REFERENCE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* From best to worst. */
typedef enum reference_outcome {
    REFERENCE_CLEAN,     /* decoded with no complaint */
    REFERENCE_WARNS,     /* decoded, with a warning */
    REFERENCE_FAILS,     /* an error */
    REFERENCE_TOO_LARGE, /* stopped at the caller's limit, so it says nothing about the file */
} reference_outcome;

enum { REFERENCE_MESSAGE_SIZE = 256, REFERENCE_MAX_COMPLAINTS = 32 };

typedef struct reference_complaint {
    uint64_t page; /* of a TIFF; a SubIFD belongs to the page above it */
    char message[REFERENCE_MESSAGE_SIZE];
} reference_complaint;

typedef struct reference_result {
    reference_outcome outcome;
    unsigned warnings;
    char message[REFERENCE_MESSAGE_SIZE]; /* the first of the worst kind, in printable ASCII */
    /* Every warning and error, except those that differ from an earlier one only in their
     * numbers. */
    reference_complaint complaints[REFERENCE_MAX_COMPLAINTS];
    size_t complaint_count;
    uint64_t page; /* for the complaints that are recorded next */
} reference_result;

/* "clean", "warns", "fails" or "too-large". */
const char *reference_outcome_name(reference_outcome outcome);

/* Makes `result` at least as bad as `outcome`. */
void reference_record(reference_result *result, reference_outcome outcome, const char *message);

/* ---- libjpeg-turbo ---- */

enum { REFERENCE_MAX_COMPONENTS = 10, REFERENCE_SLOTS = 4 };

typedef struct reference_huffman_table {
    bool defined;
    uint8_t counts[16];
    uint8_t symbols[256];
} reference_huffman_table;

/* The values in force at the first scan. All zero if the header could not be read. */
typedef struct reference_jpeg_header {
    uint32_t width, height;
    unsigned precision, component_count;
    bool progressive, arithmetic;
    struct {
        unsigned id, h, v, quant_table;
    } components[REFERENCE_MAX_COMPONENTS];
    unsigned restart_interval;
    bool quant_defined[REFERENCE_SLOTS];
    uint16_t quant[REFERENCE_SLOTS][64];                 /* in zig-zag order */
    reference_huffman_table huffman[2][REFERENCE_SLOTS]; /* DC, then AC */
    bool jfif;
    unsigned density_unit, x_density, y_density;
} reference_jpeg_header;

/* Decodes every scan. `limit` bounds the number of samples in the image, and so keeps the memory to
 * about twice that many bytes. `header` may be NULL. */
reference_result reference_jpeg(const uint8_t *data, size_t size, uint64_t limit,
                                reference_jpeg_header *header);

/* ---- libtiff ---- */

struct tiff; /* libtiff's TIFF */

typedef struct reference_directory {
    uint64_t offset; /* in the file */
    uint64_t page;
    bool is_sub_ifd; /* it is under that page, and is not the page itself */
} reference_directory;

/* Either function may be NULL. */
typedef struct reference_tiff_visitor {
    /* Each image directory, before its segments. */
    void (*directory)(void *user, struct tiff *tiff, const reference_directory *where);
    /* Each strip or tile that was read without a complaint. */
    void (*segment)(void *user, uint64_t index, const uint8_t *samples, size_t size);
    void *user;
} reference_tiff_visitor;

/* Reads every strip and tile of the main chain of directories, and then of every SubIFD. `limit`
 * bounds the bytes decoded, and any one allocation. `visitor` may be NULL. */
reference_result reference_tiff(const uint8_t *data, size_t size, uint64_t limit,
                                const reference_tiff_visitor *visitor);

/* ---- zlib ---- */

typedef struct reference_inflated {
    size_t consumed, produced;
} reference_inflated;

/* Inflates one zlib stream as far as its Adler-32, with the window that it declares. More than
 * `capacity` bytes of output is REFERENCE_TOO_LARGE. */
reference_result reference_zlib(const uint8_t *data, size_t size, uint8_t *out, size_t capacity,
                                reference_inflated *sizes);

/* Runs reference_zlib on each Deflate strip and tile that libtiff finds in a TIFF, since libtiff
 * itself may stop before the Adler-32. It sets `*stream_count` to how many there were. */
reference_result reference_zlib_in_tiff(const uint8_t *data, size_t size, uint64_t limit,
                                        uint64_t *stream_count);

#endif
