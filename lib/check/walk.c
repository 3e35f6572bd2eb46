/* Checks a whole file, and descends into the nested data that each parser announces. */
#include "check/nesting.h"
#include "core/hidden.h"
#include "tiff/check/check.h"

#include <tiffvet/tiffvet.h>

enum { NESTING_WORK = 1000 };

typedef struct walk_state {
    tv_visitor *visitor;
    void *user;
    /* The depth of the IFD being read, or 0. Its Photoshop layers have the same depth. */
    uint16_t bits_per_sample;
    tv_icc_colors colors; /* of that IFD */
} walk_state;

void tv_check_nested(tv_context *ctx, tv_nested_kind kind, tv_span bytes)
{
    if (!tv_work(ctx, NESTING_WORK, bytes) || !tv_descend(ctx, bytes))
        return;
    walk_state *state = ctx->observer_state;
    const walk_state outer = *state;
    tv_begin_metadata(ctx);
    /* Damage in a nested JPEG is only a warning, so even its scans could hold anything. The other
     * kinds lie in a segment or a value, which is searched as a whole. */
    const bool was_searched = ctx->place.searched;
    if (kind == TV_NESTED_JPEG)
        tv_search_hidden(ctx, bytes, "in a thumbnail or a further image");
    ctx->place.searched = true;
    if (kind == TV_NESTED_RESOURCES)
        tv_photoshop_check_resources(ctx, bytes);
    else if (kind == TV_NESTED_EXIF || kind == TV_NESTED_MPF)
        tv_tiff_check_as(ctx, bytes, kind == TV_NESTED_EXIF ? TV_TIFF_EXIF : TV_TIFF_MPF);
    else
        tv_check_jpeg_file(ctx, bytes, kind == TV_NESTED_JFXX_JPEG);
    ctx->place.searched = was_searched;
    tv_end_metadata(ctx);
    *state = outer;
    tv_ascend(ctx);
}

static void call_visitor(tv_context *ctx, tv_node_kind kind, tv_span bytes, const void *detail)
{
    const walk_state *state = ctx->observer_state;
    if (!state->visitor || ctx->stopped)
        return;
    char path[TV_PATH_SIZE];
    tv_format_path(ctx, path);
    const tv_node node = {.kind = kind,
                          .depth = ctx->place.name_count,
                          .path = path,
                          .offset = tv_offset_of(ctx, bytes),
                          .bytes = bytes,
                          .metadata = ctx->place.metadata > 0,
                          .as.any = detail};
    if (state->visitor(state->user, &node))
        return;
    tv_report(ctx, TV_FILE_STOPPED, bytes, "the visitor ended the walk");
    ctx->stopped = true;
}

static void descend_into_thumbnail(tv_context *ctx, tv_nested_kind kind, tv_span bytes)
{
    tv_push(ctx, "thumbnail", TV_NO_INDEX);
    tv_begin_metadata(ctx);
    call_visitor(ctx, TV_NODE_THUMBNAIL, bytes, NULL);
    tv_end_metadata(ctx);
    tv_check_nested(ctx, kind, bytes);
    tv_pop(ctx);
}

static void descend_into_entry(tv_context *ctx, const tv_tiff_entry *entry)
{
    const walk_state *state = ctx->observer_state;
    if (entry->value.size == 0 || !tv_tiff_tag_name(entry->kind, entry->tag))
        return;
    tv_inspect_entry(ctx, entry, state->colors);
    if (entry->tag == TV_TAG_PHOTOSHOP)
        tv_check_nested(ctx, TV_NESTED_RESOURCES, entry->value);
    if (entry->tag == TV_TAG_IMAGE_SOURCE_DATA) {
        tv_begin_metadata(ctx);
        tv_photoshop_check_source_data(ctx, entry->value, state->bits_per_sample);
        tv_end_metadata(ctx);
    }
}

static void descend_into_resource(tv_context *ctx, const tv_photoshop_resource *resource)
{
    const walk_state *state = ctx->observer_state;
    tv_inspect_resource(ctx, resource, state->colors);
    if (resource->jpeg.size > 0)
        descend_into_thumbnail(ctx, TV_NESTED_JPEG, resource->jpeg);
    if (resource->exif.size > 0)
        tv_check_nested(ctx, TV_NESTED_EXIF, resource->exif);
}

static void enter_ifd(tv_context *ctx, const tv_tiff_ifd *ifd)
{
    walk_state *state = ctx->observer_state;
    state->bits_per_sample =
        (uint16_t)tv_min(tv_tiff_number(ifd, TV_TAG_BITS_PER_SAMPLE, 0), UINT16_MAX);
    state->colors = tv_colors_of_ifd(ifd);
    tv_inspect_ifd(ctx, ifd);
}

static void observe(tv_context *ctx, tv_node_kind kind, tv_span bytes, const void *detail)
{
    if (kind == TV_NODE_THUMBNAIL) {
        descend_into_thumbnail(ctx, TV_NESTED_JPEG, bytes);
        return;
    }
    call_visitor(ctx, kind, bytes, detail);
    if (kind == TV_NODE_IFD)
        enter_ifd(ctx, detail);
    else if (kind == TV_NODE_ENTRY)
        descend_into_entry(ctx, detail);
    else if (kind == TV_NODE_RESOURCE)
        descend_into_resource(ctx, detail);
    else if (kind == TV_NODE_JFXX && ((const tv_jfxx *)detail)->code == TV_JFXX_JPEG)
        descend_into_thumbnail(ctx, TV_NESTED_JFXX_JPEG, ((const tv_jfxx *)detail)->data);
}

tv_verdict tv_walk(tv_context *ctx, tv_visitor *visitor, void *user)
{
    if (!ctx)
        return tv_conclude(ctx);
    walk_state state = {.visitor = visitor, .user = user};
    ctx->observer = observe;
    ctx->observer_state = &state;
    ctx->sequential = visitor != NULL;

    const tv_format format = tv_identify(ctx->input);
    tv_check_claimed_format(ctx, format);
    if (format == TV_FORMAT_TIFF)
        tv_tiff_check(ctx, ctx->input);
    else if (format == TV_FORMAT_JPEG)
        tv_check_jpeg_file(ctx, ctx->input, false);
    else
        tv_report_unknown_format(ctx, ctx->input);
    if (format != TV_FORMAT_UNKNOWN)
        tv_search_end_for_zip(ctx);

    ctx->observer = NULL;
    ctx->observer_state = NULL;
    return tv_conclude(ctx);
}

tv_verdict tv_inspect(tv_context *ctx, tv_visitor *visitor, void *user)
{
    if (!ctx)
        return tv_conclude(ctx);
    ctx->inspecting = visitor != NULL;
    const tv_verdict verdict = tv_walk(ctx, visitor, user);
    ctx->inspecting = false;
    return verdict;
}

tv_verdict tv_walk_structure(tv_context *ctx, tv_visitor *visitor, void *user)
{
    if (!ctx)
        return tv_conclude(ctx);
    const bool quick = ctx->options.quick;
    ctx->options.quick = ctx->structure_only = true;
    const tv_verdict verdict = tv_walk(ctx, visitor, user);
    ctx->options.quick = quick;
    ctx->structure_only = false;
    return verdict == TV_INVALID ? TV_INVALID : TV_UNVERIFIED;
}

tv_verdict tv_check(tv_context *ctx)
{
    return tv_walk(ctx, NULL, NULL);
}
