#include "limits.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* clang-format off */
#define LIMIT(name, field, help) {{name, 0, "N", help}, offsetof(cli_arguments, field)}
/* clang-format on */

const cli_limit cli_limits[] = {
    LIMIT("max-memory", options.max_memory, "bytes of working memory"),
    LIMIT("max-work", options.max_work, "steps of about 1 ns; auto grows with the file"),
    LIMIT("max-depth", options.max_depth, "IFDs and formats nested in one another"),
    LIMIT("max-ifds", options.max_ifds, "TIFF directories"),
    LIMIT("max-entries", options.max_entries,
          "IFD entries, strips, tiles, markers and 8BIM records"),
    LIMIT("max-scans", options.max_scans, "scans in one JPEG frame"),
    LIMIT("max-tables", options.max_tables, "Huffman tables built"),
    LIMIT("max-inflated", options.max_inflated, "bytes that compressed data stands for"),
    LIMIT("max-blocks", options.max_blocks, "JPEG blocks or lossless samples walked"),
    LIMIT("max-pixels", options.max_pixels, "pixels in one image, tile or JPEG frame"),
    LIMIT("max-findings", options.max_findings, "findings listed; no effect on the verdict"),
    LIMIT("max-stream", max_stream, "bytes read from a pipe"),
};
_Static_assert(CLI_COUNT_OF(cli_limits) == CLI_LIMIT_COUNT, "the count must match the table");

bool cli_parse_number(const char *text, cli_range range, uint64_t *number)
{
    static const char suffixes[] = CLI_SIZE_SUFFIXES;
    char *end;
    errno = 0;
    const uint64_t value = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || errno != 0)
        return false;
    int shift = 0;
    if (*end) {
        const char *suffix = strchr(suffixes, toupper((unsigned char)*end));
        if (!suffix || end[1])
            return false;
        shift = 10 * (int)(suffix - suffixes + 1);
    }
    *number = value << shift;
    return value <= UINT64_MAX >> shift && *number >= range.least && *number <= range.most;
}

static bool is_work(const cli_limit *limit)
{
    return limit->offset == offsetof(cli_arguments, options.max_work);
}

/* Two values are left out because the library would change their meaning in silence. It reads a
 * max_work of 0 as "auto", and lowers a max_depth above TV_DEPTH_CEILING to that. */
cli_range cli_limit_range(const cli_limit *limit)
{
    const bool is_depth = limit->offset == offsetof(cli_arguments, options.max_depth);
    return (cli_range){is_work(limit) ? 1 : 0, is_depth ? TV_DEPTH_CEILING : UINT64_MAX};
}

bool cli_set_limit(cli_arguments *arguments, const cli_limit *limit, const char *text)
{
    uint64_t value = TV_WORK_BY_SIZE;
    if (!(is_work(limit) && strcmp(text, "auto") == 0) &&
        !cli_parse_number(text, cli_limit_range(limit), &value))
        return false;
    /* The library would take the greatest number of pixels for "not given", and use a policy's. */
    if (limit->offset == offsetof(cli_arguments, options.max_pixels) && value == UINT64_MAX)
        value--;
    memcpy((char *)arguments + limit->offset, &value, sizeof value);
    return true;
}
