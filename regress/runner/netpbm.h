/* Pictures in memory, and the Netpbm formats: PBM, PGM and PPM, plain or raw, and PAM. */
#ifndef REGRESS_NETPBM_H
#define REGRESS_NETPBM_H

#include "../builder/support.h"

enum { MESSAGE_SIZE = 512 };

/* Grey or RGB in which 0 is black, and then perhaps alpha. The owner frees `samples`. */
typedef struct picture {
    uint32_t width, height;
    unsigned depth; /* samples in a pixel, from 1 to 4 */
    unsigned maxval;
    uint16_t *samples;
} picture;

/* Every sample is 0. */
picture new_picture(uint32_t width, uint32_t height, unsigned depth, unsigned maxval);

size_t sample_count(const picture *p);
unsigned color_count(const picture *p);
bool has_alpha(const picture *p);

/* Reads the first image. Only white space or another image may follow it. A PAM of CMYK becomes
 * RGB. If the data is not such an image, it returns false and says why in `problem`. */
bool read_netpbm(bytes data, picture *out, char problem[MESSAGE_SIZE]);

void write_pam(const char *path, const picture *p);

#endif
