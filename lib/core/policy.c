/* The table of policies. docs/policies.md gives the reason for each choice. */
#include "core/cursor.h"

#include <tiffvet/policy.h>

/* A 200-megapixel photograph has 16320 x 12240 pixels, which is three quarters of this. */
#define MOST_PIXELS (UINT64_C(256) << 20)
#define MOST_WORK (UINT64_C(16) << 30)

/* Bytes after a JPEG's end are not denied, because phones keep videos and depth maps there. */
#define DENIED_IN_UPLOADS "hidden", "reader"

static const char *const upload_denials[] = {DENIED_IN_UPLOADS};

/* These are the warnings and notes which mean that metadata is lost or cannot be read. Those that
 * only mark a writer's slip, such as an odd offset or a wrong count, are not among them. */
static const char *const archive_denials[] = {DENIED_IN_UPLOADS,
                                              "icc.chunks",
                                              "icc.profile.signature",
                                              "icc.profile.size",
                                              "icc.profile.tag-table",
                                              "icc.profile.color-space",
                                              "mpf.index",
                                              "mpf.repeated",
                                              "tiff.entry.out-of-bounds",
                                              "tiff.thumbnail.out-of-bounds",
                                              "jfif.truncated",
                                              "jfif.thumbnail-truncated",
                                              "photoshop.trailing-bytes",
                                              "photoshop.rectangle",
                                              "photoshop.thumbnail.header"};

static const tv_policy policies[] = {
    {.name = "upload",
     .summary = "Bounds pixels and work, and refuses hidden formats and what common readers lack.",
     .max_pixels = MOST_PIXELS,
     .max_work = MOST_WORK,
     .denied = upload_denials,
     .denied_count = TV_COUNT_OF(upload_denials)},
    {.name = "archive",
     .summary = "Refuses what upload does, and damaged metadata too.",
     .max_pixels = MOST_PIXELS,
     .max_work = MOST_WORK,
     .denied = archive_denials,
     .denied_count = TV_COUNT_OF(archive_denials),
     .denies_metadata_errors = true},
};

const tv_policy *tv_policy_at(size_t index)
{
    return index < TV_COUNT_OF(policies) ? &policies[index] : NULL;
}

const tv_policy *tv_policy_find(const char *name)
{
    for (size_t i = 0; name && i < TV_COUNT_OF(policies); i++)
        if (strcmp(policies[i].name, name) == 0)
            return &policies[i];
    return NULL;
}
