#include "support.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void die(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fflush(stdout);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    /* _Exit skips the exit handlers, so that a leak report does not bury the message. */
    _Exit(2);
}

void *allocate_zeroed(size_t count, size_t size)
{
    void *block = calloc(count ? count : 1, size ? size : 1);
    if (!block)
        die("out of memory");
    return block;
}

struct arena_block {
    struct arena_block *previous;
    size_t used, capacity; /* in cells */
    max_align_t cells[];
};

void *arena_take(arena *memory, size_t size)
{
    enum { USUAL_CELLS = 2048 };
    const size_t cells = size / sizeof(max_align_t) + 1;
    struct arena_block *block = memory->last;
    if (!block || block->capacity - block->used < cells) {
        const size_t capacity = cells > USUAL_CELLS ? cells : USUAL_CELLS;
        block = allocate_zeroed(1, sizeof *block + capacity * sizeof(max_align_t));
        block->previous = memory->last;
        block->capacity = capacity;
        memory->last = block;
    }
    block->used += cells;
    return block->cells + block->used - cells;
}

char *arena_text(arena *memory, const char *text, size_t length)
{
    char *copy = arena_take(memory, length + 1);
    if (length > 0)
        memcpy(copy, text, length);
    return copy;
}

void arena_free(arena *memory)
{
    while (memory->last) {
        struct arena_block *block = memory->last;
        memory->last = block->previous;
        free(block);
    }
}

void bytes_append(bytes *to, const void *data, size_t size)
{
    if (size == 0)
        return;
    if (!to->data || size > to->capacity - to->size) {
        to->capacity = 2 * (to->size + size);
        uint8_t *larger = realloc(to->data, to->capacity);
        if (!larger)
            die("out of memory");
        to->data = larger;
    }
    memcpy(to->data + to->size, data, size);
    to->size += size;
}

static FILE *open_file(const char *path, const char *mode)
{
    FILE *file = fopen(path, mode);
    if (!file)
        die("%s: %s", path, strerror(errno));
    return file;
}

bytes read_file(const char *path)
{
    return read_stream(open_file(path, "rb"), path);
}

bytes read_stream(FILE *file, const char *path)
{
    bytes content = {0};
    uint8_t piece[16384];
    for (size_t size; (size = fread(piece, 1, sizeof piece, file)) > 0;)
        bytes_append(&content, piece, size);
    close_file(file, path);
    /* The block is shrunk to fit, so that a sanitizer sees any read past the end. */
    uint8_t *fitted = content.size > 0 ? realloc(content.data, content.size) : NULL;
    return fitted ? (bytes){fitted, content.size, content.size} : content;
}

void join_path(char path[PATH_SIZE], const char *folder, const char *name)
{
    if (snprintf(path, PATH_SIZE, "%s/%s", folder, name) >= PATH_SIZE)
        die("%s: the path is too long", folder);
}

FILE *create_file(const char *path)
{
    return open_file(path, "wb");
}

void close_file(FILE *file, const char *path)
{
    const bool failed = ferror(file);
    if (fclose(file) != 0 || failed)
        die("%s: %s", path, strerror(errno));
}

void write_file(const char *path, const uint8_t *data, size_t size)
{
    FILE *file = create_file(path);
    if (size > 0)
        fwrite(data, 1, size, file);
    close_file(file, path);
}

void write_json_string(FILE *out, const char *text)
{
    fputc('"', out);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c == '"' || *c == '\\')
            fprintf(out, "\\%c", *c);
        else if (*c < ' ' || *c > '~')
            fprintf(out, "\\u%04x", *c);
        else
            fputc(*c, out);
    }
    fputc('"', out);
}
