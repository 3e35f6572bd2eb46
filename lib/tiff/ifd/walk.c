/* Following the links between IFDs, each IFD once. */
#include "tiff/ifd/directory.h"
#include "tiff/ifd/readers.h"
#include "tiff/ifd/tags.h"
#include "tiff/ifd/visited.h"

/* An entry is looked at by each search for a tag, as well as checked. */
enum { IFD_WORK = 2000, ENTRY_WORK = 600, LINK_WORK = 300, SEARCH_WORK = 64 };

/* How the walk has met an IFD. With the IFD's offset, it makes the key into `visited`. */
typedef enum meeting { AS_IMAGE, AS_METADATA, IN_MAIN_CHAIN, MEETING_COUNT } meeting;

typedef struct walker {
    tv_context *ctx;
    const tv_tiff *tiff;
    tv_tiff_visitor *visitor;
    void *user;
    tv_visited visited;
    uint64_t chain_count;
    bool knows_pages; /* every IFD of the main chain is in `visited`, as IN_MAIN_CHAIN */
    bool checks;      /* the visitor checks each IFD, so no new faults means that it is whole */
    uint64_t faults_at_start;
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
    /* These are the SubIFDs of an image that is not 8-bit. Adobe tells readers to ignore them, as
     * some writers left rubbish there, but pyramids and raw files keep real images there. */
    bool may_be_rubbish;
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

static uint64_t key_of(uint64_t offset, meeting how)
{
    return offset * MEETING_COUNT + how;
}

/* The number of the chain in which the IFD was met so, or 0. */
static uint64_t find(walker *w, uint64_t offset, meeting how, tv_span link)
{
    return tv_visited_find(w->ctx, &w->visited, key_of(offset, how), link);
}

/* A SubIFDs link can lead to a later page. To know one, the main chain is followed ahead, once. */
static bool is_page(walker *w, uint64_t offset, tv_span link)
{
    tv_tiff_ifd page = {.next = w->tiff->first_ifd};
    while (!w->knows_pages && tv_work(w->ctx, LINK_WORK, link) &&
           tv_tiff_parse_ifd(NULL, w->tiff, page.next, TV_IFD_IMAGE, &page) &&
           !find(w, page.offset, IN_MAIN_CHAIN, link))
        tv_visited_add(w->ctx, &w->visited, (tv_visit){key_of(page.offset, IN_MAIN_CHAIN), 1},
                       link);
    w->knows_pages = true;
    return find(w, offset, IN_MAIN_CHAIN, link) != 0;
}

/* Whether the IFD is still to be visited. One that was only checked as metadata, where errors are
 * softened, is visited again if it turns out to be an image too. A page waits for its turn. */
static bool claim(walker *w, const chain *current, uint64_t offset, meeting how, tv_span link)
{
    const uint64_t as_image = find(w, offset, AS_IMAGE, link);
    const uint64_t as_metadata = find(w, offset, AS_METADATA, link);
    if (leads_here(current, as_image) || leads_here(current, as_metadata))
        return tv_fail(w->ctx, TV_TIFF_IFD_CYCLE, link,
                       "the link leads back to the IFD at offset %" PRIu64, offset);
    const bool is_later_page = current->kind == TV_IFD_SUB && is_page(w, offset, link);
    if (as_image || as_metadata || is_later_page)
        tv_report(w->ctx, TV_TIFF_IFD_ALIAS, link,
                  "another link also leads to the IFD at offset %" PRIu64, offset);
    if (as_image || (as_metadata && how == AS_METADATA) || is_later_page)
        return false;
    return tv_visited_add(w->ctx, &w->visited, (tv_visit){key_of(offset, how), current->number},
                          link);
}

static void walk_chain(walker *w, chain *current, uint64_t offset, tv_span link);

static bool skip_rubbish(const walker *w, uint64_t offset, tv_span link)
{
    tv_tiff_ifd ifd;
    if (tv_tiff_parse_ifd(NULL, w->tiff, offset, TV_IFD_SUB, &ifd))
        return false;
    tv_report(w->ctx, TV_TIFF_SUBIFD_SKIPPED, link,
              "there is no IFD at offset %" PRIu64 ", and the link is skipped", offset);
    if (offset != 0)
        tv_note_reader(w->ctx, TV_READER_TIFF_NO_IMAGE, link,
                       "libtiff reports an error if it follows this link");
    return true;
}

static void follow_links(walker *w, const chain *parent, const tv_tiff_entry *entry,
                         tv_tiff_ifd_kind kind, bool may_be_rubbish)
{
    chain child = {.kind = kind, .parent = parent, .may_be_rubbish = may_be_rubbish};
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
        if (may_be_rubbish && skip_rubbish(w, offset, link)) {
            child.index++;
            child.continues = false;
            continue;
        }
        if (offset == 0)
            tv_report(w->ctx, TV_TIFF_IFD_NULL_POINTER, link, "%s holds the offset 0",
                      tv_tiff_tag_name(entry->kind, entry->tag));
        walk_chain(w, &child, offset, link);
    }
    tv_ascend(w->ctx);
}

static void walk_sub_ifds(walker *w, const chain *current, const tv_tiff_ifd *ifd)
{
    tv_tiff_entry entry;
    if (!tv_tiff_find(ifd, TV_TAG_SUB_IFDS, &entry) || entry.count == 0)
        return;
    const uint64_t depth = tv_tiff_number(ifd, TV_TAG_BITS_PER_SAMPLE, 1);
    const bool may_be_rubbish = depth != 8 && tv_tiff_content_of(ifd) == TV_CONTENT_SEGMENTS;
    uint64_t offset;
    if (may_be_rubbish)
        tv_report(w->ctx, TV_TIFF_SUBIFD_NOT_8_BIT, entry.bytes,
                  "an image of %" PRIu64 "-bit samples has SubIFDs", depth);
    else if (!tv_tiff_get_unsigned(&entry, 0, &offset))
        tv_report(w->ctx, TV_TIFF_LAYOUT_UNUSABLE_TAG, entry.bytes,
                  "SubIFDs has no offsets that can be read");
    follow_links(w, current, &entry, TV_IFD_SUB, may_be_rubbish);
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
    for (size_t i = 0; i < TV_COUNT_OF(links); i++) {
        if (!tv_tiff_find(ifd, links[i].tag, &entry))
            continue;
        tv_begin_metadata(w->ctx);
        follow_links(w, current, &entry, links[i].kind, false);
        tv_end_metadata(w->ctx);
    }
}

/* A SubIFD that describes no image is a fault of the image data, unless it may be rubbish. */
static bool is_metadata(const chain *current, const tv_tiff_ifd *ifd)
{
    const tv_tiff_role role = tv_tiff_role_of(ifd);
    return role == TV_ROLE_PREVIEW ||
           (role == TV_ROLE_METADATA && (ifd->kind != TV_IFD_SUB || current->may_be_rubbish));
}

/* Bytes that happen to parse as the next page would give a page's worth of findings on noise. */
static bool is_believable(const walker *w, const chain *current, const tv_tiff_ifd *ifd,
                          tv_tiff_link link)
{
    if (current->kind != TV_IFD_IMAGE || current->index <= 1 || w->ctx->place.metadata > 0 ||
        tv_tiff_content_of(ifd) != TV_CONTENT_NONE ||
        (ifd->entry_count > 0 && tv_tiff_looks_like_entries(w->tiff, ifd->entries)))
        return true;
    return tv_tiff_fail_link(w->ctx, TV_TIFF_IFD_NOT_AN_IFD, link, ifd->offset,
                             "where there is other data and no IFD");
}

/* False if the chain ends here. `*metadata` says whether the link lies in an IFD that is metadata,
 * and is then set for the IFD that it leads to. Nothing else passes from one IFD to the next. */
static bool visit(walker *w, const chain *current, uint64_t offset, tv_span link_bytes,
                  tv_tiff_ifd *ifd, bool *metadata)
{
    const bool all_whole = w->checks && current->kind == TV_IFD_IMAGE &&
                           w->ctx->place.metadata == 0 && w->ctx->faults == w->faults_at_start;
    const tv_tiff_link link = {link_bytes, all_whole ? current->index - 1 : 0};
    /* An IFD that is rubbish has rubbish for its next offset too. */
    const bool soft_link = *metadata && current->may_be_rubbish;
    if (soft_link)
        tv_begin_metadata(w->ctx);
    const bool parsed = tv_tiff_parse_linked_ifd(w->ctx, w->tiff, offset, current->kind, link, ifd);
    if (soft_link)
        tv_end_metadata(w->ctx);
    if (!parsed || !tv_work(w->ctx, (uint64_t)ifd->entry_count * SEARCH_WORK, link_bytes) ||
        !is_believable(w, current, ifd, link))
        return false;

    *metadata = is_metadata(current, ifd);
    if (!claim(w, current, offset, *metadata ? AS_METADATA : AS_IMAGE, link_bytes) ||
        !tv_spend(w->ctx, TV_IFDS, 1, IFD_WORK, link_bytes) ||
        !tv_spend(w->ctx, TV_ENTRIES, ifd->entry_count,
                  tv_saturating_multiply(ifd->entry_count, ENTRY_WORK), ifd->bytes))
        return false;
    if (tv_tiff_content_of(ifd) == TV_CONTENT_PREVIEW)
        tv_note_reader(w->ctx, TV_READER_TIFF_NO_IMAGE, tv_clip(ifd->bytes, 0, 2),
                       "libtiff reports an error for an IFD that holds only a preview");

    if (*metadata)
        tv_begin_metadata(w->ctx);
    w->ended = !w->visitor(w->user, ifd);
    if (*metadata)
        tv_end_metadata(w->ctx);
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
    for (bool metadata = false; offset != 0;) {
        tv_tiff_ifd ifd;
        tv_push(w->ctx, path_names[current->kind], chained ? current->index++ : TV_NO_INDEX);
        const bool visited = visit(w, current, offset, link, &ifd, &metadata);
        tv_pop(w->ctx);
        /* Writers often both list their SubIFDs and chain them. That is one link, not two. */
        current->continues = visited && ifd.next != 0 && ifd.next == current->sibling;
        if (!visited || !chained || current->continues)
            break;
        offset = ifd.next;
        link = tv_from(ifd.bytes, ifd.bytes.size - tv_tiff_offset_size(w->tiff));
    }
}

static bool walk(walker w, tv_tiff_ifd_kind kind)
{
    const size_t size = tv_tiff_offset_size(w.tiff);
    const tv_span link = tv_clip(w.tiff->file, size, size);
    w.faults_at_start = w.ctx->faults;
    if (w.tiff->first_ifd == 0)
        tv_report(w.ctx, TV_TIFF_NO_IMAGE, link, "the offset of the first IFD is 0");
    walk_chain(&w, &(chain){.kind = kind}, w.tiff->first_ifd, link);
    tv_visited_free(w.ctx, &w.visited);
    return !w.ended && !w.ctx->stopped && !w.ctx->too_deep;
}

bool tv_tiff_walk_to_check(tv_context *ctx, const tv_tiff *tiff, tv_tiff_ifd_kind kind,
                           tv_tiff_visitor *visitor, void *user)
{
    return walk(
        (walker){.ctx = ctx, .tiff = tiff, .visitor = visitor, .user = user, .checks = true}, kind);
}

bool tv_tiff_walk(tv_context *ctx, const tv_tiff *tiff, tv_tiff_visitor *visitor, void *user)
{
    return ctx &&
           walk((walker){.ctx = ctx, .tiff = tiff, .visitor = visitor, .user = user}, TV_IFD_IMAGE);
}
