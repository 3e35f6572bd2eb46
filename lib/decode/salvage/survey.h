/* Works out what is sound in a page of an invalid file, before any of it is decoded. */
#ifndef TV_DECODE_SURVEY_H
#define TV_DECODE_SURVEY_H

#include "decode/page/page.h"
#include "decode/salvage/losses.h"

/* How far the colour of a pixel depends on the subsampled chroma beside it. */
typedef enum tv_blending {
    TV_BLENDS_NOTHING,
    TV_BLENDS_WITHIN_SEGMENTS,
    TV_BLENDS_ACROSS_SEGMENTS
} tv_blending;

/* Sets page->remains, and lists what is lost. It refuses if nothing is sound, or at a limit. */
bool tv_survey_page(tv_page *page, tv_blending blending, tv_losses *losses);

#endif
