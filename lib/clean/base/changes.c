/* The list of what was dropped, mended and kept. */
#include "clean/base/cleaner.h"

#include <stdio.h>

/* A file can have thousands of different unknown tags. Past this many, they share one name. */
enum { MOST_NAMES = 100 };
enum { CHANGE_WORK = 300, COMPARISON_WORK = 20 };

static tv_change_record *find_change(const tv_cleaner *cleaner, tv_change_kind kind,
                                     const char *what)
{
    for (size_t i = 0; i < cleaner->change_count; i++) {
        tv_change_record *record = &cleaner->changes[i];
        if (record->change.kind == kind && strcmp(record->what, what) == 0)
            return record;
    }
    return NULL;
}

static tv_change_record *append_change(tv_cleaner *cleaner, tv_change_kind kind, const char *what)
{
    if (cleaner->change_count == cleaner->change_capacity) {
        tv_change_record *larger =
            tv_grow(cleaner->ctx, cleaner->changes, &cleaner->change_capacity, sizeof *larger,
                    cleaner->ctx->input);
        if (!larger)
            return NULL;
        cleaner->changes = larger;
    }
    tv_change_record *record = &cleaner->changes[cleaner->change_count++];
    *record = (tv_change_record){.change.kind = kind};
    snprintf(record->what, sizeof record->what, "%s", what);
    return record;
}

void tv_clean_note(tv_cleaner *cleaner, tv_change_kind kind, const char *what, uint64_t bytes)
{
    tv_context *ctx = cleaner->ctx;
    if (!tv_work(ctx, CHANGE_WORK + 2 * cleaner->change_count * COMPARISON_WORK, ctx->input))
        return;
    if (kind == TV_CHANGE_DROPPED && cleaner->change_count >= MOST_NAMES &&
        !find_change(cleaner, kind, what))
        what = "further metadata";
    tv_change_record *record = find_change(cleaner, kind, what);
    if (!record)
        record = append_change(cleaner, kind, what);
    if (!record)
        return;
    record->change.count++;
    record->change.bytes = tv_saturating_add(record->change.bytes, bytes);
}

void tv_clean_disregard(tv_cleaner *cleaner, tv_span bytes)
{
    const size_t count = tv_finding_count(cleaner->input_check);
    const uint64_t start = tv_offset_of(cleaner->ctx, bytes);
    /* Bytes that lie outside the input have the offset 0, where only the file's header can be. */
    if (start == 0 || !tv_work(cleaner->ctx, count * COMPARISON_WORK, bytes))
        return;
    for (size_t i = 0; i < count; i++) {
        const uint64_t offset = tv_finding_at(cleaner->input_check, i)->offset;
        cleaner->is_dropped[i] |= offset >= start && offset - start < bytes.size;
    }
}

void tv_clean_drop(tv_cleaner *cleaner, const char *what, tv_span bytes)
{
    tv_clean_note(cleaner, TV_CHANGE_DROPPED, what, bytes.size);
    tv_clean_disregard(cleaner, bytes);
}

/* Whether the finding is about metadata that is not in the output, by its path. */
static bool is_in_dropped_metadata(const tv_cleaner *cleaner, const char *path)
{
    const uint64_t keep = cleaner->options.keep;
    if (strstr(path, "/gps"))
        return !(keep & TV_KEEP_GPS);
    return strstr(path, "thumbnail") ||
           (!(keep & TV_KEEP_EXIF) && (strstr(path, "/exif") || strstr(path, "APP1/")));
}

/* These rules are about bytes that are not a part of the picture, and leaving them out is all that
 * mending them takes. */
static bool is_about_extra_bytes(const tv_rule *rule)
{
    static const tv_rule_code codes[] = {
        TV_JPEG_STRAY_BYTES, TV_JPEG_DATA_LEFTOVER,     TV_TIFF_CODEC_TRAILING,
        TV_ZLIB_TRAILING,    TV_INVENTORY_UNREFERENCED, TV_INVENTORY_UNREFERENCED_ZEROS};
    for (size_t i = 0; i < TV_COUNT_OF(codes); i++)
        if (rule == tv_rule_at(codes[i]))
            return true;
    return false;
}

void tv_clean_finish_changes(tv_cleaner *cleaner)
{
    for (size_t i = 0; i < tv_finding_count(cleaner->input_check); i++) {
        const tv_finding *finding = tv_finding_at(cleaner->input_check, i);
        const tv_change_kind kind =
            is_about_extra_bytes(finding->rule) ? TV_CHANGE_DROPPED : TV_CHANGE_MENDED;
        if ((kind == TV_CHANGE_MENDED && finding->rule->severity == TV_NOTE) ||
            cleaner->is_dropped[i] || is_in_dropped_metadata(cleaner, finding->path))
            continue;
        tv_change_record *record = append_change(cleaner, kind, finding->message);
        if (!record)
            return;
        record->change.rule = finding->rule;
        record->change.count = finding->count;
    }
    for (size_t i = 0; i < cleaner->change_count; i++)
        cleaner->changes[i].change.what = cleaner->changes[i].what;
}
