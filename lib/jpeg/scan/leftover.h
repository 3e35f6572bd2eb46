/* Judges the bytes between the last MCU of a scan or restart interval and the next marker.
 *
 * A sound stream has no such bytes. Some cameras put padding there, which leaves the picture
 * whole. But they can also be a sign of damage. After a flipped bit or a lost sector, a Huffman
 * decoder reads nonsense for a while and then finds valid codes again. Often the only trace is
 * that it counts its last MCU while coded data is still left. This module tells padding from
 * damage. */
#ifndef TV_JPEG_LEFTOVER_H
#define TV_JPEG_LEFTOVER_H

#include "jpeg/scan/walk.h"

/* Takes the bytes before the next marker off walk->data, and reports any. False if they show the
 * picture to be damaged. */
bool tv_jpeg_take_leftover(tv_jpeg_walk *walk);

/* Reports on the bytes after the last MCU of a complete image, when no EOI follows them. The
 * finding is a warning if they seem to be other data, and an error if they show damage. */
void tv_jpeg_check_foreign_tail(const tv_jpeg_walk *walk);

/* Whether the bytes are neither padding nor text. */
bool tv_jpeg_looks_coded(tv_span bytes);

#endif
