/* Files whose picture depends on tags of their own: raw images, and stacks of planes. */
#include "clean/metadata/directories.h"
#include "clean/tiff/image.h"
#include "tiff/ifd/directory.h"

enum { TEXT_BYTE_WORK = 40, PHOTOMETRIC_CFA = 32803 };

bool tv_accepts_kind_of_file(tv_tiff_cleaning *file, const tv_tiff_ifd *ifd)
{
    static const struct {
        uint16_t tag;
        const char *name;
    } kinds[] = {{33629, "a MetaMorph STK stack"},
                 {34362, "an Olympus FluoView stack"},
                 {34412, "a Zeiss LSM stack"}};
    for (size_t i = 0; i < TV_COUNT_OF(kinds); i++)
        if (tv_tiff_has(ifd, kinds[i].tag))
            return tv_clean_refuse(file->cleaner,
                                   "the file is %s, whose planes depend on the private tag %u, "
                                   "which cannot be rewritten",
                                   kinds[i].name, kinds[i].tag);
    return file->is_dng || tv_tiff_number(ifd, TV_TAG_PHOTOMETRIC, 0) != PHOTOMETRIC_CFA ||
           tv_clean_refuse(file->cleaner, "the file is a camera's raw image and not a DNG, so its "
                                          "picture depends on the maker's private tags");
}

/* Takes the text up to the next `end`, and that byte. */
static tv_span take_until(tv_span *text, uint8_t end)
{
    const uint8_t *found = text->size > 0 ? memchr(text->data, end, text->size) : NULL;
    const tv_span taken = tv_clip(*text, 0, found ? (size_t)(found - text->data) : text->size);
    *text = tv_from(*text, (uint64_t)taken.size + 1);
    return taken;
}

/* Keeps each setting of ImageJ's that shapes or scales the stack, once, if its value is a short
 * word or number. Nothing else can then pose as a description. */
static void keep_imagej_settings(tv_tiff_cleaning *file, tv_span text)
{
    enum { LONGEST_VALUE = 24 };
    static const char *const keys[] = {
        "ImageJ", "images",    "channels", "slices", "frames",  "hyperstack", "mode",
        "loop",   "unit",      "yunit",    "zunit",  "tunit",   "vunit",      "spacing",
        "fps",    "finterval", "min",      "max",    "xorigin", "yorigin",    "zorigin",
        "cf",     "c0",        "c1",       "c2",     "c3",      "c4",         "order"};
    bool seen[TV_COUNT_OF(keys)] = {false};
    while (text.size > 0 && tv_work(file->cleaner->ctx, 500, text)) {
        const tv_span line = take_until(&text, '\n');
        tv_span value = line;
        const tv_span key = take_until(&value, '=');
        size_t i = 0;
        while (i < TV_COUNT_OF(keys) &&
               !tv_equal(key, (tv_span){(const uint8_t *)keys[i], strlen(keys[i])}))
            i++;
        const bool is_plain =
            value.size <= LONGEST_VALUE &&
            tv_is_made_of(value, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                 "0123456789+-.\\ \xB5");
        if (i < TV_COUNT_OF(keys) && !seen[i] && (is_plain || i == 0)) {
            /* The first line marks the file as ImageJ's, whatever version it gives. */
            seen[i] = true;
            tv_output_bytes(&file->description, is_plain ? line : TV_LITERAL("ImageJ="));
            tv_output_bytes(&file->description, TV_LITERAL("\n"));
        } else {
            tv_clean_drop(file->cleaner, "other lines of ImageJ's description", line);
        }
    }
}

static bool contains(tv_span text, tv_span word)
{
    for (; text.size > 0; text = tv_from(text, 1))
        if (tv_starts_with(text, word))
            return true;
    return false;
}

/* One page is a picture by itself. Several need the XML to say which is which plane. */
static bool is_ome_stack(const tv_tiff_cleaning *file, tv_span text)
{
    return file->page_count > 1 && tv_starts_with(text, TV_LITERAL("<")) &&
           contains(text, TV_LITERAL("openmicroscopy.org/")) &&
           contains(text, TV_LITERAL("DimensionOrder"));
}

static void append_planes(tv_tiff_cleaning *file)
{
    tv_context *ctx = file->cleaner->ctx;
    tv_span plane;
    const uint64_t planes = tv_tiff_find_stack(ctx, &file->tiff, file->page_count, &plane);
    if (planes > 1)
        tv_output_bytes(
            &file->cleaner->output,
            tv_clip(ctx->input, tv_offset_of(ctx, tv_end_of(plane)), (planes - 1) * plane.size));
}

void tv_keep_stack(tv_tiff_cleaning *file, const tv_clean_image *first, const tv_rule_set *faults)
{
    tv_cleaner *cleaner = file->cleaner;
    tv_tiff_entry entry;
    if (!tv_tiff_find(&first->layout.ifd, TV_TAG_IMAGE_DESCRIPTION, &entry) ||
        !tv_work(cleaner->ctx, (uint64_t)entry.value.size * TEXT_BYTE_WORK, entry.bytes))
        return;
    tv_span after = entry.value;
    const tv_span text = take_until(&after, 0);
    if (!tv_starts_with(text, TV_LITERAL("ImageJ="))) {
        if (!is_ome_stack(file, text))
            return;
        tv_output_bytes(&file->description, text);
        tv_clean_note(cleaner, TV_CHANGE_KEPT, "OME-XML, on which the stack depends", text.size);
    } else if (faults->has[TV_TIFF_IMAGEJ_STALE] ||
               first->layout.ifd.offset != file->tiff.first_ifd) {
        file->has_stale_description = true;
        tv_clean_drop(cleaner, "ImageJ description of another stack", entry.value);
        return;
    } else {
        keep_imagej_settings(file, text);
        append_planes(file);
    }
    if (!tv_all_zero(after))
        tv_clean_drop(cleaner, "bytes after the end of a text", after);
}
