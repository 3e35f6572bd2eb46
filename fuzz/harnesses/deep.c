/* Any file: the deep check, and the sketches and the calls that it is built on. */
#include "../support/harness.h"

#include <tiffvet/decode.h>

static void check_deeply(fuzz_run *run)
{
    fuzz_concluded(run, tv_check_deep(run->ctx));
}

static void check_plainly(fuzz_run *run)
{
    fuzz_concluded(run, tv_check(run->ctx));
}

/* Requires what jpeg.h promises, and reads every block so that a sanitizer sees each one. */
static void read_plane(fuzz_run *run, const tv_jpeg_plane *plane)
{
    const size_t blocks = (size_t)plane->blocks_across * plane->blocks_down;
    REQUIRE(plane->mcus_across * plane->h <= plane->blocks_across);
    REQUIRE(plane->mcus_down * plane->v <= plane->blocks_down);
    fuzz_bytes(run, plane->blocks, blocks * sizeof *plane->blocks);
    for (size_t k = 0; k < FUZZ_COUNT_OF(plane->peaks); k++)
        REQUIRE(plane->peaks[k].block < blocks && plane->peaks[k].offset <= run->input.size);
    for (size_t i = 0; i < (size_t)plane->mcus_across * plane->mcus_down; i++)
        REQUIRE(plane->mcu_offsets[i] <= run->input.size);
}

/* A visitor that uses the context as a check of its own would, and adds only a note. */
static bool visit(void *user, const tv_node *node)
{
    fuzz_run *run = user;
    if (node->kind != TV_NODE_JPEG_SKETCH)
        return true;
    const tv_jpeg_sketch *sketch = node->as.jpeg_sketch;
    REQUIRE(sketch->plane_count == 0 || sketch->plane_count == sketch->frame->component_count);
    for (size_t i = 0; i < sketch->plane_count; i++)
        read_plane(run, &sketch->planes[i]);

    void *block = tv_resize_memory(run->ctx, NULL, 0, node->bytes.size);
    REQUIRE(block || !tv_add_work(run->ctx, 1));
    tv_resize_memory(run->ctx, block, node->bytes.size, 0);
    tv_add_finding(run->ctx, tv_rule_find("deep.skipped"), node->offset, UINT64_MAX, "\n");
    tv_add_damage(run->ctx, tv_rule_find("deep.skipped"), node->offset, 1, "rows", 0, UINT64_MAX);
    return true;
}

static void inspect(fuzz_run *run)
{
    const tv_verdict verdict = tv_inspect(run->ctx, visit, run);
    REQUIRE(verdict == tv_verdict_so_far(run->ctx));
    fuzz_concluded(run, verdict);
}

/* Keeping a sketch takes other loops through the data, and they must miss nothing. */
static void compare_with_check(tv_span input, fuzz_body *body)
{
    fuzz_run deep, plain;
    fuzz_prepare(&deep, input);
    fuzz_prepare(&plain, input);
    fuzz_perform(&deep, body);
    fuzz_perform(&plain, check_plainly);
    if (!fuzz_cut_short(&deep) && !fuzz_cut_short(&plain)) {
        fuzz_require_subset(&plain, &deep);
        REQUIRE(fuzz_found(&deep, "damage") || fuzz_verdict(&deep) == fuzz_verdict(&plain));
    }
    fuzz_end(&deep);
    fuzz_end(&plain);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const tv_span input = {data, size};
    fuzz_exercise(input, check_deeply);
    if (fuzz_every_variation || size % 4 == 0) {
        compare_with_check(input, check_deeply);
        compare_with_check(input, inspect);
    }
    return 0;
}
