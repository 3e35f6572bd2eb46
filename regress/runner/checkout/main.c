/* run-cases [OPTION...] RECIPE...; regress/run supplies the recipes. */
#include "../../pictures/pictures.h"
#include "checkout.h"

static bool find_pixels(const test_case *c, expected_pixels *out)
{
    const drawing d = draw_case(c);
    if (d.outcome == PICTURE_MISSING)
        fprintf(stderr, "%s:%u: %s has no expected pixels: %s\n", c->source, c->line, c->name,
                d.why);
    *out = d.pixels;
    return d.outcome == PICTURE_DRAWN;
}

static int run_recipes(const request *r)
{
    suite s = suite_load(r->operands, r->operand_count);
    const int status = run_suite(r, &s, (hooks){find_pixels, judge_tiffvet, judge_coverage});
    suite_free(&s);
    return status;
}

int main(int argc, char **argv)
{
    request r = read_options(argc, argv,
                             "usage: regress/run [OPTION...]\n"
                             "Runs the suite on libtiffvet, or on any other decoder.");
    const int status = r.manifest ? run_manifest(&r, r.manifest) : run_recipes(&r);
    arena_free(&r.memory);
    return status;
}
