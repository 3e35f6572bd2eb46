#include "json.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DEPTH = 32 };

typedef struct parser {
    arena *memory;
    const char *at; /* in text that ends with a NUL */
} parser;

static bool take(parser *p, char wanted)
{
    p->at += strspn(p->at, " \t\r\n");
    if (*p->at != wanted)
        return false;
    p->at++;
    return true;
}

/* The four digits after \u. write_json_string escapes bytes, so a larger code becomes '?'. */
static bool read_code(const char *digits, char *out)
{
    char copy[5] = "";
    for (size_t i = 0; i < 4; i++) {
        if (!isxdigit((unsigned char)digits[i]))
            return false;
        copy[i] = digits[i];
    }
    const unsigned long code = strtoul(copy, NULL, 16);
    *out = (char)(code > 0 && code <= 0xFF ? code : '?');
    return true;
}

/* From after the opening quote. */
static const char *read_string(parser *p)
{
    static const char escapes[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    const char *end = p->at;
    while (*end && *end != '"')
        end += end[0] == '\\' && end[1] ? 2 : 1;
    if (!*end)
        return NULL;
    char *text = arena_take(p->memory, (size_t)(end - p->at) + 1);
    for (char *out = text; p->at < end; out++) {
        if (*p->at != '\\') {
            *out = *p->at++;
        } else if (strchr(escapes, p->at[1])) {
            *out = meanings[strchr(escapes, p->at[1]) - escapes];
            p->at += 2;
        } else if (p->at[1] == 'u' && read_code(p->at + 2, out)) {
            p->at += 6;
        } else {
            return NULL;
        }
    }
    p->at++;
    return text;
}

static const char *read_word(parser *p)
{
    const size_t length = strspn(p->at, "+-.0123456789Eaeflnrstu");
    const char *word = arena_text(p->memory, p->at, length);
    char *end;
    strtod(word, &end);
    const bool is_number = length > 0 && !*end;
    p->at += length;
    return is_number || !strcmp(word, "true") || !strcmp(word, "false") || !strcmp(word, "null")
               ? word
               : NULL;
}

static json *read_value(parser *p, unsigned depth);

/* From after the opening bracket. */
static bool read_children(parser *p, json *parent, char closing, unsigned depth)
{
    if (take(p, closing))
        return true;
    const json **link = &parent->first;
    do {
        const char *key = NULL;
        if (parent->kind == JSON_OBJECT) {
            key = take(p, '"') ? read_string(p) : NULL;
            if (!key || !take(p, ':'))
                return false;
        }
        json *child = read_value(p, depth + 1);
        if (!child)
            return false;
        child->key = key;
        *link = child;
        link = &child->next;
        parent->count++;
    } while (take(p, ','));
    return take(p, closing);
}

static json *read_value(parser *p, unsigned depth)
{
    if (depth > MAX_DEPTH)
        return NULL;
    json *value = arena_take(p->memory, sizeof *value);
    if (take(p, '{')) {
        value->kind = JSON_OBJECT;
        return read_children(p, value, '}', depth) ? value : NULL;
    }
    if (take(p, '[')) {
        value->kind = JSON_ARRAY;
        return read_children(p, value, ']', depth) ? value : NULL;
    }
    value->kind = take(p, '"') ? JSON_STRING : JSON_WORD;
    value->text = value->kind == JSON_STRING ? read_string(p) : read_word(p);
    return value->text ? value : NULL;
}

const json *read_json(arena *memory, const char *path, unsigned *bad_line)
{
    const bytes file = read_file(path);
    const char *text = arena_text(memory, (const char *)file.data, file.size);
    free(file.data);
    parser p = {memory, text};
    const json *value = read_value(&p, 0);
    if (value && p.at + strspn(p.at, " \t\r\n") == text + file.size)
        return value;
    *bad_line = 1;
    for (; text < p.at; text++)
        *bad_line += *text == '\n';
    return NULL;
}

const json *json_member(const json *object, const char *key, json_kind kind)
{
    if (!object || object->kind != JSON_OBJECT)
        return NULL;
    for (const json *member = object->first; member; member = member->next)
        if (member->kind == kind && strcmp(member->key, key) == 0)
            return member;
    return NULL;
}

const char *json_string(const json *object, const char *key)
{
    const json *member = json_member(object, key, JSON_STRING);
    return member ? member->text : NULL;
}
