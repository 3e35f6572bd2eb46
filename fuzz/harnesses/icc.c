/* An ICC profile: its header, its tags and its colour space. */
#include "../support/harness.h"

static void read_tags(fuzz_run *run)
{
    tv_icc profile;
    if (!tv_icc_parse_header(run->ctx, run->input, &profile))
        return;
    fuzz_view(run, run->input, profile.bytes);
    fuzz_view(run, profile.bytes, profile.color_space);
    fuzz_view(run, profile.bytes, profile.table);
    tv_icc_tag tag;
    for (uint32_t i = 0; tv_icc_tag_at(run->ctx, &profile, i, &tag); i++) {
        REQUIRE(i < profile.tag_count);
        REQUIRE(tag.data.data >= profile.table.data + profile.table.size);
        fuzz_view(run, profile.table, tag.signature);
        REQUIRE(tag.data.size <= profile.bytes.size - (size_t)(tag.data.data - profile.bytes.data));
        fuzz_number(run, tag.data.size);
    }
}

static void check_profile(fuzz_run *run)
{
    const uint64_t choice = fuzz_choose(&run->choices, 12);
    const tv_icc_colors colors = run->input.size % 2
                                     ? tv_icc_colors_of_jpeg((uint32_t)choice)
                                     : tv_icc_colors_of_tiff(choice, fuzz_choose(&run->choices, 3));
    tv_icc_result result;
    fuzz_concluded(run, tv_icc_check(run->ctx, run->input, colors, &result));
    REQUIRE(result.sound || !result.fits);
    REQUIRE(colors != TV_ICC_ANY || result.fits == result.sound);
    tv_icc_tag tag;
    for (uint32_t i = 0; i < result.profile.tag_count; i++)
        REQUIRE(result.sound && tv_icc_tag_at(NULL, &result.profile, i, &tag));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_exercise((tv_span){data, size}, check_profile);
    fuzz_exercise_parsers((tv_span){data, size}, read_tags);
    return 0;
}
