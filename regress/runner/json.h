/* Reads the two JSON files that the runner takes: a manifest and a baseline. */
#ifndef REGRESS_JSON_H
#define REGRESS_JSON_H

#include "../builder/support.h"

typedef enum json_kind { JSON_WORD, JSON_STRING, JSON_ARRAY, JSON_OBJECT } json_kind;

typedef struct json {
    json_kind kind;   /* a word is a number, true, false or null */
    const char *key;  /* if it is a member of an object */
    const char *text; /* of a string or a word */
    const struct json *first, *next;
    size_t count; /* of the elements or members that start at `first` */
} json;

/* If the file is not JSON, it returns NULL and sets `bad_line`. */
const json *read_json(arena *memory, const char *path, unsigned *bad_line);

/* NULL unless `object` has a member of this name and kind. `object` may be NULL. */
const json *json_member(const json *object, const char *key, json_kind kind);

/* The text of a member that is a string, or NULL. */
const char *json_string(const json *object, const char *key);

#endif
