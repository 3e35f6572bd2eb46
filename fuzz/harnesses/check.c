/* Any file: the whole check, with and without a visitor. */
#include "../support/harness.h"

typedef struct node_counts {
    fuzz_run *run;
    uint64_t ifds;
    uint64_t left; /* before the visitor ends the walk */
} node_counts;

static bool visit(void *user, const tv_node *node)
{
    node_counts *counts = user;
    fuzz_run *run = counts->run;
    REQUIRE(node->offset <= run->input.size && node->bytes.size <= run->input.size - node->offset);
    REQUIRE(node->offset == tv_offset_of(run->ctx, node->bytes));
    REQUIRE((node->depth == 0) == (node->path[0] == '\0'));
    fuzz_number(run, node->offset << 8 | (uint64_t)node->kind << 1 | node->metadata);
    fuzz_text(run, node->path);
    /* The bytes may be a joined copy, so the sanitizer judges their end. */
    if (node->bytes.size > 0) {
        REQUIRE(node->bytes.data[0] == run->input.data[node->offset]);
        fuzz_number(run, node->bytes.data[node->bytes.size - 1]);
    }
    REQUIRE(!tv_is_further_image(node) || (node->metadata && node->offset > 0));
    if (node->kind == TV_NODE_IFD)
        REQUIRE(++counts->ifds <= run->options.max_ifds);
    REQUIRE(counts->left > 0);
    return --counts->left > 0;
}

static void walk_file(fuzz_run *run)
{
    node_counts counts = {.run = run, .left = UINT64_MAX};
    const tv_verdict verdict = tv_walk(run->ctx, visit, &counts);
    fuzz_concluded(run, verdict);
    const tv_picture *picture = tv_picture_of(run->ctx);
    REQUIRE(!tv_passes(verdict) || picture->page_count > 0);
    fuzz_number(run, picture->page_count);
    const tv_format format = tv_identify(run->input);
    REQUIRE(format != TV_FORMAT_UNKNOWN || verdict <= TV_UNVERIFIED);
    fuzz_text(run, tv_format_name(format));
}

static void walk_part_of_file(fuzz_run *run)
{
    node_counts counts = {.run = run, .left = 1 + fuzz_choose_limit(&run->choices, 7)};
    const tv_verdict verdict = tv_walk(run->ctx, visit, &counts);
    fuzz_concluded(run, verdict);
    REQUIRE(counts.left > 0 || verdict <= TV_UNVERIFIED);
}

static void walk_structure(fuzz_run *run)
{
    node_counts counts = {.run = run, .left = UINT64_MAX};
    const tv_verdict verdict = tv_walk_structure(run->ctx, visit, &counts);
    REQUIRE(verdict == (fuzz_verdict(run) == TV_INVALID ? TV_INVALID : TV_UNVERIFIED));
    REQUIRE(!fuzz_found(run, "file.quick"));
}

static void check_file(fuzz_run *run)
{
    fuzz_concluded(run, tv_check(run->ctx));
}

/* A visitor changes no finding, and a walk that stops or skips adds none. */
static void compare_walk_with_check(tv_span input)
{
    fuzz_run walked, checked;
    fuzz_prepare(&walked, input);
    fuzz_prepare(&checked, input);
    fuzz_perform(&walked, walk_file);
    fuzz_perform(&checked, check_file);
    checked.digest = walked.digest;
    if (!fuzz_found(&walked, "limit") && !fuzz_found(&checked, "limit"))
        fuzz_require_same(&walked, &checked);
    fuzz_end(&walked);
    fuzz_body *const lesser_walks[] = {walk_part_of_file, walk_structure};
    for (size_t i = 0; i < FUZZ_COUNT_OF(lesser_walks); i++) {
        fuzz_prepare(&walked, input);
        fuzz_perform(&walked, lesser_walks[i]);
        fuzz_require_subset(&walked, &checked);
        fuzz_end(&walked);
    }
    fuzz_end(&checked);
}

/* A policy only ever refuses more. */
static void compare_policy_with_none(tv_span input)
{
    fuzz_run plain, strict;
    fuzz_prepare(&plain, input);
    fuzz_perform(&plain, check_file);
    for (size_t i = 0; tv_policy_at(i); i++) {
        fuzz_prepare(&strict, input);
        strict.options.policy = tv_policy_at(i)->name;
        REQUIRE(tv_policy_find(strict.options.policy) == tv_policy_at(i));
        fuzz_perform(&strict, check_file);
        REQUIRE(!tv_passes(fuzz_verdict(&strict)) || tv_passes(fuzz_verdict(&plain)));
        REQUIRE(!tv_passes(fuzz_verdict(&strict)) || !fuzz_found(&plain, "hidden"));
        fuzz_end(&strict);
    }
    fuzz_end(&plain);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const tv_span input = {data, size};
    fuzz_exercise(input, walk_file);
    if (fuzz_every_variation || size % 8 == 0)
        compare_walk_with_check(input);
    if (size % 8 == 4)
        compare_policy_with_none(input);
    return 0;
}
