/* What stands between the last MCU of a scan or restart interval and the next marker.
 *
 * A sound stream has nothing there. A camera's padding leaves the picture whole. But Huffman codes
 * fall back into step after damage, so often the only trace of a flipped bit or a lost sector is
 * that the picture is complete while coded data is still left. This file tells the two apart. */
#ifndef TV_JPEG_LEFTOVER_H
#define TV_JPEG_LEFTOVER_H

#include "jpeg/walk.h"

/* Takes the bytes before the next marker off walk->data, and reports any. False if they show the
 * picture to be damaged. */
bool tv_jpeg_take_leftover(tv_jpeg_walk *walk);

/* Judges the bytes that follow the last MCU of a complete image, where they lead to no EOI. */
void tv_jpeg_check_foreign_tail(const tv_jpeg_walk *walk);

/* Whether the bytes are neither padding nor text. */
bool tv_jpeg_looks_coded(tv_span bytes);

#endif
