/* read-file FILE: gives the file to both libraries, whatever its format. */
#include "drivers.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    static uint8_t data[MEMORY_LIMIT];
    if (argc != 2) {
        fputs("usage: read-file FILE\n", stderr);
        return 2;
    }
    FILE *stream = fopen(argv[1], "rb");
    if (!stream) {
        perror(argv[1]);
        return 2;
    }
    const input file = {argv[1], data, fread(data, 1, sizeof data, stream)};
    const int is_whole = feof(stream);
    fclose(stream);
    if (!is_whole) {
        fprintf(stderr, "%s: unreadable, or larger than %d bytes\n", argv[1], MEMORY_LIMIT);
        return 2;
    }
    drive_libjpeg(&file);
    drive_libtiff(&file);
    return 0;
}
