/* What a decoder must support in order to read a case. The features are found in the case's bytes,
 * by readers that share no code with libtiffvet. They judge nothing, and stop at any damage. */
#ifndef REGRESS_FEATURE_H
#define REGRESS_FEATURE_H

#include "support.h"

enum { MAX_FEATURES = 128 };

typedef struct feature {
    const char *name, *about;
} feature;

extern const feature known_features[];
extern const size_t known_feature_count;

/* The index in known_features, or known_feature_count if there is no such feature. */
size_t find_feature(const char *name);

typedef struct feature_set {
    bool needs[MAX_FEATURES]; /* by index in known_features */
    unsigned orientation;     /* of the first image, from 1 to 8 */
} feature_set;

/* `name` must be in known_features. */
void add_feature(feature_set *found, const char *name);

/* Adds the feature, if there is one, for samples of this many bits. */
void add_depth(feature_set *found, uint64_t bits);

/* Adds the features, if there are any, for an image of this size. */
void add_dimensions(feature_set *found, uint64_t width, uint64_t height);

/* ---- survey_jpeg.c ---- */

typedef struct jpeg_frame {
    unsigned precision, components; /* both are 0 if there is no frame header */
    bool lossless;
    unsigned h[4], v[4];   /* the sampling factors of the first four components */
    const char *color;     /* "gray", "rgb", "ycbcr", "cmyk", "ycck" or "other-color" */
    bool is_color_guessed; /* there are four components, and no Adobe segment says what they are */
} jpeg_frame;

/* Adds the features of the coding alone, since in a TIFF the tags decide the rest. */
jpeg_frame survey_jpeg_stream(feature_set *found, const uint8_t *data, size_t size);

void survey_jpeg_file(feature_set *found, const uint8_t *data, size_t size);

/* ---- survey_tiff.c ---- */

void survey_tiff_file(feature_set *found, const uint8_t *data, size_t size);

/* Takes only the orientation from the TIFF structure of an Exif segment. */
void survey_exif(feature_set *found, const uint8_t *data, size_t size);

#endif
