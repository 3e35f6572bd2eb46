#include "decode/salvage/losses.h"

#include "decode/base/budget.h"
#include "decode/base/memory.h"

#include <stdlib.h>

/* The work for a loss includes its share of the sort, and the line that a caller prints for it. */
enum { LOSS_WORK = 5000 };

/* Extends `*earlier` over `later`, if the two make one rectangle. */
static bool join(tv_loss *earlier, const tv_loss *later)
{
    if (earlier->kind != TV_LOST_MISSING || later->kind != TV_LOST_MISSING ||
        later->x < earlier->x || later->y < earlier->y)
        return false;
    const uint32_t across = later->x - earlier->x, down = later->y - earlier->y;
    if (across == 0 && later->width == earlier->width && down <= earlier->height)
        earlier->height = (uint32_t)tv_max(earlier->height, down + later->height);
    else if (down == 0 && later->height == earlier->height && across <= earlier->width)
        earlier->width = (uint32_t)tv_max(earlier->width, across + later->width);
    else
        return false;
    return true;
}

bool tv_add_loss(tv_losses *losses, const tv_loss *loss)
{
    if (losses->count == losses->capacity) {
        const size_t capacity = losses->capacity * 2 + 4;
        tv_loss *grown =
            tv_resize_block(losses->decoder, losses->list, losses->capacity * sizeof *grown,
                            (uint64_t)capacity * sizeof *grown);
        if (!grown)
            return false;
        losses->list = grown;
        losses->capacity = capacity;
    }
    const size_t before = losses->count;
    losses->list[losses->count++] = *loss;
    while (losses->count > 1 &&
           join(&losses->list[losses->count - 2], &losses->list[losses->count - 1]))
        losses->count--;
    return losses->count <= before || tv_charge_work(losses->decoder, LOSS_WORK);
}

static int compare_losses(const void *a, const void *b)
{
    const tv_loss *first = a, *second = b;
    const uint64_t keys[][2] = {{first->y, second->y},           {first->x, second->x},
                                {first->offset, second->offset}, {first->kind, second->kind},
                                {first->height, second->height}, {first->width, second->width}};
    for (size_t i = 0; i < TV_COUNT_OF(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return strcmp(first->cause, second->cause);
}

bool tv_finish_losses(tv_losses *losses)
{
    if (losses->count == 0)
        return true;
    qsort(losses->list, losses->count, sizeof *losses->list, compare_losses);
    losses->open = tv_pool_take(&losses->decoder->pool, losses->count, sizeof *losses->open);
    return losses->open != NULL;
}

/* Raw samples may have any format, and zero is the only value that all of them have. */
static void clear_bits(uint8_t *row, uint64_t start, uint64_t end)
{
    for (; start < end && start % 8 != 0; start++)
        row[start / 8] &= (uint8_t)(~(0x80U >> start % 8));
    for (; end > start && end % 8 != 0; end--)
        row[(end - 1) / 8] &= (uint8_t)(~(0x80U >> (end - 1) % 8));
    memset(row + start / 8, 0, (size_t)((end - start) / 8));
}

static void paint_grey(const tv_image *image, const tv_loss *loss, uint8_t *row)
{
    /* A bilevel page has no grey. It gets black, because white would look like blank paper. */
    const uint16_t grey = image->max_value > 1 ? (uint16_t)((image->max_value + 1) / 2) : 0;
    const size_t pixel_size = image->bits_per_pixel / 8;
    uint8_t *const start = row + loss->x * pixel_size;
    for (size_t i = 0; i < image->samples_per_pixel; i++) {
        const uint16_t value = i < image->color_samples ? grey : image->max_value;
        if (image->bits_per_sample == 8)
            start[i] = (uint8_t)value;
        else
            memcpy(start + 2 * i, &value, sizeof value);
    }
    /* Each copy doubles the pixels that are painted. */
    const size_t size = loss->width * pixel_size;
    for (size_t done = pixel_size; done < size; done += (size_t)tv_min(done, size - done))
        memcpy(start + done, start, (size_t)tv_min(done, size - done));
}

void tv_paint_losses(tv_losses *losses, const tv_image *image, uint32_t y, uint8_t *row)
{
    for (; losses->next < losses->count && losses->list[losses->next].y <= y; losses->next++)
        if (losses->list[losses->next].kind <= TV_LOST_DAMAGED)
            losses->open[losses->open_count++] = losses->next;
    for (size_t i = 0; i < losses->open_count;) {
        const tv_loss *loss = &losses->list[losses->open[i]];
        if (losses->decoder->request.raw)
            clear_bits(row, (uint64_t)loss->x * image->bits_per_pixel,
                       (uint64_t)(loss->x + loss->width) * image->bits_per_pixel);
        else
            paint_grey(image, loss, row);
        if (y + 1 - loss->y < loss->height)
            i++;
        else
            losses->open[i] = losses->open[--losses->open_count];
    }
}

void tv_free_losses(tv_losses *losses)
{
    if (losses->list)
        tv_resize_block(losses->decoder, losses->list, losses->capacity * sizeof *losses->list, 0);
}
