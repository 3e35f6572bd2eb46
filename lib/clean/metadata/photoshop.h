#ifndef TV_CLEAN_PHOTOSHOP_H
#define TV_CLEAN_PHOTOSHOP_H

#include "clean/base/cleaner.h"

/* Appends those of Photoshop's image resources that are sound and are to be kept. */
void tv_clean_resources(tv_cleaner *cleaner, tv_span resources, tv_output *output);

/* Whether ImageSourceData, which holds the layers, conforms and so can be copied as it is. */
bool tv_is_sound_source_data(tv_cleaner *cleaner, tv_span data, uint16_t bits_per_sample);

#endif
