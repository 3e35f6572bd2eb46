/* A TIFF file: its header, the walk over its directories, and the value of every entry. */
#include "../support/harness.h"

typedef struct directory_walk {
    fuzz_run *run;
    uint64_t pages_left; /* before the visitor ends the walk */
    size_t count;
    uint64_t recent[64]; /* offsets; a short cycle would bring one back */
} directory_walk;

static void read_value(fuzz_run *run, const tv_tiff_entry *entry, uint64_t index)
{
    uint64_t natural = 0;
    int64_t integer = 0;
    tv_tiff_rational ratio = {0};
    double real = 0;
    const bool is_natural = tv_tiff_get_unsigned(entry, index, &natural);
    const bool is_integer = tv_tiff_get_signed(entry, index, &integer);
    const bool is_ratio = tv_tiff_get_rational(entry, index, &ratio);
    const bool is_real = tv_tiff_get_real(entry, index, &real);
    if (!entry->readable || index >= entry->count)
        REQUIRE(!is_natural && !is_integer && !is_ratio && !is_real);
    if (is_integer)
        REQUIRE(is_real && is_natural == (integer >= 0));
    if (is_integer && is_natural)
        REQUIRE(natural == (uint64_t)integer);
    if (is_ratio)
        REQUIRE(is_real == (ratio.denominator != 0));
    fuzz_number(run, natural ^ (uint64_t)integer << 1);
    fuzz_number(run, (uint64_t)ratio.numerator ^ (uint64_t)ratio.denominator << 1);
    fuzz_bytes(run, &real, sizeof real);
}

static void read_entry(fuzz_run *run, const tv_tiff_ifd *ifd, const tv_tiff_entry *entry)
{
    fuzz_view(run, ifd->entries, entry->bytes);
    fuzz_view(run, run->input, entry->value);
    REQUIRE(entry->bytes.size == (ifd->tiff.big ? 20u : 12u));
    REQUIRE(entry->readable ? entry->value.size >= entry->count : entry->value.size == 0);
    fuzz_text(run, tv_tiff_tag_name(entry->kind, entry->tag));
    fuzz_text(run, tv_tiff_type_name(entry->type));
    read_value(run, entry, 0);
    read_value(run, entry, entry->count - 1);
    read_value(run, entry, entry->count);
    tv_span text;
    if (tv_tiff_get_text(entry, &text))
        fuzz_view(run, entry->value, text);
}

static void read_ifd(fuzz_run *run, const tv_tiff_ifd *ifd)
{
    fuzz_view(run, run->input, ifd->bytes);
    fuzz_view(run, ifd->bytes, ifd->entries);
    REQUIRE(ifd->bytes.data == run->input.data + ifd->offset);
    REQUIRE((tv_tiff_role_of(ifd) == TV_ROLE_PAGE) == (ifd->kind == TV_IFD_IMAGE));
    fuzz_number(run, tv_tiff_content_of(ifd));
    tv_tiff_entry entry, found;
    for (size_t i = 0; i < ifd->entry_count; i++) {
        REQUIRE(tv_tiff_entry_at(run->ctx, ifd, i, &entry));
        read_entry(run, ifd, &entry);
    }
    if (ifd->entry_count > 0) {
        REQUIRE(tv_tiff_find(ifd, entry.tag, &found));
        REQUIRE(found.tag == entry.tag && found.bytes.data <= entry.bytes.data);
        uint64_t number = UINT32_MAX;
        (void)tv_tiff_get_unsigned(&found, 0, &number);
        REQUIRE(tv_tiff_number(ifd, entry.tag, UINT32_MAX) == number);
    }
    REQUIRE(!tv_tiff_entry_at(run->ctx, ifd, ifd->entry_count, &entry));
}

static bool visit(void *user, const tv_tiff_ifd *ifd)
{
    directory_walk *walk = user;
    /* An IFD may come once as metadata, and once more as an image or a SubIFD. */
    unsigned visits = 1;
    for (size_t i = 0; i < walk->count && i < FUZZ_COUNT_OF(walk->recent); i++)
        visits += walk->recent[i] == ifd->offset;
    REQUIRE(visits == 1 || (visits == 2 && ifd->kind <= TV_IFD_SUB));
    walk->recent[walk->count++ % FUZZ_COUNT_OF(walk->recent)] = ifd->offset;
    REQUIRE(walk->count <= walk->run->options.max_ifds && walk->pages_left > 0);
    read_ifd(walk->run, ifd);
    return ifd->kind != TV_IFD_IMAGE || --walk->pages_left > 0;
}

static void walk_directories(fuzz_run *run)
{
    tv_tiff tiff;
    if (!tv_tiff_parse_header(run->ctx, run->input, &tiff))
        return;
    const bool stop_early = fuzz_choose(&run->choices, 8) == 0;
    directory_walk walk = {
        .run = run, .pages_left = stop_early ? 1 + fuzz_choose(&run->choices, 3) : UINT64_MAX};
    const bool finished = tv_tiff_walk(run->ctx, &tiff, visit, &walk);
    if (walk.pages_left == 0)
        REQUIRE(!finished);
    else
        REQUIRE(finished || fuzz_verdict(run) <= TV_UNVERIFIED);
}

static void parse_first_ifd(fuzz_run *run)
{
    tv_tiff tiff;
    tv_tiff_ifd ifd;
    const tv_tiff_ifd_kind kind = (tv_tiff_ifd_kind)fuzz_choose(&run->choices, TV_IFD_MPF + 1);
    if (tv_tiff_parse_header(run->ctx, run->input, &tiff) &&
        tv_tiff_parse_ifd(run->ctx, &tiff, tiff.first_ifd, kind, &ifd))
        read_ifd(run, &ifd);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_exercise((tv_span){data, size}, walk_directories);
    fuzz_exercise_parsers((tv_span){data, size}, parse_first_ifd);
    return 0;
}
