#include "text.h"

#include <string.h>

/* The length of the character at `at`, by Table 3-7 of the Unicode Standard; 0 if ill-formed. */
static size_t character_size(const uint8_t *at, size_t left)
{
    const uint8_t lead = at[0];
    if (lead < 0x80)
        return 1;
    const size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || size > left)
        return 0;
    const uint8_t low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    const uint8_t high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    for (size_t i = 2; i < size; i++)
        if ((at[i] & 0xC0) != 0x80)
            return 0;
    return at[1] >= low && at[1] <= high ? size : 0;
}

bool fuzz_is_plain_text(tv_span text)
{
    for (size_t i = 0, size; i < text.size; i += size) {
        const uint8_t *at = text.data + i;
        size = character_size(at, text.size - i);
        if (size == 0 || (at[0] < ' ' && at[0] != '\n') || at[0] == 0x7F ||
            (at[0] == 0xC2 && at[1] < 0xA0))
            return false;
    }
    return true;
}

/* The parser runs over text that ends in a newline, which nothing below takes. */
static bool take_one_of(const char **at, const char *letters)
{
    for (; *letters; letters++)
        if (**at == *letters) {
            ++*at;
            return true;
        }
    return false;
}

static bool take_word(const char **at, const char *word)
{
    if (strncmp(*at, word, strlen(word)) != 0)
        return false;
    *at += strlen(word);
    return true;
}

static bool take_digits(const char **at)
{
    const char *start = *at;
    while (**at >= '0' && **at <= '9')
        ++*at;
    return *at > start;
}

static bool take_number(const char **at)
{
    take_one_of(at, "-");
    if (!take_one_of(at, "0") && !take_digits(at))
        return false;
    if (take_one_of(at, ".") && !take_digits(at))
        return false;
    if (!take_one_of(at, "eE"))
        return true;
    take_one_of(at, "+-");
    return take_digits(at);
}

static bool take_escape(const char **at)
{
    if (!take_one_of(at, "u"))
        return take_one_of(at, "\"\\/bfnrt");
    for (int i = 0; i < 4; i++)
        if (!take_one_of(at, "0123456789abcdefABCDEF"))
            return false;
    return true;
}

static bool take_string(const char **at)
{
    if (!take_one_of(at, "\""))
        return false;
    for (char letter; (letter = **at) != '\n';) {
        ++*at;
        if (letter == '"')
            return true;
        if (letter == '\\' && !take_escape(at))
            return false;
    }
    return false;
}

static bool take_value(const char **at);

static bool take_members(const char **at, const char *closer, bool named)
{
    if (take_one_of(at, closer))
        return true;
    do {
        if ((named && !(take_string(at) && take_one_of(at, ":"))) || !take_value(at))
            return false;
    } while (take_one_of(at, ","));
    return take_one_of(at, closer);
}

/* The writers put no space between tokens, so none is allowed. */
static bool take_value(const char **at)
{
    if (take_one_of(at, "{"))
        return take_members(at, "}", true);
    if (take_one_of(at, "["))
        return take_members(at, "]", false);
    if (**at == '"')
        return take_string(at);
    if (**at >= 'a')
        return take_word(at, "true") || take_word(at, "false") || take_word(at, "null");
    return take_number(at);
}

bool fuzz_is_json_line(tv_span text)
{
    if (text.size == 0 || text.data[text.size - 1] != '\n' || !fuzz_is_plain_text(text))
        return false;
    const char *at = (const char *)text.data;
    return take_value(&at) && at == (const char *)text.data + text.size - 1;
}

static bool begins_formula(const uint8_t *at, const uint8_t *end)
{
    static const char *const signs[] = {"=", "+", "-", "@", "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};
    while (at < end && (*at == '"' || *at == ' '))
        at++;
    for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
        if (strlen(signs[i]) <= (size_t)(end - at) && memcmp(at, signs[i], strlen(signs[i])) == 0)
            return true;
    return false;
}

bool fuzz_is_safe_csv_row(tv_span text, size_t cells)
{
    if (text.size < 2 || memcmp(text.data + text.size - 2, "\r\n", 2) != 0)
        return false;
    text.size -= 2;
    const uint8_t *end = text.data + text.size;
    size_t commas = 0;
    bool quoted = false;
    uint8_t before = ',';
    for (const uint8_t *at = text.data; at < end; before = *at++) {
        if (*at == '\n' || ((before == ',' || before == ';') && begins_formula(at, end)))
            return false;
        /* A quote opens only at the start of a cell or as the second of a pair, and a cell ends
         * with its closing quote. */
        if (!quoted && (*at == '"' ? before != ',' && before != '"' : before == '"' && *at != ','))
            return false;
        quoted ^= *at == '"';
        commas += !quoted && *at == ',';
    }
    return !quoted && commas + 1 == cells && fuzz_is_plain_text(text);
}
