/* Paths of labels, and arithmetic. */
#include "recipe.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct search {
    const char *name;
    size_t length;
    node *best;
    unsigned depth; /* of `best`, in labels */
    bool tie;
} search;

static void search_children(search *s, const node *parent, unsigned depth)
{
    for (node *n = parent->first; n && depth <= s->depth; n = n->next) {
        if (n->label && strncmp(n->label, s->name, s->length) == 0 && !n->label[s->length]) {
            s->tie = depth == s->depth;
            s->best = n;
            s->depth = depth;
        } else {
            search_children(s, n, depth + (n->label != NULL));
        }
    }
}

node *find_below(const node *at, node *scope, const char *path, size_t length)
{
    const char *dot = memchr(path, '.', length);
    search s = {path, dot ? (size_t)(dot - path) : length, NULL, UINT_MAX, false};
    search_children(&s, scope, 0);
    if (s.tie)
        recipe_error(at, "more than one part is called `%.*s`", (int)s.length, path);
    return s.best && dot ? find_below(at, s.best, dot + 1, length - s.length - 1) : s.best;
}

node *find_around(const node *at, node *scope, const char *path, size_t length)
{
    for (; scope; scope = scope->parent) {
        node *found = find_below(at, scope, path, length);
        if (found)
            return found;
        if (!scope->parent && length == 3 && strncmp(path, "all", 3) == 0)
            return scope;
    }
    recipe_error(at, "no part is called `%.*s`", (int)length, path);
}

/* Values are unsigned while they are worked on, so that they wrap alike on every machine. */
typedef struct reader {
    const build_context *context;
    node *scope;
    const variables *now;
    const char *at;
} reader;

static uint64_t sum(reader *r);

static bool is_name(const char *name, size_t length, const char *wanted)
{
    return strlen(wanted) == length && strncmp(name, wanted, length) == 0;
}

static void expect_closing(reader *r)
{
    if (*r->at++ != ')')
        recipe_error(r->scope, "a closing bracket is missing");
}

static uint64_t function(reader *r, const char *name, size_t length)
{
    const char *path = ++r->at;
    r->at += strcspn(path, ")");
    const node *part = find_around(r->scope, r->scope, path, (size_t)(r->at - path));
    expect_closing(r);
    if (is_name(name, length, "start"))
        return (uint64_t)part->start - r->now->origin;
    if (is_name(name, length, "end"))
        return (uint64_t)part->start + part->size - r->now->origin;
    if (is_name(name, length, "size"))
        return part->size;
    if (!is_name(name, length, "count"))
        recipe_error(r->scope, "there is no function `%.*s`", (int)length, name);
    uint64_t count = 0;
    for (const node *child = part->first; child; child = child->next)
        count++;
    return count;
}

static uint64_t named_value(reader *r)
{
    const char *name = r->at;
    while (isalnum((unsigned char)*r->at) || *r->at == '_')
        r->at++;
    const size_t length = (size_t)(r->at - name);
    if (*r->at == '(')
        return function(r, name, length);
    if (is_name(name, length, "here"))
        return r->now->here - r->now->origin;
    if (is_name(name, length, "index"))
        return r->now->index;
    const node *constant = find_definition(r->context, r->scope, "constant", name, length);
    if (!constant)
        recipe_error(r->scope, "expected a number or a constant, found `%s`", name);
    return strtoull(constant->arguments[1], NULL, 0);
}

static uint64_t factor(reader *r)
{
    uint64_t value = 0;
    if (*r->at == '-') {
        r->at++;
        return 0 - factor(r);
    }
    if (*r->at == '(') {
        r->at++;
        value = sum(r);
        expect_closing(r);
    } else if (*r->at == '\'') {
        for (r->at++; *r->at && *r->at != '\''; r->at++)
            value = value << 8 | (unsigned char)*r->at;
        if (*r->at++ != '\'')
            recipe_error(r->scope, "the closing quote is missing");
    } else if (isdigit((unsigned char)*r->at)) {
        char *end;
        value = strtoull(r->at, &end, r->at[1] == 'x' ? 16 : 10);
        r->at = end;
    } else {
        value = named_value(r);
    }
    return value;
}

static uint64_t product(reader *r)
{
    uint64_t value = factor(r);
    while (*r->at && strchr("*/%", *r->at)) {
        const char operation = *r->at++;
        const uint64_t other = factor(r);
        if (operation == '*')
            value *= other;
        else if (other == 0)
            recipe_error(r->scope, "division by zero");
        else
            value = operation == '/' ? value / other : value % other;
    }
    return value;
}

static uint64_t sum(reader *r)
{
    uint64_t value = product(r);
    while (*r->at == '+' || *r->at == '-') {
        const bool add = *r->at++ == '+';
        const uint64_t other = product(r);
        value = add ? value + other : value - other;
    }
    return value;
}

uint64_t evaluate(const build_context *context, node *scope, const variables *now, const char *text)
{
    reader r = {context, scope, now, text};
    const uint64_t value = sum(&r);
    if (*r.at)
        recipe_error(scope, "cannot make sense of `%s` in `%s`", r.at, text);
    return value;
}

place find_place(const build_context *context, node *scope, const char *text)
{
    if (strchr(text, '(') || isdigit((unsigned char)*text))
        return (place){(size_t)evaluate(context, scope, &(variables){0}, text), 0};
    const node *part = find_around(scope, scope, text, strlen(text));
    return (place){part->start, part->size};
}
