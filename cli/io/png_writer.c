/* libpng reports an error by jumping back to the latest setjmp. So each public function here sets
 * one, and does nothing after it but call libpng. */
#include "png_writer.h"

#include "cli/text/complain.h"

#include <png.h>
#include <stdlib.h>
#include <zlib.h>

const bool cli_has_png = true;

struct cli_png {
    png_structp writer;
    png_infop info;
    cli_sink *sink;
    void *user;
    uint32_t rows_left;
};

static void on_error(png_structp writer, png_const_charp message)
{
    cli_complain("libpng cannot write the picture: %s", message);
    png_longjmp(writer, 1);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libpng sets the type. */
static void on_bytes(png_structp writer, png_bytep bytes, size_t size)
{
    const cli_png *png = png_get_io_ptr(writer);
    if (!png->sink(png->user, (tv_span){bytes, size}))
        png_longjmp(writer, 1);
}

static void on_flush(png_structp writer)
{
    (void)writer;
}

/* Returns 0 if PNG cannot hold the number. */
static png_uint_32 pixels_per_metre(const uint32_t ratio[2], uint16_t unit)
{
    const uint64_t tenths_of_mm = (uint64_t)ratio[1] * (unit == CLI_UNIT_INCH ? 254 : 100);
    const uint64_t pixels = (ratio[0] * UINT64_C(10000) + tenths_of_mm / 2) / tenths_of_mm;
    return pixels <= PNG_UINT_31_MAX ? (png_uint_32)pixels : 0;
}

static void set_resolution(const cli_png *png, const cli_picture *picture)
{
    if (picture->resolution_unit < CLI_UNIT_INCH)
        return;
    const png_uint_32 x = pixels_per_metre(picture->x_resolution, picture->resolution_unit);
    const png_uint_32 y = pixels_per_metre(picture->y_resolution, picture->resolution_unit);
    if (x > 0 && y > 0)
        png_set_pHYs(png->writer, png->info, x, y, PNG_RESOLUTION_METER);
}

/* PNG keeps the orientation in an Exif block. This one is a header and an IFD of one entry. */
static void write_orientation(const cli_png *png, uint16_t orientation)
{
    enum { VALUE_AT = 19 };
    png_byte exif[] = "MM\0*\0\0\0\x08"
                      "\0\x01"
                      "\x01\x12\0\x03\0\0\0\x01\0\0\0\0"
                      "\0\0\0\0";
    exif[VALUE_AT] = (png_byte)orientation;
    if (orientation > 1)
        png_write_chunk(png->writer, (png_const_bytep) "eXIf", exif, sizeof exif - 1);
}

static bool write_header(cli_png *png, const cli_picture *picture)
{
    static const int color_types[] = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA,
                                      PNG_COLOR_TYPE_RGB, PNG_COLOR_TYPE_RGB_ALPHA};
    static const uint16_t one = 1;
    if (setjmp(png_jmpbuf(png->writer)))
        return false;
    png_set_write_fn(png->writer, png, on_bytes, on_flush);
    png_set_user_limits(png->writer, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    /* Searching for matches gains little on a photograph, and a hostile picture can make the search
     * very slow. One filter and runs alone take about the same time on any picture. */
    png_set_filter(png->writer, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
    png_set_compression_strategy(png->writer, Z_RLE);
    png_set_IHDR(png->writer, png->info, picture->width, picture->height, picture->bits,
                 color_types[picture->samples - 1], PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    set_resolution(png, picture);
    png_write_info(png->writer, png->info);
    write_orientation(png, picture->orientation);
    if (*(const uint8_t *)&one == 1)
        png_set_swap(png->writer);
    return true;
}

static void free_writer(cli_png *png)
{
    if (png)
        png_destroy_write_struct(&png->writer, &png->info);
    free(png);
}

cli_png *cli_png_begin(const cli_picture *picture, cli_sink *sink, void *user)
{
    cli_png *png = malloc(sizeof *png);
    if (png) {
        *png = (cli_png){.sink = sink, .user = user, .rows_left = picture->height};
        png->writer = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, NULL);
        png->info = png_create_info_struct(png->writer);
    }
    if (!png || !png->info)
        cli_complain("out of memory");
    else if (write_header(png, picture))
        return png;
    free_writer(png);
    return NULL;
}

bool cli_png_write_row(cli_png *png, const uint8_t *row)
{
    if (setjmp(png_jmpbuf(png->writer)))
        return false;
    png_write_row(png->writer, row);
    png->rows_left--;
    return true;
}

static bool write_end(cli_png *png)
{
    if (setjmp(png_jmpbuf(png->writer)))
        return false;
    png_write_end(png->writer, NULL);
    return true;
}

bool cli_png_end(cli_png *png)
{
    const bool ended = png && png->rows_left == 0 && write_end(png);
    free_writer(png);
    return ended;
}
