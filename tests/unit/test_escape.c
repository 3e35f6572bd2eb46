/* The command's escaping of text that is longer than one piece, and of text that changes. */
#define _GNU_SOURCE /* fopencookie */
#include "cli/text/escape.h"
#include "unit.h"

enum { TEXT_SIZE = 3000 };

typedef struct sink {
    uint8_t text[TEXT_SIZE];
    bool spoils; /* each write turns the end of the text into an ESC and a quote */
    char written[2 * TEXT_SIZE];
    size_t size;
} sink;

static ssize_t take(void *cookie, const char *bytes, size_t size)
{
    sink *state = cookie;
    assert_true(size < sizeof state->written - state->size);
    memcpy(state->written + state->size, bytes, size);
    state->size += size;
    if (state->spoils && state->size > 1)
        memcpy(state->text + TEXT_SIZE - 2, "\033\"", 2);
    return (ssize_t)size;
}

static bool write_json(sink *state)
{
    FILE *out = fopencookie(state, "w", (cookie_io_functions_t){.write = take});
    assert_non_null(out);
    assert_int_equal(setvbuf(out, NULL, _IONBF, 0), 0);
    const bool valid = cli_write_json_string(out, (tv_span){state->text, TEXT_SIZE});
    assert_int_equal(fclose(out), 0);
    return valid;
}

static void a_character_stays_whole_wherever_it_lies(void **state)
{
    (void)state;
    for (size_t at = 0; at <= TEXT_SIZE - 4; at++) {
        sink result = {0};
        memset(result.text, 'a', TEXT_SIZE);
        memcpy(result.text + at, "\xF0\x9F\x93\xB7", 4);
        assert_true(write_json(&result));
        assert_int_equal(result.size, TEXT_SIZE + 2);
        assert_memory_equal(result.written + 1, result.text, TEXT_SIZE);
    }
}

static void text_that_changes_is_still_escaped(void **state)
{
    (void)state;
    sink result = {.spoils = true};
    memset(result.text, 'a', TEXT_SIZE);
    write_json(&result);
    assert_string_equal(result.written + TEXT_SIZE - 2, "a\\u001b\\\"\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_character_stays_whole_wherever_it_lies),
        cmocka_unit_test(text_that_changes_is_still_escaped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
