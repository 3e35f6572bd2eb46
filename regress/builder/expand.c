/* Fills in templates, and makes the edits that are written where one is used. */
#include "recipe.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PARAMETERS = 16, MAX_DEPTH = 200 };

/* One use of a template. */
typedef struct call {
    const node *use;
    size_t count;
    struct {
        const char *name, *value;
        size_t length; /* of the name */
    } parameters[MAX_PARAMETERS];
    size_t first_extra; /* the argument of `use` at which $* begins */
    bool body_used, extras_used;
} call;

static size_t bucket_of(const char *name, size_t length)
{
    size_t hash = 0;
    for (size_t i = 0; i < length; i++)
        hash = (hash * 31 + (unsigned char)name[i]) % BUCKETS;
    return hash;
}

const node *find_definition(const build_context *context, const node *at, const char *kind,
                            const char *name, size_t length)
{
    const node *latest = NULL;
    for (const node *d = context->definitions[bucket_of(name, length)]; d; d = d->next) {
        if (strncmp(d->arguments[0], name, length) != 0 || d->arguments[0][length] ||
            !is_word(d, kind))
            continue;
        if (strcmp(d->source, at->source) == 0)
            return d;
        if (!latest)
            latest = d;
    }
    return latest;
}

void add_definition(build_context *context, node *line)
{
    const bool constant = is_word(line, "constant");
    require_arguments(line, constant ? 2 : 1, constant ? 2 : MAX_PARAMETERS);
    const char *name = line->arguments[0];
    const node *earlier = find_definition(context, line, line->word, name, strlen(name));
    /* The first release had no word `crc32`, so a stored recipe may have a template of that name.
     */
    if ((earlier && strcmp(earlier->source, line->source) == 0) ||
        (is_primitive(name) && strcmp(name, "crc32") != 0))
        recipe_error(line, "`%s` is already defined", name);
    node **bucket = &context->definitions[bucket_of(name, strlen(name))];
    line->next = *bucket;
    *bucket = line;
}

/* Another file's template never hides a word of the language. */
static const node *find_template(const build_context *context, const node *at, const char *name)
{
    const node *found = name ? find_definition(context, at, "define", name, strlen(name)) : NULL;
    return found && is_primitive(name) && strcmp(found->source, at->source) != 0 ? NULL : found;
}

static bool is_edit(const node *n)
{
    return n->target || is_word(n, "drop") || is_word(n, "before") || is_word(n, "after") ||
           is_word(n, "cut");
}

/* ---- Parameters ---- */

static size_t name_length(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return length;
}

static const char **parameter(call *c, const node *at, const char *name, size_t length)
{
    for (size_t i = 0; i < c->count; i++)
        if (c->parameters[i].length == length && !strncmp(c->parameters[i].name, name, length))
            return &c->parameters[i].value;
    recipe_error(at, "`%s` has no parameter `%.*s`", c->use->word, (int)length, name);
}

static void bind(call *c, const node *definition, const node *use)
{
    *c = (call){.use = use, .count = definition->argument_count - 1};
    for (size_t i = 0; i < c->count; i++) {
        const char *name = definition->arguments[i + 1];
        const size_t length = name_length(name);
        c->parameters[i].name = name;
        c->parameters[i].length = length;
        c->parameters[i].value = name[length] == '=' ? name + length + 1 : NULL;
    }
    for (size_t position = 0; c->first_extra < use->argument_count; c->first_extra++) {
        const char *argument = use->arguments[c->first_extra];
        const size_t length = name_length(argument);
        if (argument[length] == '=')
            *parameter(c, use, argument, length) = argument + length + 1;
        else if (position < c->count)
            c->parameters[position++].value = argument;
        else
            break;
    }
    for (size_t i = 0; i < c->count; i++)
        if (!c->parameters[i].value)
            recipe_error(use, "`%s` needs a value for `%s`", use->word, c->parameters[i].name);
}

static const char *substitute(const build_context *context, call *c, const node *at,
                              const char *text)
{
    if (!c || !text || text[0] == '"' || !strchr(text, '$'))
        return text;
    if (strcmp(text, "$label") == 0)
        return c->use->label;
    bytes out = {0};
    while (*text) {
        if (*text != '$') {
            bytes_append(&out, text++, 1);
            continue;
        }
        const size_t length = name_length(++text);
        const char *value = *parameter(c, at, text, length);
        text += length;
        /* A sum keeps its meaning inside a larger expression. */
        const int before = out.size > 0 ? out.data[out.size - 1] : '=';
        const bool whole = (before == '=' && !*text) || (before == '(' && *text == ')');
        const bool wrap = !whole && strpbrk(value, "+-*/%");
        bytes_append(&out, "(", wrap);
        bytes_append(&out, value, strlen(value));
        bytes_append(&out, ")", wrap);
    }
    const char *result = arena_text(context->memory, (const char *)out.data, out.size);
    free(out.data);
    return result;
}

static void copy_children(const build_context *context, call *c, const node *from, node *to);

/* `c` is NULL outside a template. */
static node *copy_line(const build_context *context, call *c, const node *from)
{
    node *n = arena_take(context->memory, sizeof *n);
    *n = (node){.source = from->source, .line = from->line};
    n->label = substitute(context, c, from, from->label);
    n->target = substitute(context, c, from, from->target);
    n->word = substitute(context, c, from, from->word);
    const size_t extras = c ? c->use->argument_count - c->first_extra : 0;
    n->arguments =
        arena_take(context->memory, from->argument_count * (1 + extras) * sizeof *n->arguments);
    for (size_t i = 0; i < from->argument_count; i++) {
        if (!c || strcmp(from->arguments[i], "$*") != 0) {
            n->arguments[n->argument_count++] = substitute(context, c, from, from->arguments[i]);
            continue;
        }
        c->extras_used = true;
        for (size_t k = 0; k < extras; k++)
            n->arguments[n->argument_count++] = c->use->arguments[c->first_extra + k];
    }
    copy_children(context, c, from, n);
    return n;
}

static void copy_children(const build_context *context, call *c, const node *from, node *to)
{
    for (const node *child = from->first; child; child = child->next) {
        if (!c || !is_word(child, "...")) {
            append_child(to, copy_line(context, c, child));
            continue;
        }
        c->body_used = true;
        for (const node *line = c->use->first; line; line = line->next)
            if (!is_edit(line))
                append_child(to, copy_line(context, NULL, line));
    }
}

/* ---- Edits ---- */

static void expand_in_place(const build_context *context, node *n, unsigned depth);

static node **link_to(const node *n)
{
    node **link = &n->parent->first;
    while (*link != n)
        link = &(*link)->next;
    return link;
}

static void insert(node *parent, node **link, node *n)
{
    n->parent = parent;
    n->next = *link;
    *link = n;
}

static node *find_target(const node *edit, node *scope, const char *path, size_t length)
{
    node *found = find_below(edit, scope, path, length);
    if (!found)
        recipe_error(edit, "`%s` has no part `%.*s`", scope->word, (int)length, path);
    return found;
}

static const node *tag_of(const build_context *context, const node *at, const char *label)
{
    return label ? find_definition(context, at, "constant", label, strlen(label)) : NULL;
}

/* An empty entry for a tag that the IFD lacks, in ascending order. */
static node *add_entry(const build_context *context, node *scope, const node *edit)
{
    const char *dot = strrchr(edit->target, '.');
    const char *name = dot ? dot + 1 : edit->target;
    const node *tag = tag_of(context, edit, name);
    if (!tag)
        recipe_error(edit, "`%s` has no part `%s`", scope->word, edit->target);
    if (dot)
        scope = find_target(edit, scope, edit->target, (size_t)(dot - edit->target));
    node *entries = find_target(edit, scope, "entries", strlen("entries"));
    node **link = &entries->first;
    for (; *link; link = &(*link)->next) {
        const node *other = tag_of(context, *link, (*link)->label);
        if (other && strtol(other->arguments[1], NULL, 0) > strtol(tag->arguments[1], NULL, 0))
            break;
    }
    node *entry = arena_take(context->memory, sizeof *entry);
    entry->label = name;
    insert(entries, link, entry);
    return entry;
}

static bool starts_with_word(const build_context *context, const node *edit)
{
    if (edit->argument_count == 0)
        return false;
    const char *first = edit->arguments[0];
    return find_template(context, edit, first) || is_primitive(first);
}

static void replace(const build_context *context, node *scope, const node *edit, unsigned depth)
{
    node *old = find_below(edit, scope, edit->target, strlen(edit->target));
    if (!old)
        old = add_entry(context, scope, edit);
    node *n = copy_line(context, NULL, edit);
    n->target = NULL;
    n->label = old->label;
    if (starts_with_word(context, edit)) {
        n->word = *n->arguments++;
        n->argument_count--;
    } else if (n->argument_count > 0) {
        if (!old->word)
            recipe_error(edit, "`%s` needs a word or a type before its values", edit->target);
        if (!old->is_template) {
            old->arguments = n->arguments;
            old->argument_count = n->argument_count;
            return;
        }
        n->word = old->word;
    }
    node **link = link_to(old);
    *link = old->next;
    insert(old->parent, link, n);
    expand_in_place(context, n, depth);
}

static void apply_edit(const build_context *context, node *scope, const node *edit, unsigned depth)
{
    if (edit->target) {
        replace(context, scope, edit, depth);
        return;
    }
    const size_t arguments = is_word(edit, "cut") ? 3 : 1;
    require_arguments(edit, arguments, arguments);
    const char *path = edit->arguments[0];
    node *part = strcmp(path, "all") == 0 && is_word(edit, "cut")
                     ? scope
                     : find_target(edit, scope, path, strlen(path));
    if (is_word(edit, "cut")) {
        part->cut = edit;
    } else if (is_word(edit, "drop")) {
        *link_to(part) = part->next;
    } else {
        node **link = is_word(edit, "before") ? link_to(part) : &part->next;
        for (const node *line = edit->first; line; line = line->next) {
            node *n = copy_line(context, NULL, line);
            insert(part->parent, link, n);
            expand_in_place(context, n, depth);
            link = &n->next;
        }
    }
}

/* ---- Templates ---- */

static void fill_in(const build_context *context, node *n, const node *definition)
{
    call c;
    node body = {0};
    bind(&c, definition, n);
    copy_children(context, &c, definition, &body);
    if (!c.extras_used)
        require_arguments(n, 0, c.first_extra);
    for (const node *line = n->first; line; line = line->next)
        if (!c.body_used && !is_edit(line))
            recipe_error(line, "`%s` takes only edits in its block", n->word);
    n->is_template = true;
    n->first = body.first;
    for (node *child = n->first; child; child = child->next)
        child->parent = n;
}

static void expand_in_place(const build_context *context, node *n, unsigned depth)
{
    if (depth > MAX_DEPTH)
        recipe_error(n, "templates are nested more than %d deep", MAX_DEPTH);
    if (is_edit(n))
        recipe_error(n, "an edit belongs in the block of a template");
    const node *definition = find_template(context, n, n->word);
    const node *edits = definition ? n->first : NULL;
    if (definition) {
        n->label = n->label ? n->label : n->word;
        fill_in(context, n, definition);
    }
    for (node *child = n->first; child; child = child->next)
        expand_in_place(context, child, depth + 1);
    for (; edits; edits = edits->next)
        if (is_edit(edits))
            apply_edit(context, n, edits, depth + 1);
}

node *expand(const build_context *context, const node *line)
{
    node *root = copy_line(context, NULL, line);
    expand_in_place(context, root, 0);
    return root;
}
