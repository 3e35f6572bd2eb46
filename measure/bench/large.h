/* Large files from libtiff and libjpeg-turbo. Each function writes `count` units to `path`. */
#ifndef BENCH_LARGE_H
#define BENCH_LARGE_H

#include <stdint.h>

/* A BigTIFF with PackBits strips of a million bytes. It is nearly all holes, so it needs no disk,
 * but a check has to read every byte. */
void write_sparse(const char *path, uint32_t count);

/* Deflate tiles of 16x16 pixels; `count` is a multiple of 100. */
void write_tiles(const char *path, uint32_t count);

/* LZW pages of 16x16 pixels. */
void write_pages(const char *path, uint32_t count);

/* A progressive 4:2:0 JPEG of `count` megapixels. */
void write_progressive(const char *path, uint32_t count);

#endif
