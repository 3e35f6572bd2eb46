/* What a file claims to be, by its first bytes. */
#include "check/nesting.h"
#include "core/signatures.h"

#include <tiffvet/tiffvet.h>

tv_format tv_identify(tv_span file)
{
    if (tv_starts_with(file, TV_LITERAL("\xFF\xD8")))
        return TV_FORMAT_JPEG;
    if (tv_starts_with(file, TV_LITERAL("II*\0")) || tv_starts_with(file, TV_LITERAL("MM\0*")) ||
        tv_starts_with(file, TV_LITERAL("II+\0")) || tv_starts_with(file, TV_LITERAL("MM\0+")))
        return TV_FORMAT_TIFF;
    return TV_FORMAT_UNKNOWN;
}

const char *tv_format_name(tv_format format)
{
    if (format == TV_FORMAT_TIFF)
        return "tiff";
    return format == TV_FORMAT_JPEG ? "jpeg" : "unknown";
}

void tv_report_unknown_format(tv_context *ctx, tv_span file)
{
    enum { SECTOR_SIZE = 512 };
    const tv_span start = tv_clip(file, 0, TV_IDENTIFY_SIZE);
    const char *name = tv_name_by_signature(file);
    if (file.size == 0)
        tv_report(ctx, TV_FILE_EMPTY, start, "the file is empty");
    else if (name)
        tv_report(ctx, TV_FILE_UNKNOWN_FORMAT, start, "this looks like %s, not a TIFF or JPEG",
                  name);
    else if (tv_all_zero(tv_clip(file, 0, SECTOR_SIZE)))
        tv_report(ctx, TV_FILE_UNKNOWN_FORMAT, start,
                  "the file begins with zeros, where a TIFF or JPEG has its header");
    else
        tv_report(ctx, TV_FILE_UNKNOWN_FORMAT, start,
                  "the file begins with neither a TIFF header nor a JPEG SOI marker");
}

void tv_check_claimed_format(tv_context *ctx, tv_format format)
{
    const tv_format claimed = ctx->options.claimed_format;
    if (claimed != TV_FORMAT_UNKNOWN && format != TV_FORMAT_UNKNOWN && claimed != format)
        tv_report(ctx, TV_FILE_MISNAMED, tv_clip(ctx->input, 0, 2),
                  "the file is a %s, but is named as a %s",
                  format == TV_FORMAT_TIFF ? "TIFF" : "JPEG",
                  claimed == TV_FORMAT_TIFF ? "TIFF" : "JPEG");
}
