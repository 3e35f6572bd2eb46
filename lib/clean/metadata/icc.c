/* An ICC profile is rebuilt in place, so one that hides nothing keeps its very bytes. Programs know
 * common profiles by a hash of those. */
#include "clean/metadata/icc.h"

#include "core/hidden.h"

#include <tiffvet/icc.h>

/* ICC.1 section 7.2: the header's last 28 bytes are reserved. */
enum { DEFINED_HEADER_SIZE = 100 };

static void copy_part(tv_context *ctx, const tv_icc *profile, tv_span part, uint8_t *copy)
{
    if (part.size > 0 && tv_work(ctx, part.size, part))
        memcpy(copy + (part.data - profile->bytes.data), part.data, part.size);
}

/* The header and the table of a profile can be sound, and its tags still be another file. */
static bool hides_other_format(tv_cleaner *cleaner, tv_span profile)
{
    tv_context *ctx = cleaner->ctx;
    tv_clean_trial trial;
    tv_clean_begin_trial(cleaner, &trial);
    ctx->place.searched = false;
    tv_search_hidden(ctx, profile, "in a colour profile");
    ctx->place.searched = true;
    tv_clean_end_trial(cleaner);
    const bool *has = trial.faults.has;
    return has[TV_HIDDEN_ARCHIVE] || has[TV_HIDDEN_PDF] || has[TV_HIDDEN_SCRIPT] ||
           has[TV_HIDDEN_EXECUTABLE];
}

static bool rebuild(tv_cleaner *cleaner, tv_span bytes, tv_output *output)
{
    tv_context *ctx = cleaner->ctx;
    tv_icc_result result;
    tv_icc_check(ctx, bytes, TV_ICC_ANY, &result);
    const tv_icc *profile = &result.profile;
    const size_t size = profile->bytes.size;
    uint8_t *copy = result.sound ? tv_allocate(ctx, size, 1, bytes) : NULL;
    if (!copy)
        return false;
    copy_part(ctx, profile, tv_clip(profile->bytes, 0, DEFINED_HEADER_SIZE), copy);
    copy_part(ctx, profile, profile->table, copy);
    tv_icc_tag tag;
    for (uint32_t i = 0; !ctx->stopped && tv_icc_tag_at(NULL, profile, i, &tag); i++)
        copy_part(ctx, profile, tag.data, copy);

    const tv_span rebuilt = {copy, size};
    const bool is_kept = !hides_other_format(cleaner, rebuilt);
    if (is_kept && !tv_equal(rebuilt, profile->bytes))
        tv_clean_note(cleaner, TV_CHANGE_DROPPED, "bytes between the tags of the ICC profile", 0);
    if (is_kept && bytes.size > size)
        tv_clean_drop(cleaner, "bytes after the ICC profile", tv_from(bytes, size));
    if (is_kept)
        tv_output_bytes(output, rebuilt);
    tv_release(ctx, copy, size, 1);
    return is_kept;
}

bool tv_clean_icc(tv_cleaner *cleaner, tv_span profile, tv_output *output)
{
    /* The profile is read several times, so it must not change in between. */
    tv_output own = tv_clean_new_output(cleaner);
    tv_output_bytes(&own, profile);
    const bool sound = rebuild(cleaner, tv_output_view(&own), output);
    tv_output_free(&own);
    return sound;
}
