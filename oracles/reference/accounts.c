/* The references' complaints in tiffvet's terms. Nothing here excuses a file: a row holds only
 * where tiffvet has told the user the same thing, on the same page. The words are those of
 * libjpeg-turbo 2.1.5, libtiff 4.5.0 and zlib 1.2.13, and `|` stands between alternatives. */
#include "promise.h"

#include <string.h>

#define FAX_FAULTS                                                                                 \
    "Line length mismatch|Premature EO|Bad code word|Uncompressed data|Buffer overflow"
#define SHORT_READS                                                                                \
    "Read error|Seek error|Not enough data|Invalid strip byte count|Invalid tile byte count"
#define LZW_FAULTS                                                                                 \
    "Corrupted LZW table|Using code not yet|Wrong length of decoded|not terminated with EOI"
/* What follows where libtiff works out another size for a strip than the specification does. */
#define WRONG_SIZE SHORT_READS "|Decoding error|lack of data|Discarding|unexpected end|" LZW_FAULTS
#define NO_DIRECTORY                                                                               \
    "missing required|Cannot handle zero|Can not read TIFF directory|Failed to read "              \
    "directory|Sanity check on directory|Seek error accessing|Failed to allocate memory for to "   \
    "read TIFF directory"

static const char damage[] =
    "Corrupt JPEG data|Premature end|Inconsistent progression|Invalid progressive parameters|"
    "Unsupported marker type|Bogus marker length|Invalid JPEG file structure|was not defined|"
    "Decoding error|ZLib error|Error in ZSTD|Liblzma error|Discarding|lack of data|"
    "could not be read|Improper JPEG strip/tile size|Improper JPEG component count|"
    "Improper JPEG data precision|" FAX_FAULTS "|" SHORT_READS "|" LZW_FAULTS;

static const struct account {
    const char *rule;
    const char *complaints;
    const char *saying; /* what the finding's message must have, if the rule alone is too wide */
} accounts[] = {
    {"jpeg.data.leftover", "extraneous bytes", NULL},
    {"jpeg.marker.stray-bytes", "extraneous bytes|coded data is left over", NULL},
    {"jpeg.eoi.missing", "Premature end of JPEG file", NULL},
    /* libjpeg-turbo reads on into whatever stands in the place of EOI. */
    {"jpeg.eoi.missing",
     "extraneous bytes|coded data is left over|Unsupported marker type|Bogus marker length|"
     "Invalid JPEG file structure",
     "in place of EOI"},
    {"jpeg.dnl.redefines-height", "Corrupt JPEG data|Premature end of JPEG file", NULL},
    {"zlib.unfinished", "no end after exactly the samples|Decoding error|ZLib error", NULL},
    {"zlib.trailer.missing", "no end after exactly the samples|Decoding error|ZLib error", NULL},
    {"tiff.segment.surplus", "Discarding 1 bytes", NULL},
    {"tiff.segment.surplus", "Discarding", "too many rows"},
    {"tiff.codec.surplus-rows", "Discarding", NULL},
    {"tiff.segment.bloated",
     SHORT_READS "|Decoding error|lack of data|Corrupt JPEG data|Premature end|" FAX_FAULTS
                 "|" LZW_FAULTS,
     NULL},
    {"tiff.segment.count-past-end", SHORT_READS, NULL},
    /* These say in so many words that libtiff, which believes the tags, will misread the image. */
    {"tiff.old-jpeg.irregular", "Corrupt JPEG data|Premature end|could not be read|" SHORT_READS,
     NULL},
    {"tiff.jpeg.samples-from-frame", "Improper JPEG component count", NULL},
    {"tiff.lsm.byte-counts", SHORT_READS "|" LZW_FAULTS, NULL},

    {"reader.tiff.codec", "Compression scheme|compression support is not configured", NULL},
    {"reader.jpeg.lossless", "Unsupported JPEG process", NULL},
    {"reader.jpeg.12-bit", "Unsupported JPEG data precision", NULL},
    {"reader.jpeg.dnl", "Empty JPEG image", NULL},
    {"reader.jpeg.size", "Maximum supported image dimension", NULL},
    {"reader.jpeg.components", "Invalid component ID|Too many color components", NULL},
    {"reader.jpeg.sampling", "Fractional sampling", NULL},
    {"reader.tiff.jpeg-header", "unknown JFIF revision|Unknown Adobe color transform", NULL},
    {"reader.tiff.entry-count", "Sanity check on directory|Failed to read directory", NULL},
    {"reader.tiff.no-image", NO_DIRECTORY, NULL},
    {"reader.tiff.unknown-type",
     "Wrong data type|Incompatible type|custom tag|set_field_type|set_get_field_type", NULL},
    {"reader.tiff.empty-value", "Null count", NULL},
    {"reader.tiff.several-strings", "contains null byte in value", NULL},
    {"reader.tiff.dot-range", "incorrect count for field \"DotRange\"", NULL},
    {"reader.tiff.rows-per-strip", "Cannot handle zero number of strips", NULL},
    {"reader.tiff.color-map",
     "since BitsPerSample tag not found|Ignoring ColorMap|missing required \"Colormap\"", NULL},
    {"reader.tiff.mixed-samples", "Cannot handle different values per sample", NULL},
    {"reader.tiff.inks", "Sum of Photometric type-related color channels", NULL},
    {"reader.tiff.ycbcr-extra-samples",
     WRONG_SIZE "|"
                "Invalid td_samplesperpixel|Bogus JPEG colorspace|size exceeds expected|Cannot "
                "handle zero|Improper JPEG sampling|Computed scanline size "
                "is zero",
     NULL},
    {"reader.tiff.subsampled-planes", WRONG_SIZE, NULL},
    {"reader.tiff.subsampled-lab", "Improper JPEG sampling factors", NULL},
    {"reader.tiff.predictor", "\"Predictor\" not supported", NULL},
    {"reader.tiff.absent-segment", SHORT_READS "|Unable to auto-correct subsampling", NULL},
    {"reader.ccitt.short-row", FAX_FAULTS, NULL},
    {"reader.ccitt.runs", FAX_FAULTS, NULL},
};

static bool has_any(const char *message, const char *alternatives)
{
    while (*alternatives) {
        const size_t length = strcspn(alternatives, "|");
        for (const char *at = message; *at; at++)
            if (strncmp(at, alternatives, length) == 0)
                return true;
        alternatives += length + (alternatives[length] == '|');
    }
    return false;
}

bool reference_finds_damage(const reference_complaint *complaint)
{
    return has_any(complaint->message, damage);
}

static bool is_on_page(const tv_finding *finding, uint64_t page)
{
    for (size_t i = 0; i < finding->page_range_count; i++)
        if (finding->pages[i].first <= page && page <= finding->pages[i].last)
            return true;
    return finding->page_range_count == 0;
}

/* The references read no thumbnail and no further image, so what is wrong there explains nothing.
 */
static bool is_in_metadata(const tv_finding *finding)
{
    return has_any(finding->path, "thumbnail|image[|APP");
}

bool reference_is_accounted_for(const reference_complaint *complaint, const tv_context *ctx)
{
    const tv_finding *finding;
    for (size_t i = 0; (finding = tv_finding_at(ctx, i)); i++) {
        if (!is_on_page(finding, complaint->page))
            continue;
        for (size_t row = 0; row < sizeof accounts / sizeof *accounts; row++) {
            const struct account *account = &accounts[row];
            if (strcmp(finding->rule->id, account->rule) == 0 &&
                has_any(complaint->message, account->complaints) &&
                (!account->saying || strstr(finding->message, account->saying)) &&
                (!is_in_metadata(finding) || tv_rule_matches(finding->rule, "reader")))
                return true;
        }
    }
    return false;
}
