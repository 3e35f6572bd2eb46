/* The one function through which Python and JavaScript reach the library. It reads options and
 * writes JSON with the command's own code, so a binding has only to move bytes. It is private to
 * the bindings, and is no part of the library's ABI. Any number of threads may call it at once. */
#ifndef BRIDGE_H
#define BRIDGE_H

#include <tiffvet/tiffvet.h>

/* Every field is as wide as a pointer, so a binding needs to know nothing else of the layout. */
typedef struct bridge_answer {
    /* One object. For a faulty request it has "misuse", which is "type" or "value", and "message".
     * Otherwise it has "report", which is what the command prints with --json, and "passes". */
    char *json;
    size_t json_size;
    tv_span file;              /* the result of "clean" */
    const tv_cleaned *cleaned; /* which owns `file` */
} bridge_answer;

/* `request` is a series of strings, each ended by a NUL:
 *
 *   - The operation: "check", "clean", "dump", "about", or "explain", which is a check that also
 *     gives "details" of each finding.
 *   - The name of the input.
 *   - Three for each option: its name, the type of its value, and the value as text. The types are
 *     "none", "boolean" (with "true" or "false"), "number", "string", "list" and "other". The
 *     items of a list follow it, each as an option of the same name.
 *
 * `is_private` promises that nothing can change the data during the call. `unpacker` and `recoder`
 * may be NULL. Returns NULL if memory runs out. */
TV_API bridge_answer *bridge_call(const char *request, size_t request_size, const uint8_t *data,
                                  size_t size, bool is_private, const tv_unpacker *unpacker,
                                  tv_recoder *recoder);

/* Accepts NULL. */
TV_API void bridge_free(bridge_answer *answer);

#endif
