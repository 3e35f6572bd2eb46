/* Works out which rows of the picture a fault in a scan's data affects (core/region.h). Call one of
 * these just before the fault is reported. They may overwrite the walk's working memory. */
#ifndef TV_JPEG_EXTENT_H
#define TV_JPEG_EXTENT_H

#include "jpeg/scan/walk.h"

/* The row of the frame at which MCU number `mcu` begins, or the frame's height past the last. */
uint64_t tv_jpeg_row_of(const tv_jpeg_walk *walk, uint64_t mcu);

/* Puts the whole frame at risk, and with it all of the strip or tile that the frame is in. */
void tv_jpeg_risk_frame(const tv_jpeg_stream *stream);

/* For damage. A decoder may read on for long after it, so the rows begin with the restart interval.
 * They end with the last interval that is not sound, or else with the frame. */
void tv_jpeg_risk_interval(const tv_jpeg_walk *walk);

/* For data that stops in walk->mcu because the file does. */
void tv_jpeg_risk_rest(const tv_jpeg_walk *walk);

/* For an interval of which only the bytes `sound` are left, and the rest is overwritten. */
void tv_jpeg_risk_after(const tv_jpeg_walk *walk, tv_span sound);

#endif
