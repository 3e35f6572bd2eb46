/* Writes a JPEG to standard output, as stb_image decodes it. Link with -lstb. */
#include <stb/stb_image.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: with_stb FILE\n", stderr);
        return 2;
    }
    int width, height, stored_channels;
    unsigned char *rgb = stbi_load(argv[1], &width, &height, &stored_channels, 3);
    if (!rgb) {
        const char *reason = stbi_failure_reason();
        fprintf(stderr, "%s\n", reason ? reason : "refused");
        return 1;
    }
    printf("P6\n%d %d\n255\n", width, height);
    fwrite(rgb, 3 * (size_t)width, (size_t)height, stdout);
    stbi_image_free(rgb);
    return 0;
}
