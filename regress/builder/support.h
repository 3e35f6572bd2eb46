/* Memory, files and JSON for the suite's programs. Any failure ends the program with status 2. */
#ifndef REGRESS_SUPPORT_H
#define REGRESS_SUPPORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

_Noreturn void die(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Zeroed memory that the caller frees. */
void *allocate_zeroed(size_t count, size_t size);

/* Zeroed blocks that are freed together. A zeroed arena is empty. */
typedef struct arena {
    struct arena_block *last;
} arena;

void *arena_take(arena *memory, size_t size);
char *arena_text(arena *memory, const char *text, size_t length);
void arena_free(arena *memory);

/* A growing array. The owner frees `data`. */
typedef struct bytes {
    uint8_t *data;
    size_t size, capacity;
} bytes;

void bytes_append(bytes *to, const void *data, size_t size);
bytes read_file(const char *path);
/* Reads to the end, and closes the file. `path` is for messages. */
bytes read_stream(FILE *file, const char *path);

enum { PATH_SIZE = 4096 };

void join_path(char path[PATH_SIZE], const char *folder, const char *name);

FILE *create_file(const char *path);
void close_file(FILE *file, const char *path);
void write_file(const char *path, const uint8_t *data, size_t size);

/* In quotes, with anything but printable ASCII escaped. */
void write_json_string(FILE *out, const char *text);

#endif
