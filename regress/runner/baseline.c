/* Reads back what write_json wrote. */
#include "runner.h"

#include <string.h>

const json *read_baseline(arena *memory, const char *path)
{
    unsigned line;
    const json *file = read_json(memory, path, &line);
    if (!file)
        die("%s:%u: no results here, as this is not JSON; a baseline is a file written by --json",
            path, line);
    const json *results =
        file->kind == JSON_ARRAY ? file : json_member(file, "results", JSON_ARRAY);
    if (!results || !results->first)
        die("%s: no results here; a baseline is a file written by --json", path);
    for (const json *entry = results->first; entry; entry = entry->next) {
        const char *name = json_string(entry, "case"), *kind = json_string(entry, "result");
        if (!name)
            die("%s: a result has no \"case\"", path);
        if (!kind || find_result(kind) == RESULT_KINDS)
            die("%s: the baseline has no known result for %s", path, name);
    }
    return results;
}

result_kind baseline_result(const json *baseline, const char *name)
{
    for (const json *entry = baseline ? baseline->first : NULL; entry; entry = entry->next)
        if (strcmp(json_string(entry, "case"), name) == 0)
            return find_result(json_string(entry, "result"));
    return RESULT_KINDS;
}
