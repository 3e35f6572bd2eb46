/* build-suite FOLDER RECIPE...: writes what build-cases does, and the expected pixels too.
 * FOLDER and FOLDER/pixels must exist. */
#include "../builder/manifest.h"
#include "pictures.h"

static void write_picture(FILE *out, const char *key, const char *folder, const test_case *c,
                          const char *ending, const picture *p)
{
    char name[PATH_SIZE], path[PATH_SIZE];
    snprintf(name, sizeof name, "pixels/%s%s", c->name, ending);
    join_path(path, folder, name);
    write_pam(path, p);
    fprintf(out, ",\"%s\":", key);
    write_json_string(out, name);
}

static void add_pixels(FILE *out, const char *folder, const test_case *c)
{
    drawing d = draw_case(c);
    if (d.outcome == PICTURE_MISSING)
        fprintf(stderr, "%s:%u: %s has no expected pixels: %s\n", c->source, c->line, c->name,
                d.why);
    if (d.outcome != PICTURE_DRAWN) {
        fputs(",\"no_pixels\":", out);
        write_json_string(out, d.why);
        return;
    }
    fprintf(out, ",\"pixels\":{\"source\":\"%s\",\"tolerance\":%u,\"orientation\":%u", d.source,
            d.pixels.tolerance, d.pixels.orientation);
    write_picture(out, "file", folder, c, ".pam", &d.pixels.picture);
    if (d.pixels.margins.samples)
        write_picture(out, "margins", folder, c, ".margins.pam", &d.pixels.margins);
    fputc('}', out);
    free_expected_pixels(&d.pixels);
}

int main(int argc, char **argv)
{
    if (argc < 3)
        die("usage: build-suite FOLDER RECIPE...");
    suite s = suite_load(argv + 2, (size_t)argc - 2);
    write_suite(&s, argv[1], add_pixels);
    suite_free(&s);
    return 0;
}
