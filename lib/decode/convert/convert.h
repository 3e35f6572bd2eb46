/* Lossless conversion. The output is a JPEG stream, either copied or coded again, between a head
 * and a tail that depend on the output's format. */
#ifndef TV_DECODE_CONVERT_H
#define TV_DECODE_CONVERT_H

#include "decode/base/output.h"
#include "decode/page/page.h"
#include "write/ifd.h"
#include "write/jpeg.h"

typedef struct tv_conversion {
    tv_page page;
    tv_jpeg_frame frame; /* the output's frame: its size, ids and sampling */
    tv_output output;
    tv_tiff_writer tiff; /* if the output is a TIFF */
    tv_omission *omitted;
    void *user;
} tv_conversion;

/* What differs between the two output formats, TIFF and JPEG. */
typedef struct tv_container {
    const char *name;
    /* Refuses what the container cannot describe. */
    bool (*accepts)(const tv_conversion *conversion);
    /* Writes everything that comes before the stream's tables, including the stream's SOI. */
    void (*write_head)(tv_conversion *conversion);
    void (*write_tail)(tv_conversion *conversion); /* may be NULL */
    void (*name_omissions)(const tv_conversion *conversion);
} tv_container;

/* Does the work of tv_convert, once the request has been started. */
bool tv_convert_page(tv_decoder *decoder, tv_writer *write, tv_omission *omitted, void *user);

extern const tv_container tv_tiff_container, tv_jpeg_container;

#define tv_refuse_loss(page, ...) tv_refuse((page)->decoder, TV_REFUSED_LOSSY, __VA_ARGS__)

/* ---- What the output lacks (omissions.c) ---- */

/* Calls `omitted` for each kind of metadata that the output lacks, from page->whole_stream or from
 * the header of old-style JPEG in pieces. It also names data after the image, and a JPEG file's
 * other images. `profile_carried` says whether the stream's ICC chunks went into the output. */
void tv_name_omitted_segments(const tv_conversion *conversion, bool profile_carried);

/* Calls `omitted` for each warning about the page's JPEG data. The output is valid, so the
 * conversion has mended those faults, and must say so. */
void tv_name_mended_faults(const tv_conversion *conversion);

/* ---- Writing the stream (join.c and recode.c). Each function appends it without its SOI. ---- */

/* Copies the entropy-coded data of a page's strips, with restart markers between them. If the
 * strips cannot be joined, it returns false without refusing, so that the caller can try tv_recode.
 * On any other failure it refuses. */
bool tv_join_strips(tv_conversion *conversion);

/* Gathers the coefficients of every segment, and codes them as one sequential stream. */
bool tv_recode(tv_conversion *conversion);

/* ---- The tags that both directions carry over (carried.c) ---- */

/* Reads XResolution, YResolution and ResolutionUnit. If they are unusable it returns false, and
 * sets `resolution` to 1:1 with no unit. */
bool tv_read_resolution(const tv_tiff_ifd *ifd, tv_resolution *resolution);

/* Sets `resolution` for a JPEG page, from JFIF or from Exif. Returns true if it came from Exif. */
bool tv_choose_resolution(const tv_page *page, tv_resolution *resolution);

/* Whether `tag` is a resolution or orientation tag whose value the output keeps. */
bool tv_is_carried(const tv_page *page, uint16_t tag);

/* Rounds a numerator and denominator to the nearest whole number, since JFIF has no fractions. */
uint64_t tv_round_density(const uint32_t ratio[2]);

#endif
