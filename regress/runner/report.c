/* Counts the results, and writes them as JSON and JUnit XML. */
#include "runner.h"

#include <stdarg.h>
#include <string.h>

const char *result_name(result_kind kind)
{
    static const char *const names[RESULT_KINDS] = {"ok",
                                                    "mismatch",
                                                    "conforming-refused",
                                                    "invalid-accepted",
                                                    "out-of-memory",
                                                    "wrong-pixels",
                                                    "hang",
                                                    "crash"};
    return names[kind];
}

result_kind find_result(const char *name)
{
    result_kind kind = RESULT_OK;
    while (kind < RESULT_KINDS && strcmp(result_name(kind), name) != 0)
        kind++;
    return kind;
}

void complain(result *r, result_kind kind, const char *format, ...)
{
    size_t length = strlen(r->detail);
    if (length > 0 && length + 1 < sizeof r->detail)
        r->detail[length++] = '\n';
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(r->detail + length, sizeof r->detail - length, format, arguments);
    va_end(arguments);
    r->kind = kind;
}

void add_to_tally(tally *sum, const result *r)
{
    const bool valid = r->subject && strcmp(r->subject->verdict, "valid") == 0;
    sum->cases++;
    sum->kinds[r->kind]++;
    sum->valid += valid;
    sum->valid_ok += valid && r->kind == RESULT_OK;
    sum->valid_refused += r->kind == RESULT_CONFORMING_REFUSED;
    sum->valid_accepted += valid && r->accepted;
    sum->compared += r->compared;
    sum->failed += r->failed;
}

tally tally_results(const report *all, const char *feature_name)
{
    tally sum = {0};
    for (const result *r = all->results; r < all->results + all->count; r++)
        if (!feature_name || (r->subject && needs_feature(r->subject, feature_name)))
            add_to_tally(&sum, r);
    return sum;
}

size_t count_failures(const report *all)
{
    const size_t failed = tally_results(all, NULL).failed;
    return failed > 0 ? failed : all->accepts_nothing;
}

static const char *target_name(const report *all)
{
    return all->request->target.command ? all->request->target.command : "libtiffvet";
}

static void write_counts(FILE *out, const tally *sum)
{
    for (result_kind kind = RESULT_OK; kind < RESULT_KINDS; kind++)
        fprintf(out, "%s\"%s\":%zu", kind ? "," : "", result_name(kind), sum->kinds[kind]);
}

static void write_features(FILE *out, const report *all)
{
    const char *separator = "\n";
    for (size_t i = 0; i < all->suite->feature_count; i++) {
        const tally sum = tally_results(all, all->suite->features[i].name);
        if (sum.cases == 0)
            continue;
        fputs(separator, out);
        separator = ",\n";
        write_json_string(out, all->suite->features[i].name);
        fprintf(out, ":{\"cases\":%zu,\"valid\":%zu,\"valid_ok\":%zu,", sum.cases, sum.valid,
                sum.valid_ok);
        write_counts(out, &sum);
        fputc('}', out);
    }
}

void write_json(const report *all, const char *path)
{
    const tally sum = tally_results(all, NULL);
    FILE *out = create_file(path);
    fputs("{\"target\":", out);
    write_json_string(out, target_name(all));
    fprintf(out, ",\"failed\":%s,\"pictures_compared\":%zu,\"summary\":{",
            count_failures(all) > 0 ? "true" : "false", sum.compared);
    write_counts(out, &sum);
    fputs("},\"features\":{", out);
    write_features(out, all);
    fputs("\n},\"results\":[", out);
    for (size_t i = 0; i < all->count; i++) {
        const result *r = &all->results[i];
        fprintf(out, "%s\n{\"case\":", i ? "," : "");
        write_json_string(out, r->name);
        fputs(",\"detail\":", out);
        write_json_string(out, r->detail);
        fprintf(out, ",\"failed\":%s,\"result\":\"%s\"}", r->failed ? "true" : "false",
                result_name(r->kind));
    }
    fputs("\n]}\n", out);
    close_file(out, path);
}

static void write_xml_text(FILE *out, const char *text)
{
    for (const char *c = text; *c; c++) {
        if (strchr("<>&\"'\n", *c))
            fprintf(out, "&#%d;", *c);
        else
            fputc(*c >= ' ' && *c <= '~' ? *c : '?', out);
    }
}

void write_junit(const report *all, const char *path)
{
    /* A run that fails with no failed case must still look failed to whatever reads this. */
    const bool needs_extra_case = count_failures(all) > tally_results(all, NULL).failed;
    FILE *out = create_file(path);
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuite name=\"", out);
    write_xml_text(out, target_name(all));
    fprintf(out, "\" tests=\"%zu\" failures=\"%zu\">\n", all->count + needs_extra_case,
            count_failures(all));
    for (size_t i = 0; i < all->count; i++) {
        const result *r = &all->results[i];
        fputs("<testcase classname=\"", out);
        write_xml_text(out, r->group);
        fputs("\" name=\"", out);
        write_xml_text(out, r->name);
        fputs("\">", out);
        if (r->kind != RESULT_OK) {
            if (r->failed)
                fprintf(out, "<failure message=\"%s\">", result_name(r->kind));
            else
                fprintf(out, "<system-out>%s: ", result_name(r->kind));
            write_xml_text(out, r->detail);
            fputs(r->failed ? "</failure>" : "</system-out>", out);
        }
        fputs("</testcase>\n", out);
    }
    if (needs_extra_case)
        fputs("<testcase classname=\"suite\" name=\"accepts-a-valid-file\">"
              "<failure message=\"the target accepted no valid file\"/></testcase>\n",
              out);
    fputs("</testsuite>\n", out);
    close_file(out, path);
}
