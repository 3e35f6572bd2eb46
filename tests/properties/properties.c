/* properties RECIPE...: what must hold of every file, tried on seeded files and on the cases.
 * SEED and ROUNDS in the environment choose other files, and more of them. */
#include "oracles/reference/compare.h"
#include "regress/builder/suite.h"
#include "tests/common/first_page.h"
#include "tests/common/heap.h"
#include "writers.h"

#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <tiffvet/tiffvet.h>

#include <cmocka.h>

static suite cases;
static uint64_t first_seed = 1, rounds = 200;

static tv_span span_of(bytes file)
{
    return (tv_span){file.data, file.size};
}

/* On a copy of its own, so that a sanitizer sees any read past the end. */
static tv_verdict verdict_of(tv_span file, const tv_options *options, const char *rule, bool *found)
{
    uint8_t *copy = file.size ? malloc(file.size) : NULL;
    if (copy)
        memcpy(copy, file.data, file.size);
    const tv_options defaults = reference_options();
    tv_context *ctx = tv_context_new((tv_span){copy, file.size}, options ? options : &defaults);
    const tv_verdict verdict = tv_check(ctx);
    for (size_t i = 0; rule && i < tv_finding_count(ctx); i++)
        *found |= strcmp(tv_finding_at(ctx, i)->rule->id, rule) == 0;
    tv_context_free(ctx);
    free(copy);
    return verdict;
}

/* ---- What the reference encoders write ---- */

static void expect_at_least(tv_verdict least, bytes file, uint64_t seed)
{
    tv_options options = reference_options();
    for (int path = TV_PATH_FASTEST; path <= TV_PATH_CAREFUL; path++) {
        options.code_path = (tv_code_path)path;
        tv_context *ctx = tv_context_new(span_of(file), &options);
        const tv_verdict verdict = tv_check(ctx);
        for (size_t i = 0; verdict < least && i < tv_finding_count(ctx); i++)
            print_error("%s: %s\n", tv_finding_at(ctx, i)->rule->id,
                        tv_finding_at(ctx, i)->message);
        tv_context_free(ctx);
        if (verdict < least)
            fail_msg("SEED=%" PRIu64 " is %s", seed, tv_verdict_name(verdict));
    }
    char difference[REFERENCE_MESSAGE_SIZE];
    if (!reference_compare(file.data, file.size, 1 << 26, difference))
        fail_msg("SEED=%" PRIu64 ": %s", seed, difference);
    free(file.data);
}

static void libjpeg_writes_nothing_invalid(void **state)
{
    (void)state;
    for (uint64_t seed = first_seed; seed < first_seed + rounds; seed++)
        expect_at_least(TV_NONCONFORMING, write_jpeg(&(generator){seed}, 96), seed);
}

static void libtiff_writes_nothing_invalid(void **state)
{
    (void)state;
    for (uint64_t seed = first_seed; seed < first_seed + 2 * rounds; seed++)
        expect_at_least(TV_NONCONFORMING, write_tiff(&(generator){seed}, 96), seed);
}

static tv_verdict inflate_on(tv_code_path path, tv_span stream, size_t size, tv_buffer out)
{
    tv_options options;
    tv_options_init(&options);
    options.code_path = path;
    tv_context *ctx = tv_context_new(stream, &options);
    const tv_verdict verdict = tv_zlib_check(ctx, stream, size, out, NULL);
    tv_context_free(ctx);
    return verdict;
}

static void zlib_streams_are_valid_and_give_their_data_back(void **state)
{
    (void)state;
    for (uint64_t seed = first_seed; seed < first_seed + rounds; seed++) {
        generator g = {seed};
        const size_t size = pick(&g, 0, 1u << pick(&g, 6, 18));
        uint8_t *data = draw_samples(&g, size), *out = draw_samples(&g, size);
        const bytes stream = write_zlib(&g, data, size);
        if (inflate_on((tv_code_path)(seed % 3), span_of(stream), size, (tv_buffer){out, size}) !=
                TV_VALID ||
            memcmp(data, out, size) != 0)
            fail_msg("SEED=%" PRIu64, seed);
        free(stream.data);
        free(data);
        free(out);
    }
}

/* ---- Cutting ---- */

static void expect_no_valid_prefix(tv_span file, const char *name)
{
    /* Every length of a small file, and an even sample of a large one. */
    for (size_t cut = 1; cut <= file.size; cut += 1 + cut / 512)
        if (verdict_of((tv_span){file.data, file.size - cut}, NULL, NULL, NULL) == TV_VALID)
            fail_msg("%s is valid without its last %zu bytes", name, cut);
}

/* Each legal- case ends with data that something in it points to. */
static void no_case_is_valid_when_cut_short(void **state)
{
    (void)state;
    for (const test_case *c = cases.cases; c < cases.cases + cases.count; c++)
        if (strncmp(c->name, "legal-", strlen("legal-")) == 0)
            expect_no_valid_prefix((tv_span){c->data, c->size}, c->name);
}

static void no_jpeg_or_zlib_stream_is_valid_when_cut_short(void **state)
{
    (void)state;
    for (uint64_t seed = first_seed; seed <= first_seed + rounds / 16; seed++) {
        char name[32];
        snprintf(name, sizeof name, "SEED=%" PRIu64, seed);
        generator g = {seed};
        const bytes jpeg = write_jpeg(&g, 20);
        expect_no_valid_prefix(span_of(jpeg), name);
        uint8_t *data = draw_samples(&g, 600);
        const bytes stream = write_zlib(&g, data, 600);
        for (size_t size = 0; size < stream.size; size++)
            if (inflate_on(TV_PATH_FASTEST, (tv_span){stream.data, size}, 600, (tv_buffer){0}) ==
                TV_VALID)
                fail_msg("%s is valid at %zu of %zu bytes", name, size, stream.size);
        free(stream.data);
        free(data);
        free(jpeg.data);
    }
}

/* libtiff puts the IFD last, so cutting the file would test nothing but the IFD. This lowers the
 * first segment's byte count instead, which leaves it to the codec to notice. */
static void no_segment_is_valid_when_cut_short(void **state)
{
    (void)state;
    for (uint64_t seed = first_seed; seed <= first_seed + rounds / 4; seed++) {
        const bytes file = write_tiff(&(generator){seed}, 12);
        tv_tiff_layout layout = {0};
        tv_tiff_segment first = {0};
        assert_true(first_segment(span_of(file), &layout, &first));
        const uint64_t size = first.data.size;
        uint8_t *field = file.data + (layout.byte_counts.value.data - file.data);
        const uint16_t type = layout.byte_counts.type;
        const size_t width = type == TV_TYPE_SHORT ? 2 : type == TV_TYPE_LONG ? 4 : 8;
        for (uint64_t cut = 1; cut <= size; cut += 1 + cut / 64) {
            for (size_t i = 0; i < width; i++)
                field[layout.ifd.tiff.order == TV_LITTLE_ENDIAN ? i : width - 1 - i] =
                    (uint8_t)((size - cut) >> 8 * i);
            if (verdict_of(span_of(file), NULL, NULL, NULL) == TV_VALID)
                fail_msg("SEED=%" PRIu64 " is valid with a segment %" PRIu64 " bytes short", seed,
                         cut);
        }
        free(file.data);
    }
}

/* ---- Memory and limits ---- */

static void a_failed_allocation_leaks_nothing_and_misleads_no_one(void **state)
{
    (void)state;
    for (const test_case *c = cases.cases; c < cases.cases + cases.count; c++) {
        heap h = {0};
        const tv_options options = options_on(&h);
        for (size_t doomed = 1; c->option_count == 0 && h.requests >= h.doomed; doomed++) {
            h = (heap){.doomed = doomed};
            const tv_verdict v = verdict_of((tv_span){c->data, c->size}, &options, NULL, NULL);
            if (h.live != 0 || (v != TV_UNVERIFIED && strcmp(tv_verdict_name(v), c->verdict) != 0))
                fail_msg("%s, with allocation %zu failing, is %s and leaks %zu bytes", c->name,
                         doomed, tv_verdict_name(v), h.live);
        }
    }
}

typedef struct limit {
    const char *rule;
    size_t field; /* its offset in tv_options */
} limit;

static tv_verdict verdict_within(const test_case *c, limit l, uint64_t value, bool *named)
{
    tv_options options = reference_options();
    memcpy((char *)&options + l.field, &value, sizeof value);
    return verdict_of((tv_span){c->data, c->size}, &options, l.rule, named);
}

/* Finds the least value that the file needs. Every value tried below it must give `unverified`.
 * True if the one just under names the limit; it cannot if that is too little for a context. */
static bool try_limit(const test_case *c, limit l)
{
    uint64_t under = 0, enough = UINT64_C(1) << 26;
    bool named = false;
    while (enough - under > 1) {
        const uint64_t value = under + (enough - under + 3) / 4;
        bool found = false;
        const tv_verdict verdict = verdict_within(c, l, value, &found);
        if (verdict != TV_VALID && verdict != TV_UNVERIFIED)
            fail_msg("%s is %s with %s at %" PRIu64, c->name, tv_verdict_name(verdict), l.rule,
                     value);
        *(verdict == TV_VALID ? &enough : &under) = value;
        named = verdict == TV_VALID ? named : found;
    }
    assert_int_equal(verdict_within(c, l, enough, &(bool){false}), TV_VALID);
    return named;
}

static void each_limit_has_a_sharp_edge(void **state)
{
    (void)state;
    static const limit limits[] = {
        {"limit.memory", offsetof(tv_options, max_memory)},
        {"limit.work", offsetof(tv_options, max_work)},
        {"limit.depth", offsetof(tv_options, max_depth)},
        {"limit.ifds", offsetof(tv_options, max_ifds)},
        {"limit.entries", offsetof(tv_options, max_entries)},
        {"limit.scans", offsetof(tv_options, max_scans)},
        {"limit.tables", offsetof(tv_options, max_tables)},
        {"limit.inflated", offsetof(tv_options, max_inflated)},
        {"limit.blocks", offsetof(tv_options, max_blocks)},
        {"limit.pixels", offsetof(tv_options, max_pixels)},
    };
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        size_t edges = 0;
        for (const test_case *c = cases.cases; c < cases.cases + cases.count; c++)
            if (strcmp(c->verdict, "valid") == 0 && c->option_count == 0 && c->size < 2048)
                edges += try_limit(c, limits[i]);
        if (edges == 0)
            fail_msg("no case reaches %s", limits[i].rule);
    }
}

static void *allocate_unless_stopped(void *user, void *block, size_t old_size, size_t new_size)
{
    const tv_context *ctx = *(tv_context **)user;
    const tv_finding *last = tv_finding_at(ctx, tv_finding_count(ctx) - 1);
    assert_false(new_size > 0 && last && tv_rule_matches(last->rule, "limit.work"));
    return heap_allocator(&(heap){0}, block, old_size, new_size);
}

static void a_check_that_is_out_of_work_takes_no_more_memory(void **state)
{
    (void)state;
    for (const test_case *c = cases.cases; c < cases.cases + cases.count; c++) {
        tv_context *ctx = NULL;
        tv_options options = reference_options();
        options.allocator = allocate_unless_stopped;
        options.allocator_user = &ctx;
        /* Each case has other steps, so that together they stop at every charge. */
        bool stopped = c->size < 2048;
        for (options.max_work = 3 + c->size; stopped && options.max_work < 200000;
             options.max_work += options.max_work / 3) {
            ctx = tv_context_new((tv_span){c->data, c->size}, &options);
            tv_context *checked = ctx;
            (void)tv_check(checked);
            stopped = tv_reached_limit(checked);
            ctx = NULL;
            tv_context_free(checked);
        }
    }
}

/* ---- The walk ---- */

/* A parser fails only with a reason, and gives no error about what it goes on to use. */
static void assert_result_fits_findings(tv_context *ctx, bool parsed)
{
    bool excused = false;
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *finding = tv_finding_at(ctx, i);
        assert_false(parsed && finding->severity == TV_ERROR);
        excused |= finding->severity == TV_ERROR || finding->unverified;
    }
    assert_true(parsed || excused);
    tv_context_free(ctx);
}

static void check_parsers(const tv_node *node)
{
    if (node->kind == TV_NODE_IFD) {
        tv_context *ctx = tv_context_new(node->as.ifd->tiff.file, NULL);
        assert_result_fits_findings(ctx,
                                    tv_tiff_parse_layout(ctx, node->as.ifd, &(tv_tiff_layout){0}));
    }
    if (node->kind == TV_NODE_JPEG_SEGMENT && tv_jpeg_is_frame(node->as.jpeg_segment->marker)) {
        tv_context *ctx = tv_context_new(node->bytes, NULL);
        assert_result_fits_findings(
            ctx, tv_jpeg_parse_frame(ctx, node->as.jpeg_segment, &(tv_jpeg_frame){0}));
    }
}

static bool check_node(void *user, const tv_node *node)
{
    const test_case *c = user;
    assert_true(node->offset <= c->size);
    check_parsers(node);
    if (node->depth == 0)
        assert_false(node->metadata);
    if (strstr(node->path, "thumbnail/"))
        assert_true(node->metadata);
    if (node->kind == TV_NODE_IFD)
        assert_false(
            tv_tiff_entry_at(NULL, node->as.ifd, node->as.ifd->entry_count, &(tv_tiff_entry){0}));
    if (node->kind == TV_NODE_LAYOUT)
        assert_false(tv_tiff_segment_at(NULL, node->as.layout, node->as.layout->segment_count,
                                        &(tv_tiff_segment){0}));
    if (node->kind == TV_NODE_JPEG_SEGMENT && !tv_jpeg_is_frame(node->as.jpeg_segment->marker))
        assert_false(tv_jpeg_parse_frame(NULL, node->as.jpeg_segment, &(tv_jpeg_frame){0}));
    return true;
}

static void a_walk_keeps_its_contract_and_the_verdict(void **state)
{
    (void)state;
    for (test_case *c = cases.cases; c < cases.cases + cases.count; c++) {
        if (c->option_count > 0)
            continue;
        const tv_options options = reference_options();
        tv_context *ctx = tv_context_new((tv_span){c->data, c->size}, &options);
        assert_string_equal(tv_verdict_name(tv_walk(ctx, check_node, c)), c->verdict);
        /* A case may leave out the notes of these families, and no other finding. */
        size_t others = 0;
        for (size_t i = 0; i < tv_finding_count(ctx); i++) {
            const tv_rule *rule = tv_finding_at(ctx, i)->rule;
            others += !tv_rule_matches(rule, "reader") && !tv_rule_matches(rule, "inventory") &&
                      !tv_rule_matches(rule, "hidden") && !tv_rule_matches(rule, "icc.profile");
        }
        assert_true(others <= c->finding_count);
        assert_null(tv_finding_at(ctx, tv_finding_count(ctx)));
        tv_context_free(ctx);
    }
}

static void read_setting(const char *name, uint64_t *value)
{
    const char *text = getenv(name);
    char *end = NULL;
    if (text && *text)
        *value = strtoull(text, &end, 10);
    if (end && (*end || *value == 0))
        die("%s is a positive number, not '%s'", name, text);
}

int main(int argc, char **argv)
{
    if (argc < 2)
        die("usage: properties RECIPE...");
    read_setting("SEED", &first_seed);
    read_setting("ROUNDS", &rounds);
    cases = suite_load(argv + 1, (size_t)argc - 1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(libjpeg_writes_nothing_invalid),
        cmocka_unit_test(libtiff_writes_nothing_invalid),
        cmocka_unit_test(zlib_streams_are_valid_and_give_their_data_back),
        cmocka_unit_test(no_case_is_valid_when_cut_short),
        cmocka_unit_test(no_jpeg_or_zlib_stream_is_valid_when_cut_short),
        cmocka_unit_test(no_segment_is_valid_when_cut_short),
        cmocka_unit_test(a_failed_allocation_leaks_nothing_and_misleads_no_one),
        cmocka_unit_test(each_limit_has_a_sharp_edge),
        cmocka_unit_test(a_check_that_is_out_of_work_takes_no_more_memory),
        cmocka_unit_test(a_walk_keeps_its_contract_and_the_verdict),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    suite_free(&cases);
    return failed != 0;
}
