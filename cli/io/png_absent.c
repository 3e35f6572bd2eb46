/* Takes the place of png_writer.c in a build without libpng. */
#include "png_writer.h"

const bool cli_has_png = false;

cli_png *cli_png_begin(const cli_picture *picture, cli_sink *sink, void *user)
{
    (void)picture;
    (void)sink;
    (void)user;
    return NULL;
}

bool cli_png_write_row(cli_png *png, const uint8_t *row)
{
    (void)png;
    (void)row;
    return false;
}

bool cli_png_end(cli_png *png)
{
    (void)png;
    return false;
}
