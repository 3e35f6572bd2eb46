#include "manifest.h"

#include <inttypes.h>

static void write_member(FILE *out, const char *before, const char *key, const char *text)
{
    if (!text)
        return;
    fprintf(out, "%s\"%s\":", before, key);
    write_json_string(out, text);
}

static void write_findings(FILE *out, const test_case *c)
{
    fputs(",\"findings\":[", out);
    for (size_t i = 0; i < c->finding_count; i++) {
        const expected_finding *f = &c->findings[i];
        write_member(out, i ? ",{" : "{", "rule", f->rule);
        write_member(out, ",", "severity", f->severity);
        write_member(out, ",", "path", f->path);
        fprintf(out,
                ",\"first_offset\":%" PRIu64 ",\"last_offset\":%" PRIu64 ",\"count\":%" PRIu64 "}",
                f->first, f->last, f->count);
    }
    fputc(']', out);
}

static void write_witnesses(FILE *out, const test_case *c)
{
    fputs(",\"references\":[", out);
    for (size_t i = 0; i < c->witness_count; i++) {
        const witness *w = &c->witnesses[i];
        write_member(out, i ? ",{" : "{", "decoder", w->decoder);
        write_member(out, ",", "outcome", w->outcome);
        write_member(out, ",", "stance", w->stance);
        write_member(out, ",", "reason", w->reason);
        fputc('}', out);
    }
    fputc(']', out);
}

static void write_names(FILE *out, const char *key, const char *const *names, size_t count)
{
    fprintf(out, ",\"%s\":[", key);
    for (size_t i = 0; i < count; i++) {
        fputs(i ? "," : "", out);
        write_json_string(out, names[i]);
    }
    fputc(']', out);
}

/* Leaves the object open. */
static void write_case(FILE *out, const test_case *c)
{
    write_member(out, "{", "name", c->name);
    write_member(out, ",", "file", c->file_name);
    write_member(out, ",", "format", c->format);
    fprintf(out, ",\"size\":%zu", c->size);
    write_member(out, ",", "about", c->about);
    write_member(out, ",", "clause", c->clause);
    write_member(out, ",", "verdict", c->verdict);
    write_findings(out, c);
    fputs(",\"options\":{", out);
    for (size_t i = 0; i < c->option_count; i++) {
        fputs(i ? "," : "", out);
        write_json_string(out, c->options[i].name);
        fprintf(out, ":%" PRIu64, c->options[i].value);
    }
    fputc('}', out);
    write_names(out, "twin_of", c->twins, c->twin_count);
    write_witnesses(out, c);
    write_names(out, "features", c->features, c->feature_count);
}

void write_suite(const suite *s, const char *folder, manifest_extension *extend)
{
    char path[PATH_SIZE];
    for (size_t i = 0; i < s->count; i++) {
        join_path(path, folder, s->cases[i].file_name);
        write_file(path, s->cases[i].data, s->cases[i].size);
    }
    join_path(path, folder, "manifest.json");
    FILE *out = create_file(path);
    fputs("{\"manifest_version\":2,\"features\":{", out);
    for (size_t i = 0; i < s->feature_count; i++)
        write_member(out, i ? ",\n" : "\n", s->features[i].name, s->features[i].about);
    fputs("\n},\"cases\":[", out);
    for (size_t i = 0; i < s->count; i++) {
        fputs(i ? ",\n" : "\n", out);
        write_case(out, &s->cases[i]);
        if (extend)
            extend(out, folder, &s->cases[i]);
        fputc('}', out);
    }
    fputs("\n]}\n", out);
    close_file(out, path);
}
