/* Writes a tree of primitives. A size or an offset may be used before the part that it measures,
 * so the file is written again until no part moves. */
#include "recipe.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PASSES = 32, MAX_FILE_SIZE = 1 << 26, MAX_SPILLS = 256, MAX_DEPTH = 400 };

typedef enum packing { BYTES, HIGH_BIT_FIRST, LOW_BIT_FIRST, JPEG_BITS } packing;

/* The values of an IFD that did not fit their entries. */
typedef struct pool {
    node *slots[MAX_SPILLS];
    size_t count;
} pool;

/* What a block hands down to the lines inside it. */
typedef struct setting {
    bool little_endian;
    bool wide; /* offsets are BigTIFF's */
    bool echo; /* not the first writing of these lines, so their places are left alone */
    packing packing;
    variables variables;
    pool *pool;
    unsigned depth;
} setting;

typedef struct writer {
    const workshop *shop;
    bytes out;
    unsigned pending, pending_count; /* bits that do not yet fill a byte */
    bool moved;
    const node *out_of_range; /* an error only once the sizes have settled */
} writer;

static void write_node(writer *w, node *n, setting s);

static void write_children(writer *w, node *n, setting s)
{
    for (node *child = n->first; child; child = child->next)
        write_node(w, child, s);
}

static uint64_t argument(const writer *w, node *n, setting s, size_t i)
{
    s.variables.here = w->out.size;
    return evaluate(w->shop, n, &s.variables, n->arguments[i]);
}

static void put_byte(writer *w, const node *n, uint64_t value)
{
    if (w->pending_count > 0)
        recipe_error(n, "a byte in the middle of a byte");
    if (w->out.size >= MAX_FILE_SIZE)
        recipe_error(n, "the file is larger than %d bytes", MAX_FILE_SIZE);
    bytes_append(&w->out, &(uint8_t){(uint8_t)value}, 1);
}

/* A negative number fits if its two's complement does. */
static void check_range(writer *w, const node *n, uint64_t value, unsigned bits)
{
    if (bits > 0 && bits < 64 && value >> bits != 0 && ~value >> (bits - 1) != 0)
        w->out_of_range = n;
}

static void put_number(writer *w, const node *n, setting s, uint64_t value, unsigned size)
{
    check_range(w, n, value, 8 * size);
    for (unsigned i = 0; i < size; i++)
        put_byte(w, n, value >> 8 * (s.little_endian ? i : size - 1 - i));
}

static void put_bit(writer *w, const node *n, setting s, bool bit)
{
    if (s.packing == BYTES)
        recipe_error(n, "bits belong in a `pack` block");
    w->pending |=
        (unsigned)bit << (s.packing == LOW_BIT_FIRST ? w->pending_count : 7 - w->pending_count);
    if (++w->pending_count < 8)
        return;
    const unsigned byte = w->pending;
    w->pending = w->pending_count = 0;
    put_byte(w, n, byte);
    if (s.packing == JPEG_BITS && byte == 0xFF)
        put_byte(w, n, 0);
}

/* ---- Bytes ---- */

static unsigned offset_size(setting s)
{
    return s.wide ? 8 : 4;
}

static void write_numbers(writer *w, node *n, setting s)
{
    const unsigned size = is_word(n, "offset")  ? offset_size(s)
                          : is_word(n, "tally") ? (s.wide ? 8 : 2)
                                                : (unsigned)strtoul(n->word + 1, NULL, 10) / 8;
    for (size_t i = 0; i < n->argument_count; i++) {
        if (n->arguments[i][0] != '"') {
            put_number(w, n, s, argument(w, n, s, i), size);
            continue;
        }
        size_t length;
        const char *text = unquote(w->shop->memory, n, n->arguments[i], &length);
        for (size_t k = 0; k < length; k++)
            put_number(w, n, s, (unsigned char)text[k], size);
    }
}

static void write_hex(writer *w, node *n, setting s)
{
    (void)s;
    for (size_t i = 0; i < n->argument_count; i++)
        for (const char *c = n->arguments[i]; *c; c += 2) {
            if (!isxdigit((unsigned char)c[0]) || !isxdigit((unsigned char)c[1]))
                recipe_error(n, "`%s` is not pairs of hexadecimal digits", n->arguments[i]);
            put_byte(w, n, strtoul((const char[]){c[0], c[1], '\0'}, NULL, 16));
        }
}

static void write_binary(writer *w, node *n, setting s)
{
    (void)s;
    const char *slash = strrchr(n->source, '/');
    char path[1024];
    snprintf(path, sizeof path, "%.*s%s", slash ? (int)(slash + 1 - n->source) : 0, n->source,
             unquote(w->shop->memory, n, n->arguments[0], NULL));
    bytes content = read_file(path);
    bytes_append(&w->out, content.data, content.size);
    free(content.data);
}

/* RFC 1950 section 8.2. */
static void write_adler32(writer *w, node *n, setting s)
{
    const size_t start = w->out.size;
    s.echo = true;
    write_children(w, n, s);
    uint32_t low = 1, high = 0;
    for (size_t i = start; i < w->out.size; i++) {
        low = (low + w->out.data[i]) % 65521;
        high = (high + low) % 65521;
    }
    w->out.size = start;
    s.little_endian = false;
    put_number(w, n, s, high << 16 | low, 4);
}

/* The .xz file format, section 6. */
static void write_crc32(writer *w, node *n, setting s)
{
    const size_t start = w->out.size;
    s.echo = true;
    write_children(w, n, s);
    uint32_t crc = UINT32_MAX;
    for (size_t i = start; i < w->out.size; i++) {
        crc ^= w->out.data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
    }
    w->out.size = start;
    s.little_endian = true;
    put_number(w, n, s, crc ^ UINT32_MAX, 4);
}

/* ---- Bits ---- */

static void write_pack(writer *w, node *n, setting s)
{
    const char *kind = n->arguments[0];
    s.packing = strcmp(kind, "msb") == 0    ? HIGH_BIT_FIRST
                : strcmp(kind, "lsb") == 0  ? LOW_BIT_FIRST
                : strcmp(kind, "jpeg") == 0 ? JPEG_BITS
                                            : BYTES;
    if (s.packing == BYTES)
        recipe_error(n, "`pack` takes msb, lsb or jpeg");
    write_children(w, n, s);
    while (w->pending_count > 0)
        put_bit(w, n, s, s.packing == JPEG_BITS);
}

static void write_bits(writer *w, node *n, setting s)
{
    for (size_t i = 0; i < n->argument_count; i++)
        for (const char *c = n->arguments[i]; *c; c++) {
            if (*c != '0' && *c != '1')
                recipe_error(n, "`%s` is not a string of bits", n->arguments[i]);
            put_bit(w, n, s, *c == '1');
        }
}

static void write_bit_fields(writer *w, node *n, setting s)
{
    const uint64_t width = argument(w, n, s, 0);
    if (width > 64)
        recipe_error(n, "a field is at most 64 bits wide");
    const bool low_first = is_word(n, "field");
    for (size_t i = 1; i < n->argument_count; i++) {
        const uint64_t value = argument(w, n, s, i);
        check_range(w, n, value, (unsigned)width);
        for (unsigned k = 0; k < width; k++)
            put_bit(w, n, s, value >> (low_first ? k : width - 1 - k) & 1);
    }
}

/* ---- Blocks ---- */

static void write_in_order(writer *w, node *n, setting s)
{
    s.little_endian = is_word(n, "little");
    write_children(w, n, s);
}

static void write_origin(writer *w, node *n, setting s)
{
    const uint64_t size = argument(w, n, s, 0);
    if (size != 4 && size != 8)
        recipe_error(n, "an offset has 4 or 8 bytes");
    s.wide = size == 8;
    s.variables.origin = w->out.size;
    write_children(w, n, s);
}

static void write_repeat(writer *w, node *n, setting s)
{
    const uint64_t count = argument(w, n, s, 0);
    if (count > MAX_FILE_SIZE) {
        w->out_of_range = n;
        return;
    }
    for (s.variables.index = 0; s.variables.index < count; s.variables.index++) {
        write_children(w, n, s);
        s.echo = true;
    }
}

static void write_copy(writer *w, node *n, setting s)
{
    s.echo = true;
    write_node(w, find_around(n, n, n->arguments[0], strlen(n->arguments[0])), s);
}

static void write_pool(writer *w, node *n, setting s)
{
    pool spills = {0};
    s.pool = &spills;
    write_children(w, n, s);
    for (size_t i = 0; i < spills.count; i++) {
        if ((w->out.size - s.variables.origin) % 2)
            put_byte(w, n, 0);
        write_children(w, spills.slots[i], s);
    }
}

/* The last field of an IFD entry: the value if it fits, and otherwise where the pool has it. */
static void write_slot(writer *w, node *n, setting s)
{
    if (!s.pool || s.pool->count == MAX_SPILLS || !n->first || n->first->next)
        recipe_error(n, "a `slot` holds one line, and lies in a `pool` of at most %d", MAX_SPILLS);
    if (n->first->size <= offset_size(s) && n->argument_count == 0) {
        const size_t end = w->out.size + offset_size(s);
        write_children(w, n, s);
        while (w->out.size < end)
            put_byte(w, n, 0);
        return;
    }
    s.pool->slots[s.pool->count++] = n;
    const uint64_t where = (uint64_t)n->first->start - s.variables.origin;
    put_number(w, n, s, n->argument_count ? argument(w, n, s, 0) : where, offset_size(s));
}

typedef struct primitive {
    const char *word;
    void (*write)(writer *w, node *n, setting s);
    size_t least, most; /* arguments */
    bool has_block;
} primitive;

static const primitive *find_primitive(const char *word)
{
    static const primitive primitives[] = {
        {"u8", write_numbers, 0, SIZE_MAX, false},  {"code", write_bit_fields, 1, SIZE_MAX, false},
        {"bits", write_bits, 1, SIZE_MAX, false},   {"field", write_bit_fields, 1, SIZE_MAX, false},
        {"u16", write_numbers, 0, SIZE_MAX, false}, {"u32", write_numbers, 0, SIZE_MAX, false},
        {"u64", write_numbers, 0, SIZE_MAX, false}, {"offset", write_numbers, 0, SIZE_MAX, false},
        {"tally", write_numbers, 1, 1, false},      {"hex", write_hex, 0, SIZE_MAX, false},
        {"binary", write_binary, 1, 1, false},      {"copy", write_copy, 1, 1, false},
        {"repeat", write_repeat, 1, 1, true},       {"big", write_in_order, 0, 0, true},
        {"little", write_in_order, 0, 0, true},     {"pack", write_pack, 1, 1, true},
        {"adler32", write_adler32, 0, 0, true},     {"origin", write_origin, 1, 1, true},
        {"pool", write_pool, 0, 0, true},           {"slot", write_slot, 0, 1, true},
        {"crc32", write_crc32, 0, 0, true},
    };
    for (size_t i = 0; i < COUNT_OF(primitives); i++)
        if (word[0] == primitives[i].word[0] && strcmp(word, primitives[i].word) == 0)
            return &primitives[i];
    return NULL;
}

bool is_primitive(const char *word)
{
    return find_primitive(word) != NULL;
}

static void apply_cut(writer *w, node *n, setting s, size_t start)
{
    const char *how = n->cut->arguments[1], *amount = n->cut->arguments[2];
    if (strcmp(how, "by") != 0 && strcmp(how, "at") != 0)
        recipe_error(n->cut, "write `cut PART by BYTES` or `cut PART at PLACE`");
    const uint64_t end = how[0] == 'b' ? w->out.size - evaluate(w->shop, n, &s.variables, amount)
                                       : find_place(w->shop, n, amount).start;
    if (end < start || end > w->out.size)
        w->out_of_range = n->cut;
    else
        w->out.size = (size_t)end;
}

static void write_node(writer *w, node *n, setting s)
{
    const size_t start = w->out.size;
    if (++s.depth > MAX_DEPTH)
        recipe_error(n, "a part holds a copy of itself");
    if (!n->word || n->is_template) {
        write_children(w, n, s);
    } else {
        const primitive *p = find_primitive(n->word);
        if (!p)
            recipe_error(n, "there is no word or template `%s`", n->word);
        if (n->first && !p->has_block)
            recipe_error(n, "`%s` takes no block", n->word);
        require_arguments(n, p->least, p->most);
        p->write(w, n, s);
    }
    if (n->cut)
        apply_cut(w, n, s, start);
    if (s.echo)
        return;
    const size_t size = w->out.size + (w->pending_count > 0) - start;
    w->moved |= start != n->start || size != n->size;
    n->start = start;
    n->size = size;
}

bytes assemble(const workshop *shop, node *root)
{
    writer w = {.shop = shop, .moved = true};
    for (int pass = 0; w.moved; pass++) {
        if (pass == MAX_PASSES)
            recipe_error(root, "the sizes never settle");
        w.out.size = 0;
        w.moved = false;
        w.out_of_range = NULL;
        write_node(&w, root, (setting){0});
    }
    if (w.out_of_range)
        recipe_error(w.out_of_range, "a value here is out of range");
    return w.out;
}
