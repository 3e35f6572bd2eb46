#include "escape.h"

#include "cli/command.h"

#include <inttypes.h>
#include <string.h>

tv_span cli_span_of(const char *text)
{
    return (tv_span){(const uint8_t *)text, strlen(text)};
}

/* The length of the first character of `text`, or 0 if it is not UTF-8 (RFC 3629 section 3). */
static size_t decode_utf8(tv_span text, uint32_t *character)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t lead = text.data[0];
    *character = lead;
    if (lead < 0x80)
        return 1;
    const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC0 || lead > 0xF7 || length > text.size)
        return 0;
    uint32_t value = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        const uint8_t next = text.data[i];
        if ((next & 0xC0) != 0x80)
            return 0;
        value = value << 6 | (next & 0x3FU);
    }
    if (value < least[length] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF))
        return 0;
    *character = value;
    return length;
}

/* Whether the character could control a terminal, or hide or reorder text. The joiners U+200C and
 * U+200D are allowed, because some scripts need them for spelling. */
static bool is_deceptive(uint32_t character)
{
    static const uint32_t ranges[][2] = {
        {0x00, 0x1F},       /* C0 controls */
        {0x7F, 0x9F},       /* DEL and C1 controls */
        {0x61C, 0x61C},     /* Arabic letter mark */
        {0x200B, 0x200B},   /* zero-width space */
        {0x200E, 0x200F},   /* direction marks */
        {0x2028, 0x202E},   /* line separators, embeddings and overrides */
        {0x2060, 0x206F},   /* invisible operators and isolates */
        {0xFEFF, 0xFEFF},   /* byte-order mark */
        {0xFFF9, 0xFFFB},   /* interlinear annotation */
        {0xE0000, 0xE007F}, /* tags */
    };
    for (size_t i = 0; i < CLI_COUNT_OF(ranges) && character >= ranges[i][0]; i++)
        if (character <= ranges[i][1])
            return true;
    return false;
}

typedef enum dialect { PLAIN, QUOTED, JSON } dialect;

static void write_json_escape(FILE *out, uint32_t character)
{
    if (character > 0xFFFF) {
        fprintf(out, "\\u%04" PRIx32, 0xD800 + ((character - 0x10000) >> 10));
        character = 0xDC00 + (character & 0x3FF);
    }
    fprintf(out, "\\u%04" PRIx32, character);
}

/* Writes each character that starts in the first `*end` bytes of `text`, and moves `*end` to where
 * the last of them ends. False if any was not UTF-8. */
static bool write_characters(FILE *out, tv_span text, size_t *end, dialect style)
{
    bool valid = true;
    size_t written = 0;
    size_t at = 0;
    for (size_t next; at < *end; at = next) {
        uint32_t character;
        const size_t length = decode_utf8((tv_span){text.data + at, text.size - at}, &character);
        const bool special = character == '\\' || (character == '"' && style != PLAIN);
        next = at + (length ? length : 1);
        if (length > 0 && !special && !is_deceptive(character))
            continue;
        fwrite(text.data + written, 1, at - written, out);
        written = next;
        valid = valid && length > 0;
        if (special)
            fprintf(out, "\\%c", (char)character);
        else if (style == JSON)
            write_json_escape(out, length ? character : 0xFFFD);
        else
            for (size_t i = at; i < next; i++)
                fprintf(out, "\\x%02x", text.data[i]);
    }
    fwrite(text.data + written, 1, at - written, out);
    *end = at;
    return valid;
}

/* The text may lie in a mapped file, and change at any moment. It is therefore copied a piece at a
 * time, so that the bytes that are written are the same ones that were examined. */
static bool write_escaped(FILE *out, tv_span text, dialect style)
{
    enum { PIECE_SIZE = 1024, LONGEST_CHARACTER = 4 };
    uint8_t copy[PIECE_SIZE + LONGEST_CHARACTER - 1]; /* the last character may run over */
    bool valid = true;
    for (size_t start = 0, taken; start < text.size; start += taken) {
        const size_t left = text.size - start;
        const size_t size = left < sizeof copy ? left : sizeof copy;
        memcpy(copy, text.data + start, size);
        taken = left < PIECE_SIZE ? left : PIECE_SIZE;
        valid &= write_characters(out, (tv_span){copy, size}, &taken, style);
    }
    return valid;
}

void cli_write_text(FILE *out, tv_span text)
{
    write_escaped(out, text, PLAIN);
}

void cli_write_quoted(FILE *out, tv_span text)
{
    putc('"', out);
    write_escaped(out, text, QUOTED);
    putc('"', out);
}

bool cli_write_json_string(FILE *out, tv_span text)
{
    putc('"', out);
    const bool valid = write_escaped(out, text, JSON);
    putc('"', out);
    return valid;
}

bool cli_is_utf8(tv_span text)
{
    uint32_t character;
    for (size_t at = 0, length; at < text.size; at += length) {
        length = decode_utf8((tv_span){text.data + at, text.size - at}, &character);
        if (length == 0)
            return false;
    }
    return true;
}

/* Whether a spreadsheet may begin a formula with the character. Those set to an East Asian
 * language take the small and full-width forms too. */
static bool starts_formula(uint32_t character)
{
    static const uint32_t signs[] = {'=',    '+',    '-',    '@',    0x2212, 0xFE62, 0xFE63,
                                     0xFE66, 0xFE6B, 0xFF0B, 0xFF0D, 0xFF1D, 0xFF20};
    for (size_t i = 0; i < CLI_COUNT_OF(signs); i++)
        if (character == signs[i])
            return true;
    return false;
}

/* Whether a spreadsheet may drop the character from the start of a cell: a quote or a space. */
static bool may_be_trimmed(uint32_t character)
{
    return character == '"' || character == ' ' || character == 0xA0 || character == 0x3000 ||
           (character >= 0x2000 && character <= 0x200A) || character == 0x202F ||
           character == 0x205F || character == 0x1680;
}

void cli_write_cell_text(FILE *out, tv_span text, bool starts_cell)
{
    for (size_t at = 0, length; at < text.size; at += length) {
        uint32_t character;
        length = decode_utf8((tv_span){text.data + at, text.size - at}, &character);
        if (length == 0) {
            length = 1;
            character = 0;
        }
        if (starts_cell && starts_formula(character))
            for (size_t i = at; i < at + length; i++)
                fprintf(out, "\\x%02x", text.data[i]);
        else if (character == '"')
            fputs("\"\"", out);
        else
            cli_write_text(out, (tv_span){text.data + at, length});
        /* A spreadsheet that splits at semicolons does not see that we quoted the cell. */
        starts_cell =
            character == ';' || character == ',' || (starts_cell && may_be_trimmed(character));
    }
}

void cli_write_hex(FILE *out, tv_span bytes)
{
    static const char digits[] = "0123456789abcdef";
    for (size_t i = 0; i < bytes.size; i++) {
        const uint8_t byte = bytes.data[i];
        putc(digits[byte >> 4], out);
        putc(digits[byte & 15], out);
    }
}
