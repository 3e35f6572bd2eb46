#include "list_text.h"

#include <errno.h>
#include <string.h>

/* RFC 2781 section 2: a character above U+FFFF is a high surrogate and then a low one. */
enum { HIGH_SURROGATE = 0xD800, LOW_SURROGATE = 0xDC00, SURROGATE_COUNT = 0x400 };

static const char broken[] = "the list begins as UTF-16 does, but is cut short or is not UTF-16";

static bool read_byte(cli_list_text *text, uint8_t *byte)
{
    const int got = getc(text->stream);
    if (got == EOF && ferror(text->stream))
        text->error = strerror(errno);
    *byte = (uint8_t)got;
    return got != EOF;
}

static bool read_unit(cli_list_text *text, uint32_t *unit)
{
    uint8_t first;
    uint8_t second;
    if (!read_byte(text, &first))
        return false;
    if (!read_byte(text, &second)) {
        text->error = text->error ? text->error : broken;
        return false;
    }
    *unit = text->order == TV_BIG_ENDIAN ? first * 256U + second : second * 256U + first;
    return true;
}

/* RFC 3629 section 3. */
static void put_utf8(cli_list_text *text, uint32_t character)
{
    static const uint8_t leads[] = {0, 0x00, 0xC0, 0xE0, 0xF0};
    const size_t count = character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
    for (size_t i = count - 1; i > 0; i--, character >>= 6)
        text->ready[i] = (uint8_t)(0x80 | (character & 0x3F));
    text->ready[0] = (uint8_t)(leads[count] | character);
    text->ready_count = count;
}

static bool convert_character(cli_list_text *text)
{
    uint32_t high;
    uint32_t low;
    if (!read_unit(text, &high))
        return false;
    if (high < HIGH_SURROGATE || high >= LOW_SURROGATE + SURROGATE_COUNT) {
        put_utf8(text, high);
        return true;
    }
    if (high >= LOW_SURROGATE || !read_unit(text, &low) || low - LOW_SURROGATE >= SURROGATE_COUNT) {
        text->error = text->error ? text->error : broken;
        return false;
    }
    put_utf8(text, 0x10000 + (high - HIGH_SURROGATE) * SURROGATE_COUNT + (low - LOW_SURROGATE));
    return true;
}

cli_list_text cli_begin_list_text(FILE *stream, bool may_be_utf16)
{
    cli_list_text text = {.stream = stream};
    while (may_be_utf16 && text.ready_count < 2 && read_byte(&text, &text.ready[text.ready_count]))
        text.ready_count++;
    if (text.ready_count < 2)
        return text;
    const uint8_t first = text.ready[0];
    const uint8_t second = text.ready[1];
    if ((first == 0xFF && second == 0xFE) || (first == 0xFE && second == 0xFF)) {
        text.is_utf16 = true;
        text.order = first == 0xFE ? TV_BIG_ENDIAN : TV_LITTLE_ENDIAN;
        text.ready_count = 0;
    } else if ((first == 0) != (second == 0)) {
        /* Windows's "cmd /u" writes no byte-order mark. No line of UTF-8 holds a NUL, and in UTF-16
         * the first letter of most paths does. */
        text.is_utf16 = true;
        text.order = first == 0 ? TV_BIG_ENDIAN : TV_LITTLE_ENDIAN;
        put_utf8(&text, first | second);
    }
    return text;
}

int cli_next_list_byte(cli_list_text *text)
{
    if (text->given == text->ready_count) {
        text->given = 0;
        text->ready_count = 1;
        text->ended = text->error ||
                      !(text->is_utf16 ? convert_character(text) : read_byte(text, text->ready));
    }
    return text->ended ? EOF : text->ready[text->given++];
}
