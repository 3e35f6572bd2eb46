#define _POSIX_C_SOURCE 200809L
#include "names.h"

#include "cli/command.h"

#include <string.h>
#include <strings.h>

const char *cli_last_name(const char *path)
{
    for (const char *separator; (separator = strpbrk(path, CLI_SEPARATORS)) != NULL;)
        path = separator + 1;
    return path;
}

const char *cli_separator_after(const char *folder)
{
    return *cli_last_name(folder) ? "/" : "";
}

const char *cli_format_by_name(const char *name)
{
    static const char *const known[][2] = {
        {".tif", "TIFF"},  {".tiff", "TIFF"},  {".jpg", "JPEG"},   {".jpeg", "JPEG"},
        {".jpe", "JPEG"},  {".jfif", "JPEG"},  {".dng", "TIFF"},   {".btf", "TIFF"},
        {".tf8", "TIFF"},  {".lsm", "TIFF"},   {".svs", "TIFF"},   {".mpo", "JPEG"},
        {".png", "PNG"},   {".gif", "GIF"},    {".webp", "WebP"},  {".bmp", "BMP"},
        {".pdf", "PDF"},   {".pgm", "Netpbm"}, {".ppm", "Netpbm"}, {".pam", "Netpbm"},
        {".pnm", "Netpbm"}};
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < CLI_COUNT_OF(known); i++)
        if (strcasecmp(extension, known[i][0]) == 0)
            return known[i][1];
    return NULL;
}

bool cli_is_named_as(const char *name, const char *format)
{
    const char *named = cli_format_by_name(name);
    return named && strcmp(named, format) == 0;
}

tv_format cli_claimed_format(const char *name)
{
    if (cli_is_named_as(name, "TIFF"))
        return TV_FORMAT_TIFF;
    return cli_is_named_as(name, "JPEG") ? TV_FORMAT_JPEG : TV_FORMAT_UNKNOWN;
}
