#include "clean/metadata/directories.h"

#include "clean/metadata/icc.h"
#include "clean/metadata/photoshop.h"
#include "clean/metadata/tags.h"
#include "clean/metadata/values.h"
#include "tiff/ifd/directory.h"
#include "tiff/ifd/tags.h"

#include <stdio.h>

enum { DIRECTORY_WORK = 2000, ENTRY_WORK = 1000 };

/* Room is left for the links, which are added last. */
enum { MOST_COPIED_FIELDS = TV_MAX_FIELDS - 8 };

tv_fields *tv_start_directories(tv_cleaner *cleaner)
{
    tv_directories *all = cleaner->directories;
    tv_start_fields(&all->image, &cleaner->output);
    tv_start_fields(&all->exif, &cleaner->output);
    tv_start_fields(&all->interop, &cleaner->output);
    tv_start_fields(&all->gps, &cleaner->output);
    return &all->image;
}

bool tv_is_made_of(tv_span text, const char *allowed)
{
    for (uint8_t byte; tv_take_u8(&text, &byte);)
        if (byte == 0 || !strchr(allowed, byte))
            return false;
    return true;
}

/* Most makers count the offsets in their notes from the start of the Exif block. These count from
 * the note itself, which can therefore be moved. */
static bool is_movable_maker_note(tv_span note)
{
    const tv_span starts[] = {TV_LITERAL("Nikon\0\2"),   TV_LITERAL("OLYMPUS\0"),
                              TV_LITERAL("OM SYSTEM\0"), TV_LITERAL("FUJIFILM"),
                              TV_LITERAL("PENTAX \0"),   TV_LITERAL("Apple iOS\0")};
    for (size_t i = 0; i < TV_COUNT_OF(starts); i++)
        if (tv_starts_with(note, starts[i]))
            return true;
    return false;
}

/* These two texts are kept unasked, so they may hold only what they are for. */
static bool is_expected_text(const tv_tiff_entry *entry)
{
    enum { LONGEST_NUMBER = 32 };
    tv_span text;
    if (!tv_tiff_get_text(entry, &text))
        return false;
    if (entry->kind == TV_IFD_INTEROP)
        return tv_equal(text, TV_LITERAL("R98")) || tv_equal(text, TV_LITERAL("R03"));
    return text.size <= LONGEST_NUMBER && tv_is_made_of(text, "0123456789+-.eE naNinfINF");
}

static bool copy_entry(tv_cleaner *cleaner, tv_destination to, const tv_tiff_entry *entry)
{
    tv_output *values = &to.fields->values;
    const uint16_t tag = entry->tag;
    if (tag == TV_TAG_ICC_PROFILE || tag == TV_TAG_PHOTOSHOP) {
        /* A JPEG file has segments of its own for these. */
        if (!to.layout)
            return false;
        if (tag == TV_TAG_PHOTOSHOP)
            tv_clean_resources(cleaner, entry->value, values);
        else if (!tv_clean_icc(cleaner, entry->value, values))
            return false;
        if (values->size > to.fields->claimed)
            tv_add_field(to.fields, tag, tag == TV_TAG_PHOTOSHOP ? TV_TYPE_BYTE : TV_TYPE_UNDEFINED,
                         values->size - to.fields->claimed);
        return true;
    }
    if (tag == TV_TAG_IMAGE_SOURCE_DATA &&
        !(to.layout && tv_is_sound_source_data(cleaner, entry->value, to.layout->bits_per_sample)))
        return false;
    if ((tag == TV_TAG_GDAL_NO_DATA || tag == TV_TAG_INTEROP_INDEX) && entry->kind != TV_IFD_GPS &&
        !is_expected_text(entry))
        return false;
    if (!tv_copy_value(cleaner, to, entry))
        return false;
    if (tag == TV_TAG_MAKER_NOTE && !is_movable_maker_note(entry->value))
        tv_clean_note(cleaner, TV_CHANGE_KEPT,
                      "maker note, which has moved: any offsets inside it no longer hold",
                      entry->value.size);
    return true;
}

static void drop_entry(tv_cleaner *cleaner, const tv_tiff_entry *entry, const char *what)
{
    const size_t inline_size = (entry->bytes.size - 4) / 2;
    if (entry->value.size > inline_size)
        tv_clean_disregard(cleaner, entry->bytes);
    tv_clean_drop(cleaner, what, entry->value.size > inline_size ? entry->value : entry->bytes);
}

/* A TIFF's own tags are named one by one. Exif has dozens, which would bury the rest. */
static void drop_unwanted(tv_cleaner *cleaner, tv_destination to, const tv_tiff_entry *entry)
{
    const bool is_own = to.layout || (cleaner->options.keep & TV_KEEP_EXIF);
    const tv_label label = tv_tiff_label(entry);
    if (entry->kind == TV_IFD_GPS)
        drop_entry(cleaner, entry, "GPS data");
    else if (entry->tag == TV_TAG_MAKER_NOTE)
        drop_entry(cleaner, entry, "maker note");
    else if (entry->tag == TV_TAG_JPEG_INTERCHANGE_FORMAT)
        drop_entry(cleaner, entry, "thumbnail");
    else
        drop_entry(cleaner, entry, is_own ? label.text : "Exif data");
}

static bool is_settled(const tv_tag_source *source, tv_destination to, const tv_tiff_entry *entry)
{
    const uint16_t tag = entry->tag;
    if (tv_find_field(to.fields, tag))
        return true;
    if (entry->kind == TV_IFD_EXIF)
        return tag == TV_TAG_INTEROP_IFD;
    if (entry->kind != TV_IFD_IMAGE && entry->kind != TV_IFD_SUB)
        return false;
    for (size_t i = 0; i < source->settled_count; i++)
        if (source->settled[i] == tag)
            return true;
    return tag == TV_TAG_EXIF_IFD || tag == TV_TAG_GPS_IFD || (to.layout && tv_is_storage_tag(tag));
}

static void gather(tv_cleaner *cleaner, const tv_tag_source *source, const tv_tiff_ifd *ifd,
                   tv_destination to)
{
    const uint64_t asked = cleaner->options.keep | (source->is_dng ? TV_KEEP_DNG : 0);
    tv_tiff_entry entry;
    for (size_t i = 0; tv_tiff_entry_at(NULL, ifd, i, &entry) &&
                       tv_work(cleaner->ctx, ENTRY_WORK + to.fields->count * 8, entry.bytes);
         i++) {
        if (is_settled(source, to, &entry))
            continue;
        const uint64_t wanted =
            asked | (tv_affects_look(source->layout, &entry) ? TV_KEEP_LOOK : 0);
        if (!(tv_reasons_to_keep(ifd->kind, entry.tag) & wanted) ||
            to.fields->count >= MOST_COPIED_FIELDS) {
            drop_unwanted(cleaner, to, &entry);
        } else if (!copy_entry(cleaner, to, &entry)) {
            char what[TV_MESSAGE_SIZE];
            snprintf(what, sizeof what, "%s, whose value cannot be used",
                     tv_tiff_label(&entry).text);
            drop_entry(cleaner, &entry, what);
        }
    }
}

static bool follow(tv_cleaner *cleaner, const tv_tiff_ifd *from, uint16_t tag,
                   tv_tiff_ifd_kind kind, tv_tiff_ifd *to)
{
    tv_tiff_entry link;
    uint64_t offset;
    if (!tv_tiff_find(from, tag, &link))
        return false;
    if (tv_tiff_get_unsigned(&link, 0, &offset) &&
        tv_tiff_parse_ifd(NULL, &from->tiff, offset, kind, to))
        return true;
    tv_clean_drop(cleaner, "link to metadata that is not there", link.bytes);
    return false;
}

static void add_link(tv_fields *from, uint16_t tag, const tv_fields *to, bool big)
{
    if (to->count > 0)
        tv_add_number(from, tag, big ? TV_TYPE_LONG8 : TV_TYPE_LONG, 0);
}

void tv_gather_directories(tv_cleaner *cleaner, const tv_tag_source *source)
{
    tv_directories *all = cleaner->directories;
    const tv_tiff_ifd *ifd = source->ifd;
    if (!tv_work(cleaner->ctx, DIRECTORY_WORK, ifd->bytes))
        return;
    gather(cleaner, source, ifd, (tv_destination){&all->image, source->layout});
    tv_tiff_ifd child, grandchild;
    if (follow(cleaner, ifd, TV_TAG_EXIF_IFD, TV_IFD_EXIF, &child)) {
        gather(cleaner, source, &child, (tv_destination){.fields = &all->exif});
        if (follow(cleaner, &child, TV_TAG_INTEROP_IFD, TV_IFD_INTEROP, &grandchild))
            gather(cleaner, source, &grandchild, (tv_destination){.fields = &all->interop});
    }
    if (follow(cleaner, ifd, TV_TAG_GPS_IFD, TV_IFD_GPS, &child))
        gather(cleaner, source, &child, (tv_destination){.fields = &all->gps});

    const bool big = source->layout && ifd->tiff.big;
    add_link(&all->exif, TV_TAG_INTEROP_IFD, &all->interop, big);
    add_link(&all->image, TV_TAG_EXIF_IFD, &all->exif, big);
    add_link(&all->image, TV_TAG_GPS_IFD, &all->gps, big);
}

static void write_linked(const tv_tiff_writer *tiff, const tv_fields *from, uint16_t tag,
                         tv_fields *to)
{
    const tv_field *link = tv_find_field(from, tag);
    if (link)
        tv_write_ifd(tiff, to, link->start);
}

size_t tv_write_directories(tv_cleaner *cleaner, const tv_tiff_writer *tiff, size_t link)
{
    tv_directories *all = cleaner->directories;
    const size_t next_link = tv_write_ifd(tiff, &all->image, link);
    write_linked(tiff, &all->image, TV_TAG_EXIF_IFD, &all->exif);
    write_linked(tiff, &all->exif, TV_TAG_INTEROP_IFD, &all->interop);
    write_linked(tiff, &all->image, TV_TAG_GPS_IFD, &all->gps);
    return next_link;
}
