/* TIFF and BigTIFF: edit, add and drop IFD entries, relink IFDs, and edit strips and nested data.
 * What grows moves to the end of the file, so that no other offset has to change. */
#include "edit.h"

enum { MAX_IFDS = 16, SHORT = 3, LONG = 4, RATIONAL = 5, UNDEFINED = 7, UTF8 = 129 };

/* In a directory of a file whose offsets take `word` bytes. */
typedef struct directory {
    tvm_state *state;
    tvm_bytes *file;
    unsigned word;
    uint64_t link; /* the field that points here */
    uint64_t at;
} directory;

static unsigned count_size(const directory *ifd)
{
    return ifd->word == 8 ? 8 : 2;
}

static unsigned entry_size(const directory *ifd)
{
    return 4 + 2 * ifd->word;
}

/* As many as the file has room for. */
static uint64_t entry_count(const directory *ifd)
{
    const uint64_t count = tvm_get(ifd->file, ifd->at, count_size(ifd));
    const uint64_t room = ifd->file->size / entry_size(ifd);
    return count < room ? count : room;
}

/* The entry after the last is the link to the next IFD. */
static uint64_t entry_at(const directory *ifd, uint64_t index)
{
    return ifd->at + count_size(ifd) + index * entry_size(ifd);
}

static uint64_t find_entry(const directory *ifd, uint64_t tag)
{
    for (uint64_t i = 0, count = entry_count(ifd); i < count; i++)
        if (tvm_get(ifd->file, entry_at(ifd, i), 2) == tag)
            return entry_at(ifd, i);
    return 0;
}

static unsigned item_size(const directory *ifd, uint64_t entry)
{
    static const uint8_t sizes[] = {1, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 1, 1, 8, 8, 8};
    const uint64_t type = tvm_get(ifd->file, entry + 2, 2);
    return type < TVM_COUNT_OF(sizes) ? sizes[type] : 1;
}

static uint64_t item_count(const directory *ifd, uint64_t entry)
{
    return tvm_get(ifd->file, entry + 4, ifd->word);
}

static uint64_t item_at(const directory *ifd, uint64_t entry, uint64_t index)
{
    const uint64_t field = entry + 4 + ifd->word;
    const bool inside = item_count(ifd, entry) * item_size(ifd, entry) <= ifd->word;
    return (inside ? field : tvm_get(ifd->file, field, ifd->word)) + index * item_size(ifd, entry);
}

/* Returns where the bytes now are, as the last of the file; or 0 if there is no room. */
static uint64_t move_to_end(tvm_bytes *file, uint64_t at, uint64_t size)
{
    if (!tvm_holds(file, at, size))
        return 0;
    if (at + size == file->size)
        return at;
    if (!tvm_splice(file, file->size, 0, NULL, file->size % 2))
        return 0;
    const uint64_t end = file->size;
    return tvm_splice(file, end, 0, file->data + at, size) ? end : 0;
}

/* Edits a range, and updates its place and size. One that keeps its size mostly stays put. */
static void edit_elsewhere(const directory *ifd, uint64_t *at, uint64_t *size, tvm_edit *edit)
{
    tvm_bytes *file = ifd->file;
    const uint64_t file_size = file->size;
    const uint64_t moved = move_to_end(file, *at, *size);
    if (!moved)
        return;
    const uint64_t old_size = *size;
    *size = tvm_edit_range(ifd->state, file, moved, old_size, edit);
    if (moved != *at && *size <= old_size && !tvm_one_in(ifd->state, 8) &&
        tvm_splice(file, *at, *size, file->data + moved, *size))
        file->size = (size_t)file_size;
    else
        *at = moved;
}

static void edit_value(const directory *ifd, uint64_t entry)
{
    const unsigned unit = item_size(ifd, entry);
    uint64_t at = item_at(ifd, entry, 0), size = item_count(ifd, entry) * unit;
    edit_elsewhere(ifd, &at, &size, tvm_edit_any);
    const uint64_t field = entry + 4 + ifd->word;
    tvm_put(ifd->file, entry + 4, ifd->word, size / unit);
    if (size / unit * unit > ifd->word)
        tvm_put(ifd->file, field, ifd->word, at);
    else
        tvm_put(ifd->file, field, ifd->word, tvm_get(ifd->file, at, ifd->word));
}

/* Edits a strip, a tile or a JPEG thumbnail. False if the IFD has none. */
static bool edit_segment(const directory *ifd)
{
    static const uint16_t tags[][2] = {{513, 514}, {273, 279}, {324, 325}};
    /* Old-style JPEG has both a header and strips, so the search starts anywhere. */
    const size_t first = (size_t)tvm_below(ifd->state, TVM_COUNT_OF(tags));
    for (size_t step = 0; step < TVM_COUNT_OF(tags); step++) {
        const size_t i = (first + step) % TVM_COUNT_OF(tags);
        const uint64_t offsets = find_entry(ifd, tags[i][0]), sizes = find_entry(ifd, tags[i][1]);
        if (!offsets || !sizes)
            continue;
        const uint64_t index = tvm_below(ifd->state, item_count(ifd, offsets));
        const uint64_t offset_field = item_at(ifd, offsets, index);
        const uint64_t size_field = item_at(ifd, sizes, index);
        uint64_t at = tvm_get(ifd->file, offset_field, item_size(ifd, offsets));
        uint64_t size = tvm_get(ifd->file, size_field, item_size(ifd, sizes));
        edit_elsewhere(ifd, &at, &size, tvm_edit_any);
        tvm_put(ifd->file, offset_field, item_size(ifd, offsets), at);
        tvm_put(ifd->file, size_field, item_size(ifd, sizes), size);
        return true;
    }
    return false;
}

static void edit_entry(const directory *ifd, uint64_t entry)
{
    static const uint16_t codes[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 32, 32773, 32946, 34892};
    tvm_state *state = ifd->state;
    const uint64_t item = item_at(ifd, entry, tvm_below(state, item_count(ifd, entry)));
    const uint64_t way = tvm_below(state, 10);
    if (way == 0)
        tvm_put(ifd->file, entry + 2, 2, tvm_one_in(state, 20) ? UTF8 : tvm_below(state, 20));
    else if (way == 1)
        tvm_nudge(state, ifd->file, entry + 4, ifd->word);
    else if (way == 2)
        tvm_nudge(state, ifd->file, entry + 4 + ifd->word, ifd->word);
    else if (way == 3 || item_count(ifd, entry) > 16)
        edit_value(ifd, entry);
    else if (way <= 5)
        tvm_put(ifd->file, item, item_size(ifd, entry), TVM_PICK(state, codes));
    else
        tvm_nudge(state, ifd->file, item, item_size(ifd, entry));
}

static uint64_t first_value(const directory *ifd, uint64_t entry)
{
    return tvm_get(ifd->file, item_at(ifd, entry, 0), item_size(ifd, entry));
}

/* Gives the entry `count` LONG values that are all the same. An entry of 0 is left alone. */
static void fill_entry(const directory *ifd, uint64_t entry, uint64_t count, uint64_t value)
{
    const uint64_t end = ifd->file->size;
    const bool outside = 4 * count > ifd->word;
    if (!entry || (outside && !tvm_splice(ifd->file, end, 0, NULL, 4 * count)))
        return;
    tvm_put(ifd->file, entry + 2, 2, LONG);
    tvm_put(ifd->file, entry + 4, ifd->word, count);
    tvm_put(ifd->file, entry + 4 + ifd->word, ifd->word, outside ? end : 0);
    for (uint64_t i = 0; i < count; i++)
        tvm_put(ifd->file, item_at(ifd, entry, i), 4, value);
}

/* Asks for much more work with few more bytes. The image becomes a column of segments that all
 * share the bytes of the first, and those may become far wider. */
static void amplify(const directory *ifd)
{
    const bool tiled = find_entry(ifd, 322) != 0;
    const uint64_t width = find_entry(ifd, tiled ? 322 : 256);
    const uint64_t rows = find_entry(ifd, tiled ? 323 : 278), height = find_entry(ifd, 257);
    const uint64_t offsets = find_entry(ifd, tiled ? 324 : 273);
    const uint64_t sizes = find_entry(ifd, tiled ? 325 : 279);
    if (!width || !rows || !height || !offsets || !sizes)
        return;
    const uint64_t count = UINT64_C(1) << tvm_below(ifd->state, 9);
    fill_entry(ifd, offsets, count, first_value(ifd, offsets));
    fill_entry(ifd, sizes, count, first_value(ifd, sizes));
    fill_entry(ifd, height, 1, count * first_value(ifd, rows));
    if (tiled)
        fill_entry(ifd, find_entry(ifd, 256), 1, 1);
    if (tvm_one_in(ifd->state, 2))
        fill_entry(ifd, width, 1, first_value(ifd, width) << tvm_below(ifd->state, 20));
}

static uint64_t directory_size(const directory *ifd)
{
    return entry_at(ifd, entry_count(ifd)) + ifd->word - ifd->at;
}

/* Adds an entry of zeros in its sorted place, and returns where; or 0. */
static uint64_t add_entry(directory *ifd, uint64_t tag, uint64_t type, uint64_t items)
{
    const uint64_t count = entry_count(ifd);
    const uint64_t moved = move_to_end(ifd->file, ifd->at, directory_size(ifd));
    if (!moved)
        return 0;
    ifd->at = moved;
    uint64_t index = 0;
    while (index < count && tvm_get(ifd->file, entry_at(ifd, index), 2) < tag)
        index++;
    const uint64_t entry = entry_at(ifd, index);
    if (!tvm_splice(ifd->file, entry, 0, NULL, entry_size(ifd)))
        return 0;
    tvm_put(ifd->file, ifd->link, ifd->word, moved);
    tvm_put(ifd->file, moved, count_size(ifd), count + 1);
    tvm_put(ifd->file, entry, 2, tag);
    tvm_put(ifd->file, entry + 2, 2, type);
    tvm_put(ifd->file, entry + 4, ifd->word, items);
    return entry;
}

static void add_typical_entry(directory *ifd)
{
    static const struct {
        uint16_t tag, type, items;
    } typical[] = {
        {254, LONG, 1},         {258, SHORT, 3},       {259, SHORT, 1}, {262, SHORT, 1},
        {266, SHORT, 1},        {274, SHORT, 1},       {277, SHORT, 1}, {278, LONG, 1},
        {282, RATIONAL, 1},     {283, RATIONAL, 1},    {284, SHORT, 1}, {292, LONG, 1},
        {293, LONG, 1},         {296, SHORT, 1},       {301, SHORT, 6}, {306, 2, 20},
        {317, SHORT, 1},        {318, RATIONAL, 2},    {320, SHORT, 6}, {322, SHORT, 1},
        {323, SHORT, 1},        {324, LONG, 1},        {325, LONG, 1},  {332, SHORT, 1},
        {338, SHORT, 1},        {339, SHORT, 1},       {513, LONG, 1},  {514, LONG, 1},
        {529, RATIONAL, 3},     {530, SHORT, 2},       {531, SHORT, 1}, {532, RATIONAL, 6},
        {32997, LONG, 1},       {34377, 1, 16},        {50706, 1, 4},   {347, UNDEFINED, 12},
        {34675, UNDEFINED, 12}, {37724, UNDEFINED, 48}};
    tvm_state *state = ifd->state;
    const size_t i = (size_t)tvm_below(state, TVM_COUNT_OF(typical));
    const uint64_t tag = tvm_one_in(state, 8) ? 254 + tvm_below(state, 280) : typical[i].tag;
    const uint64_t entry = add_entry(ifd, tag, typical[i].type, typical[i].items);
    if (!entry)
        return;
    const unsigned unit = item_size(ifd, entry);
    const uint64_t size = (uint64_t)unit * typical[i].items, end = ifd->file->size;
    if (size > ifd->word && tvm_splice(ifd->file, end, 0, NULL, size))
        tvm_put(ifd->file, entry + 4 + ifd->word, ifd->word, end);
    const unsigned step = unit == 8 ? 4 : unit; /* a rational is two numbers */
    for (uint64_t done = 0; done < size; done += step)
        tvm_put(ifd->file, item_at(ifd, entry, 0) + done, step, 1 + tvm_below(state, 4));
}

static void drop_entry(const directory *ifd, uint64_t entry)
{
    const uint64_t count = entry_count(ifd), end = ifd->at + directory_size(ifd);
    if (count == 0 || !tvm_holds(ifd->file, end, 0) ||
        !tvm_splice(ifd->file, entry, entry_size(ifd), NULL, 0))
        return;
    tvm_splice(ifd->file, end - entry_size(ifd), 0, NULL, entry_size(ifd));
    tvm_put(ifd->file, ifd->at, count_size(ifd), count - 1);
}

static const uint16_t pointer_tags[] = {330, 34665, 34853, 40965};

/* Makes `other`, or a copy of it, the next IFD or a child of this one. */
static void link_directory(directory *ifd, const directory *other)
{
    uint64_t target = other->at;
    if (!tvm_one_in(ifd->state, 3))
        target = move_to_end(ifd->file, other->at, directory_size(other));
    uint64_t field = entry_at(ifd, entry_count(ifd));
    if (tvm_one_in(ifd->state, 2)) {
        const uint64_t tag = TVM_PICK(ifd->state, pointer_tags);
        const uint64_t entry = add_entry(ifd, tag, ifd->word == 8 ? 16 : LONG, 1);
        field = entry ? entry + 4 + ifd->word : field;
    }
    tvm_put(ifd->file, field, ifd->word, target);
}

static void follow(directory list[MAX_IFDS], size_t *count, directory from, uint64_t link)
{
    from.link = link;
    from.at = tvm_get(from.file, link, from.word);
    if (*count < MAX_IFDS && from.at >= 8 && tvm_holds(from.file, from.at, count_size(&from)))
        list[(*count)++] = from;
}

static size_t list_directories(tvm_state *state, tvm_bytes *file, directory list[MAX_IFDS])
{
    const directory header = {state, file, tvm_get(file, 2, 2) == 43 ? 8 : 4, 0, 0};
    size_t count = 0;
    follow(list, &count, header, header.word);
    for (size_t i = 0; i < count; i++) {
        follow(list, &count, list[i], entry_at(&list[i], entry_count(&list[i])));
        for (size_t tag = 0; tag < TVM_COUNT_OF(pointer_tags); tag++) {
            const uint64_t entry = find_entry(&list[i], pointer_tags[tag]);
            if (entry)
                follow(list, &count, list[i], item_at(&list[i], entry, 0));
        }
    }
    return count;
}

void tvm_edit_tiff(tvm_state *state, tvm_bytes *bytes)
{
    bytes->little_endian = tvm_get(bytes, 0, 1) == 'I';
    directory list[MAX_IFDS];
    const size_t count = list_directories(state, bytes, list);
    if (count == 0) {
        tvm_edit_bytes(state, bytes);
        return;
    }
    directory ifd = list[tvm_below(state, count)];
    const uint64_t entry = entry_at(&ifd, tvm_below(state, entry_count(&ifd)));
    const uint64_t way = tvm_below(state, 21);
    if (way == 0)
        link_directory(&ifd, &list[tvm_below(state, count)]);
    else if (way == 1)
        drop_entry(&ifd, entry);
    else if (way == 20)
        amplify(&ifd);
    else if (way <= 4)
        add_typical_entry(&ifd);
    else if (way <= 13 || !edit_segment(&ifd))
        edit_entry(&ifd, entry);
}
