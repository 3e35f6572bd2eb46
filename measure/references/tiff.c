/* Opens a file with libtiff in each of its modes, and visits every directory. */
#include "drivers.h"

#include <stdbool.h>
#include <tiffio.h>

enum { MAX_PAGES = 8, MAX_SUB_IFDS = 4 };

static TIFF *open_file(const input *file, const char *mode)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return NULL;
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, MEMORY_LIMIT);
    /* With no handlers of its own, a handle uses the global ones, which drive_libtiff silences. */
    TIFFOpenOptionsSetErrorHandlerExtR(options, NULL, NULL);
    TIFFOpenOptionsSetWarningHandlerExtR(options, NULL, NULL);
    TIFF *tiff = TIFFOpenExt(file->path, mode, options);
    TIFFOpenOptionsFree(options);
    return tiff;
}

static void read_image(TIFF *tiff)
{
    read_tiff_samples(tiff);
    read_tiff_rgba(tiff);
    read_tiff_tags(tiff);
    read_tiff_image_tags(tiff);
}

/* Reading another directory replaces the current one, so the links are copied first. */
static void read_linked_directories(TIFF *tiff)
{
    uint64_t exif = 0, gps = 0, sub_ifds[MAX_SUB_IFDS] = {0};
    uint16_t count = 0;
    const uint64_t *links = NULL;
    TIFFGetField(tiff, TIFFTAG_EXIFIFD, &exif);
    TIFFGetField(tiff, TIFFTAG_GPSIFD, &gps);
    if (TIFFGetField(tiff, TIFFTAG_SUBIFD, &count, &links))
        for (size_t i = 0; i < count && i < MAX_SUB_IFDS; i++)
            sub_ifds[i] = links[i];

    for (size_t i = 0; i < MAX_SUB_IFDS; i++)
        if (sub_ifds[i] && TIFFSetSubDirectory(tiff, sub_ifds[i])) {
            read_image(tiff);
            if (TIFFReadDirectory(tiff))
                read_image(tiff);
        }
    if (exif && TIFFReadEXIFDirectory(tiff, exif))
        read_tiff_tags(tiff);
    if (gps && TIFFReadGPSDirectory(tiff, gps))
        read_tiff_tags(tiff);
}

static void read_pages(TIFF *tiff)
{
    tdir_t pages = 0;
    do
        read_image(tiff);
    while (++pages < MAX_PAGES && !TIFFLastDirectory(tiff) && TIFFReadDirectory(tiff));

    /* A viewer counts the pages, and goes to one by its number. */
    const tdir_t count = TIFFNumberOfDirectories(tiff);
    for (tdir_t page = 0; page <= count && page < MAX_PAGES; page++)
        if (TIFFSetDirectory(tiff, page))
            read_linked_directories(tiff);
}

void drive_libtiff(const input *file)
{
    /* The letters are those of TIFFOpen. M and m turn mapping on and off, and C and c the chopping
     * of large strips. D and O put off reading the strips' offsets, h puts off reading the first
     * directory, and B, L and H choose the order of bits. */
    static const char *const modes[] = {"r", "rm", "rMc", "rmCD", "rO", "rmOc", "rhB", "rmL", "rH"};
    TIFFSetErrorHandler(NULL);
    TIFFSetWarningHandler(NULL);
    _TIFFfree(TIFFGetConfiguredCODECs());
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        TIFF *tiff = open_file(file, modes[i]);
        if (!tiff)
            continue;
        const bool has_directory = modes[i][1] != 'h' || TIFFReadDirectory(tiff);
        if (has_directory)
            read_pages(tiff);
        TIFFClose(tiff);
    }
    read_tiff_private_tags(file);
}
