/* Following the links between IFDs, each IFD once. */
#include "tiff/ifd/directory.h"
#include "tiff/ifd/readers.h"
#include "tiff/ifd/tags.h"
#include "tiff/ifd/visited.h"

/* Units of work. An entry costs SEARCH_WORK for the searches for tags that pass over it, and
 * ENTRY_WORK for being checked. */
enum { IFD_WORK = 2000, ENTRY_WORK = 600, LINK_WORK = 300, SEARCH_WORK = 64 };

/* The ways in which the walk can meet an IFD. The way and the IFD's offset together make a key of
 * `visited`. */
typedef enum visit_kind {
    AS_IMAGE,
    AS_METADATA_SUB_IFD, /* a SubIFD that is metadata, whose links may still lead to images */
    AS_METADATA,         /* any other metadata, whose links to images are not followed */
    IN_MAIN_CHAIN,
    VISIT_KIND_COUNT
} visit_kind;

typedef struct walker {
    tv_context *ctx;
    const tv_tiff *tiff;
    tv_tiff_visitor *visitor;
    void *user;
    tv_visited visited;
    uint64_t chain_count;
    bool knows_pages; /* every IFD of the main chain is in `visited`, as IN_MAIN_CHAIN */
    bool checks;      /* the visitor checks each IFD, so one with no faults is whole */
    uint64_t faults_at_start;
    bool ended;
} walker;

/* IFDs joined by their next offsets. */
typedef struct chain {
    tv_tiff_ifd_kind kind;
    const struct chain *parent;
    uint64_t number;
    uint64_t index;   /* the index that its next IFD has in the path */
    uint64_t sibling; /* the next offset in the same SubIFDs array */
    bool continues;   /* the last IFD visited has that sibling as its next offset */
    /* These are the SubIFDs of an image that is not 8-bit. Adobe tells readers to ignore them, as
     * some writers left rubbish there, but pyramids and raw files keep real images there. */
    bool may_be_rubbish;
} chain;

static const char *const path_names[] = {
    [TV_IFD_IMAGE] = "ifd", [TV_IFD_SUB] = "subifd",      [TV_IFD_EXIF] = "exif",
    [TV_IFD_GPS] = "gps",   [TV_IFD_INTEROP] = "interop", [TV_IFD_MPF] = "ifd"};

/* Only these kinds of IFD use their next offset. In the others, writers often leave rubbish
 * there. */
static bool is_chained(tv_tiff_ifd_kind kind)
{
    return kind == TV_IFD_IMAGE || kind == TV_IFD_SUB || kind == TV_IFD_MPF;
}

/* Whether chain `number` is the current chain, or one that the walk went through to reach it. */
static bool is_self_or_ancestor(const chain *current, uint64_t number)
{
    for (; current; current = current->parent)
        if (current->number == number)
            return true;
    return false;
}

static uint64_t key_of(uint64_t offset, visit_kind how)
{
    return offset * VISIT_KIND_COUNT + how;
}

/* Returns the number of the chain in which the IFD was met in this way, or 0 if it was not. */
static uint64_t chain_of(walker *w, uint64_t offset, visit_kind how, tv_span link)
{
    return tv_visited_find(w->ctx, &w->visited, key_of(offset, how), link);
}

/* Whether the IFD at `offset` is in the main chain. A SubIFDs link can lead to a page that the walk
 * has not reached yet, so the first call follows the whole main chain and records its IFDs. */
static bool is_page(walker *w, uint64_t offset, tv_span link)
{
    tv_tiff_ifd page = {.next = w->tiff->first_ifd};
    while (!w->knows_pages && tv_work(w->ctx, LINK_WORK, link) &&
           tv_tiff_parse_ifd(NULL, w->tiff, page.next, TV_IFD_IMAGE, &page) &&
           !chain_of(w, page.offset, IN_MAIN_CHAIN, link))
        tv_visited_add(w->ctx, &w->visited, (tv_visit){key_of(page.offset, IN_MAIN_CHAIN), 1},
                       link);
    w->knows_pages = true;
    return chain_of(w, offset, IN_MAIN_CHAIN, link) != 0;
}

/* Returns true, and records the visit, if the IFD is to be visited now. An IFD that was checked
 * only as metadata, where errors become warnings, is visited again if it turns out to be an image
 * too. So is an Exif, GPS or Interop IFD that turns out to be a SubIFD, since its links may lead to
 * images. None is visited more than twice. A page that a SubIFDs link leads to is left until the
 * main chain reaches it. */
static bool record_visit(walker *w, const chain *current, uint64_t offset, visit_kind how,
                         tv_span link)
{
    const uint64_t as_image = chain_of(w, offset, AS_IMAGE, link);
    const uint64_t as_sub_ifd = chain_of(w, offset, AS_METADATA_SUB_IFD, link);
    const uint64_t as_metadata = chain_of(w, offset, AS_METADATA, link);
    if (is_self_or_ancestor(current, as_image) || is_self_or_ancestor(current, as_sub_ifd) ||
        is_self_or_ancestor(current, as_metadata))
        return tv_fail(w->ctx, TV_TIFF_IFD_CYCLE, link,
                       "the link leads back to the IFD at offset %" PRIu64
                       ", so the links form a loop",
                       offset);
    const bool is_later_page = current->kind == TV_IFD_SUB && is_page(w, offset, link);
    if (as_image || as_sub_ifd || as_metadata || is_later_page)
        tv_report(w->ctx, TV_TIFF_IFD_ALIAS, link,
                  "another link also leads to the IFD at offset %" PRIu64, offset);
    const bool adds_nothing =
        (as_sub_ifd && how != AS_IMAGE) || (as_metadata && how == AS_METADATA);
    if (as_image || adds_nothing || (as_sub_ifd && as_metadata) || is_later_page)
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

/* Whether errors in the IFD become warnings. A SubIFD should hold an image, so one that describes
 * none is treated as damaged image data, unless its chain may be rubbish. */
static bool is_metadata(const chain *current, const tv_tiff_ifd *ifd)
{
    const tv_tiff_role role = tv_tiff_role_of(ifd);
    return role == TV_ROLE_PREVIEW ||
           (role == TV_ROLE_METADATA && (ifd->kind != TV_IFD_SUB || current->may_be_rubbish));
}

/* Other data can happen to parse as the next page, and checking it would give many meaningless
 * findings. This reports the link once instead, and returns false. */
static bool check_is_real_ifd(const walker *w, const chain *current, const tv_tiff_ifd *ifd,
                              tv_tiff_link link)
{
    if (current->kind != TV_IFD_IMAGE || current->index <= 1 || w->ctx->place.metadata > 0 ||
        tv_tiff_content_of(ifd) != TV_CONTENT_NONE ||
        (ifd->entry_count > 0 && tv_tiff_looks_like_entries(w->tiff, ifd->entries)))
        return true;
    return tv_tiff_fail_link(w->ctx, TV_TIFF_IFD_NOT_AN_IFD, link, ifd->offset,
                             "where there is other data and no IFD");
}

/* Visits the IFD at `offset` and its children, and returns false if the chain ends here. On entry,
 * `*metadata` says whether the IFD that holds the link is metadata. On return, it says whether this
 * IFD is. */
static bool visit(walker *w, const chain *current, uint64_t offset, tv_span link_bytes,
                  tv_tiff_ifd *ifd, bool *metadata)
{
    const bool all_whole = w->checks && current->kind == TV_IFD_IMAGE &&
                           w->ctx->place.metadata == 0 && w->ctx->faults == w->faults_at_start;
    const tv_tiff_link link = {link_bytes, all_whole ? current->index - 1 : 0};
    /* An IFD that is rubbish has rubbish for its next offset too. */
    const bool link_is_metadata = *metadata && current->may_be_rubbish;
    if (link_is_metadata)
        tv_begin_metadata(w->ctx);
    const bool parsed = tv_tiff_parse_linked_ifd(w->ctx, w->tiff, offset, current->kind, link, ifd);
    if (link_is_metadata)
        tv_end_metadata(w->ctx);
    if (!parsed || !tv_work(w->ctx, (uint64_t)ifd->entry_count * SEARCH_WORK, link_bytes) ||
        !check_is_real_ifd(w, current, ifd, link))
        return false;

    *metadata = is_metadata(current, ifd);
    const visit_kind metadata_kind = ifd->kind == TV_IFD_SUB ? AS_METADATA_SUB_IFD : AS_METADATA;
    if (!record_visit(w, current, offset, *metadata ? metadata_kind : AS_IMAGE, link_bytes) ||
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
        /* Writers often list their SubIFDs in the array and also chain them by their next offsets.
         * That must not count as two links to one IFD, so the array's link alone is followed. */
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
        tv_report(w.ctx, TV_TIFF_NO_IMAGE, link,
                  "the offset of the first IFD is 0, so the file lists no image");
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
