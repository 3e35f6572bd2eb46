/* Takes the cases from a folder with a manifest.json, whose format is in docs/manifest.md. */
#define _POSIX_C_SOURCE 200809L
#include "runner.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { LATEST_VERSION = 2 };

typedef struct loader {
    arena *memory;
    const char *path, *folder;
    size_t index; /* of the case that is being read */
} loader;

static const char *required_string(const loader *l, const json *object, const char *key)
{
    const char *text = json_string(object, key);
    if (!text)
        die("%s: cases[%zu] lacks the string \"%s\"", l->path, l->index, key);
    return text;
}

static unsigned number_in(const loader *l, const json *object, const char *key, unsigned least,
                          unsigned most)
{
    const json *member = json_member(object, key, JSON_WORD);
    char *end = NULL;
    const unsigned long value = member ? strtoul(member->text, &end, 10) : 0;
    if (!member || *end || value < least || value > most)
        die("%s: cases[%zu] needs \"%s\" to be from %u to %u", l->path, l->index, key, least, most);
    return (unsigned)value;
}

static const char *path_in_folder(const loader *l, const char *name)
{
    char path[PATH_SIZE];
    join_path(path, l->folder, name);
    return arena_text(l->memory, path, strlen(path));
}

static void read_features(const loader *l, const json *names, test_case *c)
{
    c->features = arena_take(l->memory, names->count * sizeof *c->features);
    for (const json *name = names->first; name; name = name->next) {
        if (name->kind != JSON_STRING)
            die("%s: cases[%zu] has a feature that is not a string", l->path, l->index);
        c->features[c->feature_count++] = name->text;
    }
}

static void read_pixels(const loader *l, const json *pixels, test_case *c)
{
    const char *margins = json_string(pixels, "margins");
    c->pixels.path = path_in_folder(l, required_string(l, pixels, "file"));
    c->pixels.margins_path = margins ? path_in_folder(l, margins) : NULL;
    c->pixels.tolerance = number_in(l, pixels, "tolerance", 0, UINT16_MAX);
    c->orientation = number_in(l, pixels, "orientation", 1, 8);
}

static void read_case(const loader *l, const json *entry, test_case *c)
{
    c->name = required_string(l, entry, "name");
    c->about = required_string(l, entry, "about");
    c->format = required_string(l, entry, "format");
    c->verdict = required_string(l, entry, "verdict");
    const char *path = path_in_folder(l, required_string(l, entry, "file"));
    c->file_name = strrchr(path, '/') + 1;
    const bytes file = read_file(path);
    c->data = (uint8_t *)arena_text(l->memory, (const char *)file.data, file.size);
    c->size = file.size;
    free(file.data);
    if (c->size != number_in(l, entry, "size", 0, UINT32_MAX))
        die("%s: it has %zu bytes, which is not the size in the manifest", path, c->size);

    const json *options = json_member(entry, "options", JSON_OBJECT);
    const json *features = json_member(entry, "features", JSON_ARRAY);
    const json *pixels = json_member(entry, "pixels", JSON_OBJECT);
    /* The options themselves are not kept, since such a case is only ever left out. */
    c->option_count = options && options->count > 0;
    if (features)
        read_features(l, features, c);
    if (pixels)
        read_pixels(l, pixels, c);
}

static void read_feature_table(const loader *l, const json *table, suite *s)
{
    feature *features = arena_take(l->memory, table->count * sizeof *features);
    for (const json *row = table->first; row; row = row->next)
        features[s->feature_count++] = (feature){row->key, row->text ? row->text : ""};
    s->features = features;
}

static void read_manifest(const char *path, suite *s)
{
    const char *slash = strrchr(path, '/');
    loader l = {&s->memory, path, ".", 0};
    if (slash)
        l.folder = arena_text(l.memory, path, (size_t)(slash - path));
    unsigned line;
    const json *root = read_json(l.memory, path, &line);
    if (!root)
        die("%s:%u: this is not JSON", path, line);
    const json *version = json_member(root, "manifest_version", JSON_WORD);
    const json *cases = json_member(root, "cases", JSON_ARRAY);
    const json *features = json_member(root, "features", JSON_OBJECT);
    if (!version || !cases || cases->count == 0)
        die("%s: a manifest has a \"manifest_version\" and some \"cases\"", path);
    const long number = strtol(version->text, NULL, 10);
    if (number < 1 || number > LATEST_VERSION)
        die("%s: the manifest is of version %s, and this runner reads 1 to %d", path, version->text,
            LATEST_VERSION);
    if (features)
        read_feature_table(&l, features, s);
    s->cases = arena_take(l.memory, cases->count * sizeof *s->cases);
    for (const json *entry = cases->first; entry; entry = entry->next, l.index++)
        read_case(&l, entry, &s->cases[s->count++]);
}

static picture read_picture_file(const char *path)
{
    const bytes file = read_file(path);
    picture p;
    char problem[MESSAGE_SIZE];
    if (!read_netpbm(file, &p, problem))
        die("%s: %s", path, problem);
    free(file.data);
    return p;
}

static bool load_pixels(const test_case *c, expected_pixels *out)
{
    if (!c->pixels.path)
        return false;
    *out = (expected_pixels){.picture = read_picture_file(c->pixels.path),
                             .tolerance = c->pixels.tolerance,
                             .orientation = c->orientation};
    if (!c->pixels.margins_path)
        return true;
    out->margins = read_picture_file(c->pixels.margins_path);
    if (out->margins.width != out->picture.width || out->margins.height != out->picture.height)
        die("%s: it is not of the size of %s", c->pixels.margins_path, c->pixels.path);
    return true;
}

int run_manifest(const request *r, const char *path)
{
    if (!r->target.command)
        die("name the decoder to test with --target COMMAND; --help lists the options");
    char inside[PATH_SIZE];
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        join_path(inside, path, "manifest.json");
        path = inside;
    }
    suite s = {0};
    read_manifest(path, &s);
    bool has_pixels = false;
    for (size_t i = 0; i < s.count; i++)
        has_pixels |= s.cases[i].pixels.path != NULL;
    if (r->pixels && !has_pixels)
        die("%s: this manifest has no expected pixels; the one from `make suite` has them", path);
    const int exit_status = run_suite(r, &s, (hooks){.find_pixels = load_pixels});
    arena_free(&s.memory);
    return exit_status;
}
