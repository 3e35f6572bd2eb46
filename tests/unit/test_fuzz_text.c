/* The judges of the writers' output refuse what they are there to refuse. */
#include "fuzz/support/text.h"
#include "unit.h"

static tv_span span_of(const char *text)
{
    return (tv_span){(const uint8_t *)text, strlen(text)};
}

static void plain_text_is_utf8_without_controls(void **state)
{
    (void)state;
    assert_true(fuzz_is_plain_text(span_of("a\n\xC3\xA9\xE2\x82\xAC\xF0\x9F\x98\x80")));
    static const char *const bad[] = {"\033[1m",      "\r",           "\x7F",
                                      "\xC2\x9B",     "\xC0\xAF",     "\xE2\x82",
                                      "\xED\xA0\x80", "\xE0\x80\x80", "\xF4\x90\x80\x80"};
    for (size_t i = 0; i < sizeof bad / sizeof bad[0]; i++)
        assert_false(fuzz_is_plain_text(span_of(bad[i])));
}

static void a_json_line_follows_rfc_8259(void **state)
{
    (void)state;
    assert_true(
        fuzz_is_json_line(span_of("{\"a\":[0,-1.5e+3,true,null,{}],\"\\u00e9\\\"\":\"\"}\n")));
    static const char *const bad[] = {"",           "{}",          "{}{}\n",    "[1,]\n",
                                      "[01]\n",     "[nan]\n",     "[1.]\n",    "{\"a\"}\n",
                                      "\"a\nb\"\n", "\"\\x41\"\n", "\"\\\n",    "[[]\n",
                                      "{1:2}\n",    "\"\\u12\"\n", "\"\xFF\"\n"};
    for (size_t i = 0; i < sizeof bad / sizeof bad[0]; i++)
        assert_false(fuzz_is_json_line(span_of(bad[i])));
}

static void a_csv_row_has_its_cells_and_no_formula(void **state)
{
    (void)state;
    assert_true(fuzz_is_safe_csv_row(span_of("\"a=,\"\"b\",,1\r\n"), 3));
    static const char *const bad[] = {"a,b\n",          "a\r\n",        "\"a,b\r\n",
                                      "a\"b\",c\r\n",   "\"a\"b,c\r\n", "a,\" =1\"\r\n",
                                      "\"a;@b\",c\r\n", "a,\t1\r\n",    "a,\xEF\xBC\x8B\r\n"};
    for (size_t i = 0; i < sizeof bad / sizeof bad[0]; i++)
        assert_false(fuzz_is_safe_csv_row(span_of(bad[i]), 2));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(plain_text_is_utf8_without_controls),
                                       cmocka_unit_test(a_json_line_follows_rfc_8259),
                                       cmocka_unit_test(a_csv_row_has_its_cells_and_no_formula)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
