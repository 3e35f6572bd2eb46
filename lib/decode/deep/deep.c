/* tv_check_deep: follows the check of a file, and hands each picture to the tests that suit it.
 * Nothing here calls libjpeg-turbo. docs/deep.md gives the method. */
#include "decode/deep/range.h"
#include "decode/deep/seam.h"
#include "decode/deep/stored.h"
#include "tiff/layout/chroma.h"

#include <math.h>
#include <stdio.h>
#include <tiffvet/decode.h>

enum { MAX_COMPONENTS = 4 };

/* The search for a seam in one JPEG picture, which may come as many strips or tiles. */
typedef struct seam_search {
    tv_edge_map maps[MAX_COMPONENTS]; /* the strips that have yet to be searched */
    size_t first_component;           /* the number of maps[0], which is not 0 in a later plane */
    tv_seam seam;                     /* the one with the most evidence so far */
    size_t component;                 /* in which that was found */
} seam_search;

typedef struct deep_check {
    tv_context *ctx;
    seam_search search;

    /* These are set from the first strip or tile of an image until the image's end. */
    bool in_segment;
    tv_tiff_segment segment;
    tv_tiff_layout layout;

    uint64_t pages;
    bool has_stored_page; /* the first page is uncompressed, and `first_page` is its layout */
    tv_tiff_layout first_page;
} deep_check;

static void empty_maps(deep_check *check)
{
    for (size_t i = 0; i < MAX_COMPONENTS; i++)
        tv_empty_map(check->ctx, &check->search.maps[i]);
}

static void search_maps(deep_check *check)
{
    seam_search *search = &check->search;
    for (size_t i = 0; i < MAX_COMPONENTS; i++)
        if (tv_find_seam(check->ctx, &search->maps[i], &search->maps[0], &search->seam))
            search->component = search->first_component + i;
    empty_maps(check);
}

/* One fault usually shifts several components, so only the clearest seam is reported. */
static void finish_search(deep_check *check, uint32_t height)
{
    search_maps(check);
    const tv_seam *seam = &check->search.seam;
    tv_damage_place place = seam->place;
    place.first_row = place.row;
    place.last_row = seam->last_row;
    if (seam->evidence > 0)
        tv_report_damage(check->ctx, "damage.seam", place,
                         "from there to row %" PRIu64 ", channel %zu is %ld levels too %s",
                         tv_min(seam->last_row, height - 1), check->search.component + 1,
                         lroundf(fabsf(seam->shift)), seam->shift > 0 ? "high" : "low");
    check->search = (seam_search){0};
}

static tv_deep_component component_of(const deep_check *check, const tv_jpeg_sketch *sketch,
                                      size_t index)
{
    const bool is_chroma_plane = check->in_segment && tv_is_chroma(check->segment.plane);
    return (tv_deep_component){.frame = sketch->frame,
                               .plane = &sketch->planes[index],
                               .index = index,
                               .left = check->in_segment ? check->segment.x : 0,
                               .top = check->in_segment ? check->segment.y : 0,
                               .stretch_h = is_chroma_plane ? check->layout.subsampling_h : 1,
                               .stretch_v = is_chroma_plane ? check->layout.subsampling_v : 1};
}

static void look_at_jpeg(deep_check *check, const tv_node *node)
{
    const tv_jpeg_sketch *sketch = node->as.jpeg_sketch;
    if (sketch->plane_count == 0 && !node->metadata)
        tv_report_skipped(check->ctx, node->offset,
                          sketch->frame->mode == TV_JPEG_LOSSLESS
                              ? "lossless JPEG"
                              : "JPEG that lacks a component, or has more than four");
    const size_t plane = check->in_segment ? check->segment.plane : 0;
    bool continues = plane == check->search.first_component;
    tv_deep_component components[MAX_COMPONENTS];
    for (size_t i = 0; i < sketch->plane_count; i++) {
        components[i] = component_of(check, sketch, i);
        continues &= tv_continues_map(&check->search.maps[i], &components[i]);
    }
    if (!continues)
        search_maps(check);
    check->search.first_component = plane;
    for (size_t i = 0; i < sketch->plane_count; i++) {
        tv_check_ranges(check->ctx, &components[i]);
        tv_extend_map(check->ctx, &check->search.maps[i], &components[i]);
    }
    if (!check->in_segment)
        finish_search(check, sketch->frame->height);
}

static void finish_image(deep_check *check, const tv_node *node)
{
    const tv_tiff_layout *layout = node->as.layout;
    finish_search(check, layout->height);
    check->in_segment = false;

    const tv_tiff_codec *codec = tv_tiff_find_codec(layout->compression);
    if (node->metadata || !codec || codec->kind != TV_CODEC_BYTES)
        return; /* JPEG has been looked at, and an unknown codec leaves the file unverified */
    if (layout->compression != TV_COMPRESSION_NONE) {
        char kind[64];
        snprintf(kind, sizeof kind, "%s data", codec->name);
        tv_report_skipped(check->ctx, node->offset, kind);
        return;
    }
    tv_check_stored_image(check->ctx, layout);
    if (layout->ifd.offset == layout->ifd.tiff.first_ifd) {
        check->has_stored_page = true;
        check->first_page = *layout;
    }
}

static bool visit(void *user, const tv_node *node)
{
    deep_check *check = user;
    if (node->kind == TV_NODE_IFD) {
        check->pages += !node->metadata && node->as.ifd->kind == TV_IFD_IMAGE;
    } else if (node->kind == TV_NODE_LAYOUT) {
        check->layout = *node->as.layout;
    } else if (node->kind == TV_NODE_TIFF_SEGMENT) {
        check->in_segment = true;
        check->segment = *node->as.tiff_segment;
    } else if (node->kind == TV_NODE_JPEG_SKETCH) {
        look_at_jpeg(check, node);
    } else if (node->kind == TV_NODE_IMAGE_END) {
        finish_image(check, node);
    }
    /* At a limit the walk ends by itself, with a finding that names the limit. */
    return true;
}

tv_verdict tv_check_deep(tv_context *ctx)
{
    deep_check check = {.ctx = ctx};
    const tv_verdict verdict = tv_inspect(ctx, visit, &check);
    if (!ctx)
        return verdict;
    /* A limit can end the walk in the middle of an image. */
    empty_maps(&check);
    if (check.has_stored_page)
        tv_check_stored_stack(ctx, &check.first_page, check.pages);
    return tv_verdict_so_far(ctx);
}
