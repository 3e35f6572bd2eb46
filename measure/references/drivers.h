/* Drivers that read one file through libjpeg-turbo and libtiff, in each of the ways in which
 * applications do. They exist to be measured, so they look at no result. They make only calls that
 * the manuals allow and inject no faults: every error path that they reach is the file's doing. */
#ifndef MEASURE_DRIVERS_H
#define MEASURE_DRIVERS_H

#include <stddef.h>
#include <stdint.h>

typedef struct input {
    const char *path;
    const uint8_t *data;
    size_t size;
} input;

enum {
    /* The cap that a careful application puts on one allocation. */
    MEMORY_LIMIT = 32 << 20,
    /* A picture with more pixels than this is read in fewer ways, to keep the run short. */
    MANY_PIXELS = 1 << 16
};

#define COUNT_OF(array) (sizeof(array) / sizeof(array)[0])

void drive_libjpeg(const input *file);
void drive_libtiff(const input *file);

/* The parts of drive_libtiff. Each but the last acts on the current directory. */
struct tiff;
void read_tiff_tags(struct tiff *tiff);
void read_tiff_image_tags(struct tiff *tiff); /* not for an Exif or GPS directory */
void read_tiff_samples(struct tiff *tiff);
void read_tiff_rgba(struct tiff *tiff);
void read_tiff_private_tags(const input *file);

#endif
