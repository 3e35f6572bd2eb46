/* The builder's stages: text to lines, lines to a tree of primitives, the tree to bytes.
 * docs/cases.md defines the language. A fault in a recipe ends the program with its place. */
#ifndef REGRESS_RECIPE_H
#define REGRESS_RECIPE_H

#include "support.h"

/* One line of a recipe: `label: word arguments { children }`. */
typedef struct node {
    const char *source; /* the file that it came from */
    unsigned line;
    const char *label;  /* or NULL */
    const char *target; /* the left side of `target = ...`, or NULL */
    const char *word;   /* NULL for a bare block */
    const char **arguments;
    size_t argument_count;
    struct node *parent, *first, *next;

    /* Set by expansion. */
    bool is_template; /* `word` named a template, and the children are its body */
    const struct node *cut;

    /* Set by assembly. */
    size_t start, size;
} node;

_Noreturn void recipe_error(const node *at, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* ---- parse.c ---- */

/* Appends the file's lines to the children of `root`. */
void parse_file(arena *memory, const char *path, node *root);

bool is_word(const node *n, const char *word);
void append_child(node *parent, node *child);
void require_arguments(const node *n, size_t least, size_t most);

/* The bytes of a quoted argument, with a NUL after them. `size` may be NULL. */
const char *unquote(arena *memory, const node *at, const char *argument, size_t *size);

/* ---- expand.c ---- */

enum { BUCKETS = 1024 };

/* What every stage needs in order to build one case. */
typedef struct build_context {
    arena *memory;
    node *definitions[BUCKETS]; /* the `define` and `constant` lines, hashed by name */
} build_context;

/* Stores a `define` or `constant` line. It reuses the line's `next` link, so unlink it first. */
void add_definition(build_context *context, node *line);

/* The `define` or `constant` line for the first `length` characters of `name`, or NULL. One in the
 * same file as `at` comes first, and then the last that was loaded. So a name that a new release
 * adds cannot break a stored recipe that has the same name. */
const node *find_definition(const build_context *context, const node *at, const char *kind,
                            const char *name, size_t length);

/* A copy of `line` with every template filled in and every edit made. */
node *expand(const build_context *context, const node *line);

/* ---- expression.c ---- */

/* Follows a dotted path of labels down from `scope`. Each step takes the match that is least deep,
 * and a tie is an error. NULL if there is none. */
node *find_below(const node *at, node *scope, const char *path, size_t length);

/* Tries find_below on `scope` and then on each block around it. It is an error if none matches. */
node *find_around(const node *at, node *scope, const char *path, size_t length);

typedef struct variables {
    size_t origin, here; /* both from the start of the file */
    size_t index;        /* of the innermost `repeat` */
} variables;

/* Arithmetic is modulo 2^64. */
uint64_t evaluate(const build_context *context, node *scope, const variables *now,
                  const char *text);

typedef struct place {
    size_t start, size;
} place;

/* The bytes of the part that `text` names; or, if it is an expression, that offset in the file. */
place find_place(const build_context *context, node *scope, const char *text);

/* ---- assemble.c ---- */

bool is_primitive(const char *word);

/* The bytes of an expanded tree, which the caller frees. Sets each node's start and size. */
bytes assemble(const build_context *context, node *root);

#endif
