#include "decode_rows.h"

#include "cli/io/netpbm.h"
#include "cli/io/png_writer.h"
#include "cli/io/tiff_writer.h"
#include "cli/text/complain.h"

#include <stdlib.h>

enum { BAND_SIZE = 128 << 10 };

typedef struct row_writer {
    const tv_image *image;
    cli_row_format format;
    cli_output *output;
    cli_png *png;
} row_writer;

static bool write_to_output(void *output, tv_span bytes)
{
    return cli_output_write(output, bytes);
}

static bool write_start(row_writer *writer)
{
    const tv_image *image = writer->image;
    const cli_picture picture = {.width = image->width,
                                 .height = image->height,
                                 .samples = image->samples_per_pixel,
                                 .bits = image->bits_per_sample,
                                 .orientation = image->orientation,
                                 .x_resolution = {image->x_resolution[0], image->x_resolution[1]},
                                 .y_resolution = {image->y_resolution[0], image->y_resolution[1]},
                                 .resolution_unit = image->resolution_unit};
    if (writer->format == CLI_PNG) {
        writer->png = cli_png_begin(&picture, write_to_output, writer->output);
        return writer->png != NULL;
    }
    if (writer->format == CLI_TIFF)
        return cli_write_tiff_start(&picture, write_to_output, writer->output);
    return writer->format == CLI_RAW ||
           cli_write_netpbm_header(writer->output, image->width, image->height,
                                   image->samples_per_pixel, image->max_value);
}

static bool write_band(const row_writer *writer, tv_buffer rows)
{
    const tv_image *image = writer->image;
    if (writer->format == CLI_NETPBM && image->bits_per_sample == 16)
        cli_order_for_netpbm(rows.data, rows.size);
    if (writer->format == CLI_TIFF || writer->format == CLI_PNG)
        cli_stretch_samples(rows, image->bits_per_sample, image->max_value);
    if (writer->format != CLI_PNG)
        return cli_output_write(writer->output, (tv_span){rows.data, rows.size});
    for (size_t done = 0; done < rows.size; done += image->row_size)
        if (!cli_png_write_row(writer->png, rows.data + done))
            return false;
    return true;
}

bool cli_write_rows(tv_decoder *decoder, const tv_image *image, cli_row_format format,
                    cli_output *output)
{
    row_writer writer = {image, format, output, NULL};
    const uint32_t band_rows =
        image->row_size < BAND_SIZE ? (uint32_t)(BAND_SIZE / image->row_size) : 1;
    uint8_t *band = malloc(band_rows * image->row_size);
    if (!band)
        cli_complain("out of memory");
    bool written = band && write_start(&writer);
    for (uint32_t left = image->height; written && left > 0;) {
        const uint32_t count = left < band_rows ? left : band_rows;
        const tv_buffer rows = {band, count * image->row_size};
        written = tv_decode_read(decoder, count, rows) && write_band(&writer, rows);
        left -= count;
    }
    free(band);
    return format == CLI_PNG ? cli_png_end(writer.png) : written;
}
