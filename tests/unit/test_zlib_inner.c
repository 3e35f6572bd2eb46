/* When Deflate's fast loop gets its table of pairs, which changes no finding. */
#include "zlib/tables.h"

#include "codecs.h"

#include <zlib.h>

enum { PLAIN_SIZE = 1 << 17, ZLIB_HEADER_SIZE = 2, BLOCK_HEADER_BITS = 3 };

/* Whether a dynamic block gets pairs, with `left` bytes of input after its codes. */
static bool gets_pairs(tv_code_path path, size_t left)
{
    static uint8_t plain[PLAIN_SIZE], packed[PLAIN_SIZE];
    static tv_block_codes codes;
    generator random = {1};
    for (size_t i = 0; i < sizeof plain; i++)
        plain[i] = (uint8_t)pick(&random, 0, 15);
    uLongf size = sizeof packed;
    assert_int_equal(compress(packed, &size, plain, sizeof plain), Z_OK);

    const tv_options options = options_for(path);
    const tv_bits start = {{packed + ZLIB_HEADER_SIZE, size - ZLIB_HEADER_SIZE}, BLOCK_HEADER_BITS};
    tv_context *ctx = tv_context_new(start.bytes, &options);
    tv_bits whole = start, cut = start;
    assert_true(tv_read_dynamic_codes(ctx, &whole, TV_READ_ALONE, &codes));
    cut.bytes.size -= tv_bits_rest(&whole).size - left;
    assert_true(tv_read_dynamic_codes(ctx, &cut, TV_READ_ALONE, &codes));
    tv_context_free(ctx);
    return codes.has_pairs;
}

/* The portable path has them early, so that small cases and fuzz inputs test them. */
static void pairs_wait_for_enough_input(void **state)
{
    (void)state;
    assert_false(gets_pairs(TV_PATH_FASTEST, 16383));
    assert_true(gets_pairs(TV_PATH_FASTEST, 16384));
    assert_false(gets_pairs(TV_PATH_PORTABLE, 63));
    assert_true(gets_pairs(TV_PATH_PORTABLE, 64));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(pairs_wait_for_enough_input)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
