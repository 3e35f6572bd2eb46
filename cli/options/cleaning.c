#include "cleaning.h"

#include "cli/command.h"

#include <string.h>

static const struct {
    const char *name;
    uint64_t flags;
} kinds[] = {{"exif", TV_KEEP_EXIF},           {"gps", TV_KEEP_GPS}, {"xmp", TV_KEEP_XMP},
             {"iptc", TV_KEEP_IPTC},           {"mpf", TV_KEEP_MPF}, {"geotiff", TV_KEEP_GEOTIFF},
             {"photoshop", TV_KEEP_PHOTOSHOP}, {"all", TV_KEEP_ALL}};

const char *cli_parse_kinds(const char *list, uint64_t *keep)
{
    for (const char *rest = list; rest;) {
        const size_t length = strcspn(rest, ",");
        size_t i = 0;
        while (i < CLI_COUNT_OF(kinds) &&
               (strlen(kinds[i].name) != length || strncmp(kinds[i].name, rest, length) != 0))
            i++;
        if (i == CLI_COUNT_OF(kinds))
            return rest;
        *keep |= kinds[i].flags;
        rest = rest[length] ? rest + length + 1 : NULL;
    }
    return NULL;
}
