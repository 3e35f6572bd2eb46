/* Following the links between IFDs, each IFD once. */
#include "tiff/directory.h"
#include "tiff/tags.h"
#include "tiff/visited.h"

/* An entry is looked at by each search for a tag, as well as checked. */
enum { IFD_WORK = 2000, ENTRY_WORK = 600, LINK_WORK = 300, SEARCH_WORK = 8 };

typedef struct walker {
    tv_context *ctx;
    const tv_tiff *tiff;
    tv_tiff_visitor *visitor;
    void *user;
    tv_visited visited;
    uint64_t chain_count;
    bool ended;
} walker;

/* IFDs joined by their next offsets. */
typedef struct chain {
    tv_tiff_ifd_kind kind;
    const struct chain *parent;
    uint64_t number;
    uint64_t index;   /* for the path, of its next IFD */
    uint64_t sibling; /* the next offset in the same SubIFDs array */
    bool continues;   /* its last IFD is chained to that sibling */
} chain;

static const char *const path_names[] = {
    [TV_IFD_IMAGE] = "ifd", [TV_IFD_SUB] = "subifd",      [TV_IFD_EXIF] = "exif",
    [TV_IFD_GPS] = "gps",   [TV_IFD_INTEROP] = "interop", [TV_IFD_MPF] = "ifd"};

/* Only these use their next offset. In the others it is often left as rubbish. */
static bool is_chained(tv_tiff_ifd_kind kind)
{
    return kind == TV_IFD_IMAGE || kind == TV_IFD_SUB || kind == TV_IFD_MPF;
}

static bool leads_here(const chain *current, uint64_t number)
{
    for (; current; current = current->parent)
        if (current->number == number)
            return true;
    return false;
}

/* Whether the IFD is still to be visited. One that was only checked as metadata, where errors are
 * softened, is visited again if it turns out to be an image too. */
static bool claim(walker *w, const chain *current, uint64_t offset, tv_span link)
{
    const bool metadata = w->ctx->place.metadata > 0;
    const uint64_t as_image = tv_visited_find(w->ctx, &w->visited, offset * 2, link);
    const uint64_t as_metadata = tv_visited_find(w->ctx, &w->visited, offset * 2 + 1, link);
    if (leads_here(current, as_image) || leads_here(current, as_metadata))
        return tv_fail(w->ctx, TV_TIFF_IFD_CYCLE, link,
                       "the link leads back to the IFD at offset %" PRIu64, offset);
    if (as_image || as_metadata)
        tv_report(w->ctx, TV_TIFF_IFD_ALIAS, link,
                  "another link also leads to the IFD at offset %" PRIu64, offset);
    if (as_image || (as_metadata && metadata))
        return false;
    return tv_visited_add(w->ctx, &w->visited, (tv_visit){offset * 2 + metadata, current->number},
                          link);
}

static void walk_chain(walker *w, chain *current, uint64_t offset, tv_span link);

typedef enum target { IMAGE_DATA, METADATA, RUBBISH } target;

/* Adobe tells readers to ignore the SubIFDs of images that are not 8-bit, as some writers left
 * rubbish there. But pyramids and raw files keep real images there, which readers do decode. */
static target judge_ignorable(const walker *w, uint64_t offset, tv_span link)
{
    tv_tiff_ifd ifd;
    if (!tv_tiff_parse_ifd(NULL, w->tiff, offset, TV_IFD_SUB, &ifd)) {
        tv_report(w->ctx, TV_TIFF_SUBIFD_SKIPPED, link,
                  "there is no IFD at offset %" PRIu64 ", and the link is skipped", offset);
        return RUBBISH;
    }
    const bool image = tv_work(w->ctx, (uint64_t)ifd.entry_count * SEARCH_WORK, link) &&
                       tv_tiff_has_segments(&ifd);
    return image ? IMAGE_DATA : METADATA;
}

static void follow_links(walker *w, const chain *parent, const tv_tiff_entry *entry,
                         tv_tiff_ifd_kind kind, bool ignorable)
{
    chain child = {.kind = kind, .parent = parent};
    const uint64_t count = kind == TV_IFD_SUB ? entry->count : 1;
    uint64_t offset;
    if (!tv_tiff_get_unsigned(entry, 0, &offset) || !tv_descend(w->ctx, entry->bytes))
        return;
    for (uint64_t i = 0; i < count && !w->ended && tv_tiff_get_unsigned(entry, i, &offset); i++) {
        const tv_span link = tv_tiff_value_at(entry, i);
        child.sibling = 0;
        tv_tiff_get_unsigned(entry, i + 1, &child.sibling);
        if (!tv_spend(w->ctx, TV_ENTRIES, 1, LINK_WORK, link))
            break;
        const target found = kind != TV_IFD_SUB ? METADATA
                             : ignorable        ? judge_ignorable(w, offset, link)
                                                : IMAGE_DATA;
        if (found == RUBBISH) {
            child.index++;
            child.continues = false;
            continue;
        }
        if (offset == 0)
            tv_report(w->ctx, TV_TIFF_IFD_NULL_POINTER, link, "%s holds the offset 0",
                      tv_tiff_tag_name(entry->kind, entry->tag));
        const bool metadata = found == METADATA;
        if (metadata)
            tv_begin_metadata(w->ctx);
        walk_chain(w, &child, offset, link);
        if (metadata)
            tv_end_metadata(w->ctx);
    }
    tv_ascend(w->ctx);
}

static void walk_sub_ifds(walker *w, const chain *current, const tv_tiff_ifd *ifd)
{
    tv_tiff_entry entry;
    if (!tv_tiff_find(ifd, TV_TAG_SUB_IFDS, &entry) || entry.count == 0)
        return;
    const uint64_t depth = tv_tiff_number(ifd, TV_TAG_BITS_PER_SAMPLE, 1);
    const bool ignorable = depth != 8 && tv_tiff_has_segments(ifd);
    uint64_t offset;
    if (ignorable)
        tv_report(w->ctx, TV_TIFF_SUBIFD_NOT_8_BIT, entry.bytes,
                  "an image of %" PRIu64 "-bit samples has SubIFDs", depth);
    else if (!tv_tiff_get_unsigned(&entry, 0, &offset))
        tv_report(w->ctx, TV_TIFF_LAYOUT_UNUSABLE_TAG, entry.bytes,
                  "SubIFDs has no offsets that can be read");
    follow_links(w, current, &entry, TV_IFD_SUB, ignorable);
}

static void walk_children(walker *w, const chain *current, const tv_tiff_ifd *ifd)
{
    static const struct {
        uint16_t tag;
        tv_tiff_ifd_kind kind;
    } links[] = {{TV_TAG_EXIF_IFD, TV_IFD_EXIF},
                 {TV_TAG_GPS_IFD, TV_IFD_GPS},
                 {TV_TAG_INTEROP_IFD, TV_IFD_INTEROP}};

    if (ifd->kind == TV_IFD_IMAGE || ifd->kind == TV_IFD_SUB)
        walk_sub_ifds(w, current, ifd);
    else if (ifd->kind != TV_IFD_EXIF)
        return;
    tv_tiff_entry entry;
    for (size_t i = 0; i < TV_COUNT_OF(links); i++)
        if (tv_tiff_find(ifd, links[i].tag, &entry))
            follow_links(w, current, &entry, links[i].kind, false);
}

static bool visit(walker *w, const chain *current, uint64_t offset, tv_span link, tv_tiff_ifd *ifd)
{
    if (!tv_tiff_parse_linked_ifd(w->ctx, w->tiff, offset, current->kind, link, ifd) ||
        !claim(w, current, offset, link) || !tv_spend(w->ctx, TV_IFDS, 1, IFD_WORK, link) ||
        !tv_spend(w->ctx, TV_ENTRIES, ifd->entry_count,
                  tv_saturating_multiply(ifd->entry_count, ENTRY_WORK), ifd->bytes))
        return false;

    w->ended = !w->visitor(w->user, ifd);
    if (!w->ended)
        walk_children(w, current, ifd);
    return !w->ended;
}

static void walk_chain(walker *w, chain *current, uint64_t offset, tv_span link)
{
    const bool chained = is_chained(current->kind);
    if (!current->continues)
        current->number = ++w->chain_count;
    current->continues = false;
    while (offset != 0) {
        tv_tiff_ifd ifd;
        tv_push(w->ctx, path_names[current->kind], chained ? current->index++ : TV_NO_INDEX);
        const bool visited = visit(w, current, offset, link, &ifd);
        tv_pop(w->ctx);
        /* Writers often both list their SubIFDs and chain them. That is one link, not two. */
        current->continues = visited && ifd.next != 0 && ifd.next == current->sibling;
        if (!visited || !chained || current->continues)
            break;
        offset = ifd.next;
        link = tv_from(ifd.bytes, ifd.bytes.size - tv_tiff_offset_size(w->tiff));
    }
}

bool tv_tiff_walk_from(tv_context *ctx, const tv_tiff *tiff, tv_tiff_ifd_kind kind,
                       tv_tiff_visitor *visitor, void *user)
{
    walker w = {.ctx = ctx, .tiff = tiff, .visitor = visitor, .user = user};
    const size_t size = tv_tiff_offset_size(tiff);
    const tv_span link = tv_clip(tiff->file, size, size);
    if (tiff->first_ifd == 0)
        tv_report(ctx, TV_TIFF_NO_IMAGE, link, "the offset of the first IFD is 0");
    walk_chain(&w, &(chain){.kind = kind}, tiff->first_ifd, link);
    tv_visited_free(ctx, &w.visited);
    return !w.ended && !ctx->stopped && !ctx->too_deep;
}

bool tv_tiff_walk(tv_context *ctx, const tv_tiff *tiff, tv_tiff_visitor *visitor, void *user)
{
    return ctx && tv_tiff_walk_from(ctx, tiff, TV_IFD_IMAGE, visitor, user);
}
