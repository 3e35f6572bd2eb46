/* The first page of a TIFF that a test has made. */
#ifndef REGRESS_FIRST_PAGE_H
#define REGRESS_FIRST_PAGE_H

#include <tiffvet/tiff.h>

static inline bool first_ifd(tv_span file, tv_tiff_ifd *ifd)
{
    tv_tiff tiff;
    return tv_tiff_parse_header(NULL, file, &tiff) &&
           tv_tiff_parse_ifd(NULL, &tiff, tiff.first_ifd, TV_IFD_IMAGE, ifd);
}

static inline bool first_segment(tv_span file, tv_tiff_layout *layout, tv_tiff_segment *segment)
{
    tv_tiff_ifd ifd;
    return first_ifd(file, &ifd) && tv_tiff_parse_layout(NULL, &ifd, layout) &&
           tv_tiff_segment_at(NULL, layout, 0, segment);
}

#endif
