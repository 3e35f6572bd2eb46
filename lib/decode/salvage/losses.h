/* The list of a page's lost rectangles, and the painting of them. */
#ifndef TV_DECODE_LOSSES_H
#define TV_DECODE_LOSSES_H

#include "decode/base/state.h"

/* Starts as {decoder}. */
typedef struct tv_losses {
    tv_decoder *decoder;
    tv_loss *list;
    size_t count, capacity;
    /* While painting: the first loss that begins below the rows so far, and the indexes of those
     * that reach the current row. */
    size_t next;
    size_t *open;
    size_t open_count;
} tv_losses;

/* Adds a rectangle that lies inside the image, or refuses. Neighbouring parts that are all missing
 * are joined, so that a cut is listed once and not for each strip. */
bool tv_add_loss(tv_losses *losses, const tv_loss *loss);

/* Sorts the list from the top down and prepares for painting, or refuses. */
bool tv_finish_losses(tv_losses *losses);

/* Fills what is lost of row `y`. Rows must come in order. */
void tv_paint_losses(tv_losses *losses, const tv_image *image, uint32_t y, uint8_t *row);

void tv_free_losses(tv_losses *losses);

#endif
