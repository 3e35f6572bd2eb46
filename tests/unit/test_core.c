/* The contracts of core.h: rules, options, findings, and contexts that could not be made. */
#include "unit.h"

/* SOI; two RST0 and a TEM outside any scan; a stray byte; an empty DQT; EOI with no frame. */
#define FAULTY BYTES("\xFF\xD8\xFF\xD0\xFF\xD0\xFF\x01x\xFF\xDB\x00\x02\xFF\xD9")
#define WARNED_TABLES BYTES("\xFF\xD8\xFF\xDB\x00\x02\xFF\xD9")

static void rule_ids_are_unique_and_plain(void **state)
{
    (void)state;
    for (size_t i = 0; i < tv_rule_count(); i++) {
        const tv_rule *rule = tv_rule_at(i);
        assert_ptr_equal(tv_rule_find(rule->id), rule);
        assert_int_equal(strspn(rule->id, "abcdefghijklmnopqrstuvwxyz0123456789.-"),
                         strlen(rule->id));
        assert_true(rule->clause[0] != '\0');
        assert_int_equal(rule->explanation[strlen(rule->explanation) - 1], '.');
        /* Or --allow could not name the shorter one alone. */
        for (size_t other = 0; other < tv_rule_count(); other++)
            assert_int_equal(tv_rule_matches(tv_rule_at(other), rule->id), other == i);
    }
    assert_null(tv_rule_at(tv_rule_count()));
    assert_null(tv_rule_find("tiff"));
}

static void a_pattern_ends_at_a_dot(void **state)
{
    (void)state;
    const tv_rule *rule = tv_rule_find("tiff.jpeg.frame-size-mismatch");
    assert_true(tv_rule_matches(rule, "tiff"));
    assert_true(tv_rule_matches(rule, "tiff.jpeg"));
    assert_true(tv_rule_matches(rule, "tiff.jpeg."));
    assert_false(tv_rule_matches(rule, "tiff.jp"));
    assert_false(tv_rule_matches(rule, "jpeg"));
    assert_false(tv_rule_matches(rule, ""));
}

static void a_null_context_accepts_nothing(void **state)
{
    (void)state;
    uint16_t sample;
    assert_int_equal(tv_check(NULL), TV_UNVERIFIED);
    assert_int_equal(tv_tiff_check(NULL, FAULTY), TV_UNVERIFIED);
    assert_int_equal(tv_jpeg_check(NULL, FAULTY), TV_UNVERIFIED);
    assert_int_equal(tv_jpeg_check_abbreviated(NULL, FAULTY, FAULTY), TV_UNVERIFIED);
    assert_int_equal(tv_jfif_check(NULL, FAULTY), TV_UNVERIFIED);
    assert_int_equal(tv_zlib_check(NULL, FAULTY, 0, (tv_buffer){0}, NULL), TV_UNVERIFIED);
    assert_int_equal(tv_photoshop_check_resources(NULL, FAULTY), TV_UNVERIFIED);
    assert_int_equal(tv_photoshop_check_source_data(NULL, FAULTY, 8), TV_UNVERIFIED);
    assert_false(tv_jpeg_read_lossless(NULL, FAULTY, FAULTY, &sample, 1));
    assert_int_equal(tv_finding_count(NULL), 0);
    assert_null(tv_finding_at(NULL, 0));
    tv_context_free(NULL);
}

static void options_must_be_initialised_and_may_be_newer(void **state)
{
    (void)state;
    assert_null(tv_context_new(FAULTY, &(tv_options){0}));

    struct {
        tv_options known;
        uint64_t later;
    } newer = {.later = 1};
    tv_options_init_sized(&newer.known, sizeof newer);
    assert_int_equal(newer.later, 0);
    tv_context *ctx = tv_context_new(FAULTY, &newer.known);
    assert_int_equal(tv_check(ctx), TV_INVALID);
    tv_context_free(ctx);
    newer.later = 1;
    assert_null(tv_context_new(FAULTY, &newer.known));
}

static void repeats_are_folded_by_rule_and_path(void **state)
{
    (void)state;
    tv_context *ctx = tv_context_new(FAULTY, NULL);
    assert_int_equal(tv_check(ctx), TV_INVALID);
    assert_int_equal(tv_finding_count(ctx), 5);
    const tv_finding *restarts = tv_finding_at(ctx, 0);
    assert_string_equal(restarts->path, "RST0");
    assert_true(restarts->offset == 2 && restarts->length == 2 && restarts->count == 2);
    assert_ptr_equal(tv_finding_at(ctx, 1)->rule, restarts->rule);
    assert_string_equal(tv_finding_at(ctx, 1)->path, "TEM");
    assert_null(tv_finding_at(ctx, 5));
    tv_context_free(ctx);
}

static void the_cap_on_findings_keeps_those_that_decide(void **state)
{
    (void)state;
    tv_options options;
    tv_options_init(&options);
    options.max_findings = 0;
    tv_context *ctx = tv_context_new(FAULTY, &options);
    assert_int_equal(tv_check(ctx), TV_INVALID);
    assert_int_equal(tv_finding_count(ctx), 2);
    assert_int_equal(tv_finding_at(ctx, 0)->severity, TV_WARNING);
    assert_string_equal(tv_finding_at(ctx, 1)->rule->id, "jpeg.frame.missing");
    assert_int_equal(tv_findings_dropped(ctx), 3);
    tv_context_free(ctx);
}

static tv_verdict tables_verdict(tv_span tables, const tv_override *overrides, size_t count)
{
    tv_options options;
    tv_options_init(&options);
    options.overrides = overrides;
    options.override_count = count;
    tv_context *ctx = tv_context_new(tables, &options);
    const tv_verdict verdict = tv_jpeg_check_tables(ctx, tables);
    tv_context_free(ctx);
    return verdict;
}

static void the_last_override_wins_and_an_error_cannot_be_allowed(void **state)
{
    (void)state;
    const tv_override overrides[] = {
        {"jpeg", TV_ALLOW}, {"jpeg.segment.empty", TV_DENY}, {"jpeg.segment", TV_ALLOW}};
    assert_int_equal(tables_verdict(WARNED_TABLES, overrides, 0), TV_NONCONFORMING);
    assert_int_equal(tables_verdict(WARNED_TABLES, overrides, 1), TV_VALID);
    assert_int_equal(tables_verdict(WARNED_TABLES, overrides, 2), TV_INVALID);
    assert_int_equal(tables_verdict(WARNED_TABLES, overrides, 3), TV_VALID);
    assert_int_equal(tables_verdict(FAULTY, overrides, 1), TV_INVALID);
    assert_int_equal(tables_verdict(WARNED_TABLES, &(tv_override){"jpg", TV_DENY}, 1),
                     TV_UNVERIFIED);
}

static void a_limit_cannot_be_allowed(void **state)
{
    (void)state;
    tv_options options;
    tv_options_init(&options);
    options.overrides = &(tv_override){"limit", TV_ALLOW};
    options.override_count = 1;
    options.max_entries = 1;
    const tv_span tables = BYTES("\xFF\xD8\xFF\xD9");
    tv_context *ctx = tv_context_new(tables, &options);
    assert_int_equal(tv_jpeg_check_tables(ctx, tables), TV_UNVERIFIED);
    tv_context_free(ctx);
}

static void verdicts_and_formats_have_their_meanings(void **state)
{
    (void)state;
    assert_true(tv_passes(TV_VALID) && tv_passes(TV_NONCONFORMING));
    assert_false(tv_passes(TV_UNVERIFIED) || tv_passes(TV_INVALID));
    assert_string_equal(tv_format_name(tv_identify(BYTES("MM\0*"))), "tiff");
    assert_string_equal(tv_format_name(tv_identify(FAULTY)), "jpeg");
    assert_string_equal(tv_format_name(tv_identify(BYTES("MM\0"))), "unknown");
}

static void options_that_are_not_understood_have_a_reason(void **state)
{
    (void)state;
    tv_options options;
    tv_options_init(&options);
    assert_null(tv_options_problem(NULL));
    options.code_path = TV_PATH_CAREFUL;
    options.overrides = &(tv_override){"jpeg", TV_DENY};
    options.override_count = 1;
    assert_null(tv_options_problem(&options));
    options.overrides = &(tv_override){"jpg", TV_DENY};
    assert_non_null(strstr(tv_options_problem(&options), "names no rule"));
    options.overrides = &(tv_override){"jpeg", (tv_action)2};
    assert_non_null(strstr(tv_options_problem(&options), "action"));
    assert_null(tv_context_new(FAULTY, &options));
    options.override_count = 0;
    options.code_path = (tv_code_path)3;
    assert_non_null(strstr(tv_options_problem(&options), "code_path"));
}

static void the_cap_on_findings_is_exact(void **state)
{
    (void)state;
    tv_options options;
    tv_options_init(&options);
    options.max_findings = 2;
    tv_context *ctx = tv_context_new(FAULTY, &options);
    assert_int_equal(tv_check(ctx), TV_INVALID);
    assert_int_equal(tv_finding_count(ctx), 2 + 1); /* and the error */
    assert_false(tv_reached_limit(ctx));
    tv_context_free(ctx);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rule_ids_are_unique_and_plain),
        cmocka_unit_test(a_pattern_ends_at_a_dot),
        cmocka_unit_test(a_null_context_accepts_nothing),
        cmocka_unit_test(options_must_be_initialised_and_may_be_newer),
        cmocka_unit_test(repeats_are_folded_by_rule_and_path),
        cmocka_unit_test(the_cap_on_findings_keeps_those_that_decide),
        cmocka_unit_test(the_last_override_wins_and_an_error_cannot_be_allowed),
        cmocka_unit_test(a_limit_cannot_be_allowed),
        cmocka_unit_test(verdicts_and_formats_have_their_meanings),
        cmocka_unit_test(options_that_are_not_understood_have_a_reason),
        cmocka_unit_test(the_cap_on_findings_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
