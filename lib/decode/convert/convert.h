/* Lossless conversion. A container's head and tail go round a stream that is copied or recoded. */
#ifndef TV_DECODE_CONVERT_H
#define TV_DECODE_CONVERT_H

#include "decode/page/page.h"
#include "decode/write/ifd.h"

typedef struct tv_conversion {
    tv_page page;
    tv_jpeg_frame frame; /* of the output: its size, ids and sampling */
    tv_output output;
    tv_omission *omitted;
    void *user;
} tv_conversion;

typedef struct tv_container {
    const char *name;
    /* Refuses what the container cannot describe. */
    bool (*accepts)(const tv_conversion *conversion);
    /* All that comes before the stream's tables, so its SOI too. */
    void (*write_head)(tv_conversion *conversion);
    void (*write_tail)(tv_conversion *conversion); /* may be NULL */
    void (*name_omissions)(const tv_conversion *conversion);
} tv_container;

/* tv_convert, for a request that has been started. */
bool tv_convert_page(tv_decoder *decoder, tv_writer *write, tv_omission *omitted, void *user);

extern const tv_container tv_tiff_container, tv_jpeg_container;

#define tv_refuse_loss(page, ...) tv_refuse((page)->decoder, TV_REFUSED_LOSSY, __VA_ARGS__)

/* ---- What the output lacks (omissions.c) ---- */

/* Names what the page's whole stream has beside its image. */
void tv_name_omitted_segments(const tv_conversion *conversion, bool profile_carried);

/* Names each warning about the page's JPEG data, since the output no longer earns it. */
void tv_name_mended_faults(const tv_conversion *conversion);

/* ---- The stream (join.c and recode.c). Each appends all but its SOI. ---- */

/* Copies the entropy-coded data of a page's strips, with restart markers between them. False, with
 * no refusal, if they cannot be joined. */
bool tv_join_strips(tv_conversion *conversion);

/* Gathers the coefficients of every segment, and codes them as one sequential stream. */
bool tv_recode(tv_conversion *conversion);

/* ---- The tags that both directions carry over (carried.c) ---- */

/* False if the IFD has no usable resolution, which is then square pixels of no size. */
bool tv_read_resolution(const tv_tiff_ifd *ifd, tv_resolution *resolution);

/* The resolution of a JPEG page, from JFIF or from Exif. It returns whether Exif gave it. */
bool tv_choose_resolution(const tv_page *page, tv_resolution *resolution);

/* Whether the tag is one of resolution or orientation, and its value is one that is carried. */
bool tv_is_carried(const tv_page *page, uint16_t tag);

/* The nearest whole number, which JFIF needs. */
uint64_t tv_round_density(const uint32_t ratio[2]);

#endif
