/* The hook for an outside decompressor, with unpackers that a caller might write. */
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>
#include <tiffvet/tiffvet.h>

#include <cmocka.h>

/* clang-format off */
#define ENTRY(tag, value)                                                                          \
    (tag) & 255, (tag) >> 8, 3, 0, 1, 0, 0, 0, (value) & 255, (value) >> 8, 0, 0
/* clang-format on */

enum { STRIP = 8, STRIP_SIZE = 4 };

/* A picture of 4x1 pixels, whose strip claims to be Zstandard. */
static const uint8_t file[] = {
    /* clang-format off */
    'I', 'I', 42, 0, STRIP + STRIP_SIZE, 0, 0, 0, 'a', 'b', 'c', 'd', 7, 0,
    ENTRY(256, 4), ENTRY(257, 1), ENTRY(258, 8), ENTRY(259, 50000), ENTRY(262, 1),
    ENTRY(273, STRIP), ENTRY(279, STRIP_SIZE), 0, 0, 0, 0
    /* clang-format on */
};

/* What an unpacker does, whose "compressed" data is the samples themselves. */
typedef struct script {
    bool declines;
    size_t fetch_from, memory;
    uint64_t work;
    tv_unpack_result result;
} script;

static const tv_unpack_result whole = {.end = TV_UNPACK_WHOLE, .offset = STRIP_SIZE};

static bool supports(void *user, const tv_tiff_codec *codec)
{
    assert_int_equal(codec->compression, TV_COMPRESSION_ZSTANDARD);
    return !((const script *)user)->declines;
}

static tv_unpack_result follow_script(void *user, tv_unpack_job *job)
{
    const script *plan = user;
    assert_false(plan->declines);
    uint8_t *room = job->workspace(job, STRIP_SIZE + plan->memory);
    if (!room || !job->fetch(job, plan->fetch_from, (tv_buffer){room, STRIP_SIZE}) ||
        !job->charge(job, plan->work) || !job->deliver(job, (tv_span){room, STRIP_SIZE}))
        return (tv_unpack_result){.end = TV_UNPACK_STOPPED};
    return plan->result;
}

/* `plan` is NULL for no unpacker. Some finding must have the rule, and `words` in its message. */
static void expect(script *plan, tv_verdict verdict, const char *rule, const char *words)
{
    const tv_unpacker unpacker = {supports, follow_script, plan};
    tv_options options;
    tv_options_init(&options);
    options.unpacker = plan ? &unpacker : NULL;
    tv_context *ctx = tv_context_new((tv_span){file, sizeof file}, &options);
    assert_int_equal(tv_check(ctx), verdict);
    bool found = false;
    const tv_finding *finding;
    for (size_t i = 0; (finding = tv_finding_at(ctx, i)); i++) {
        assert_true(finding->offset + finding->length <= sizeof file);
        found |= strcmp(finding->rule->id, rule) == 0 && strstr(finding->message, words);
    }
    assert_true(found);
    tv_context_free(ctx);
}

static void without_an_unpacker_the_library_is_named(void **state)
{
    (void)state;
    expect(NULL, TV_UNVERIFIED, "tiff.codec.unsupported", "libzstd");
    expect(&(script){.declines = true}, TV_UNVERIFIED, "tiff.codec.unsupported", "libzstd");
}

static void reading_a_segment_without_an_unpacker_fails(void **state)
{
    (void)state;
    const tv_span input = {file, sizeof file};
    tv_tiff tiff;
    tv_tiff_ifd ifd;
    tv_tiff_layout layout;
    tv_tiff_segment strip;
    assert_true(tv_tiff_parse_header(NULL, input, &tiff) &&
                tv_tiff_parse_ifd(NULL, &tiff, tiff.first_ifd, TV_IFD_IMAGE, &ifd) &&
                tv_tiff_parse_layout(NULL, &ifd, &layout) &&
                tv_tiff_segment_at(NULL, &layout, 0, &strip));
    tv_context *ctx = tv_context_new(input, NULL);
    assert_false(tv_tiff_read_segment(ctx, &layout, &strip, (tv_buffer){0}));
    assert_non_null(strstr(tv_finding_at(ctx, 0)->message, "libzstd"));
    tv_context_free(ctx);
}

static void memory_and_work_are_charged(void **state)
{
    (void)state;
    expect(&(script){.result = whole}, TV_VALID, "tiff.codec.extension", "Zstandard");
    expect(&(script){.memory = 200 << 20, .result = whole}, TV_UNVERIFIED, "limit.memory", "");
    expect(&(script){.work = 700000000, .result = whole}, TV_UNVERIFIED, "limit.work", "");
}

static void an_unpacker_that_misbehaves_gives_no_pass(void **state)
{
    (void)state;
    const char *unsupported = "tiff.stream.unsupported";
    expect(&(script){.fetch_from = 1, .result = whole}, TV_UNVERIFIED, unsupported, "no reason");
    expect(&(script){0}, TV_UNVERIFIED, unsupported, "no reason");
    expect(&(script){.result = {TV_UNPACK_CORRUPT, SIZE_MAX, SIZE_MAX, "\033[2J"}}, TV_INVALID,
           "tiff.stream.corrupt", "?[2J");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_an_unpacker_the_library_is_named),
        cmocka_unit_test(reading_a_segment_without_an_unpacker_fails),
        cmocka_unit_test(memory_and_work_are_charged),
        cmocka_unit_test(an_unpacker_that_misbehaves_gives_no_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
