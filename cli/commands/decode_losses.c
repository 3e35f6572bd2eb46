#include "decode_losses.h"

#include "cli/text/complain.h"

#include <inttypes.h>

static void list_loss(const cli_job *job, const tv_image *image, const tv_loss *loss)
{
    static const char *const labels[] = {[TV_LOST_MISSING] = "lost",
                                         [TV_LOST_DAMAGED] = "lost",
                                         [TV_LOST_DETAIL] = "lacks detail or colour",
                                         [TV_LOST_CERTAINTY] = "uncertain"};
    char columns[48] = "";
    if (loss->width < image->width)
        snprintf(columns, sizeof columns, ", columns %" PRIu32 " to %" PRIu32, loss->x,
                 loss->x + loss->width - 1);
    cli_complain("%s: %s: rows %" PRIu32 " to %" PRIu32 "%s: at byte 0x%" PRIx64 ", %s", job->name,
                 labels[loss->kind], loss->y, loss->y + loss->height - 1, columns, loss->offset,
                 loss->cause);
}

void cli_list_losses(const cli_job *job, const tv_image *image)
{
    const size_t count = tv_decode_loss_count(job->decoder);
    /* The losses come from the top down, so `reached` keeps a row from being counted twice. */
    uint32_t touched = 0, reached = 0;
    bool has_fill = false;
    for (size_t i = 0; i < count; i++) {
        const tv_loss *loss = tv_decode_loss_at(job->decoder, i);
        const uint32_t end = loss->y + loss->height;
        list_loss(job, image, loss);
        has_fill |= loss->kind <= TV_LOST_DAMAGED;
        if (end > reached) {
            touched += end - (loss->y > reached ? loss->y : reached);
            reached = end;
        }
    }
    char page[64] = "the picture";
    if (tv_decoder_page_count(job->decoder) > 1)
        snprintf(page, sizeof page, "page %" PRIu64 " (of 0 to %" PRIu64 ")", job->request.page,
                 tv_decoder_page_count(job->decoder) - 1);
    if (count == 0)
        cli_complain("%s: the file is invalid, but %s is whole", job->name, page);
    else if (!has_fill)
        cli_complain("%s: the file is invalid; %s was made from its earlier scans", job->name,
                     page);
    else
        cli_complain("%s: the file is invalid; %s has %" PRIu32 " of %" PRIu32
                     " rows known to be whole"
                     ", and what is lost is filled with %s",
                     job->name, page, image->height - touched, image->height,
                     job->request.raw       ? "zeros"
                     : image->max_value > 1 ? "grey"
                                            : "black");
}
