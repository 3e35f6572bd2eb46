/* Photoshop image resources: the value of TIFF tag 34377. */
#include "../support/harness.h"

static void list_resources(fuzz_run *run)
{
    tv_photoshop_resource resource;
    tv_span before = run->input;
    for (tv_span rest = before; tv_photoshop_next_resource(run->ctx, &rest, &resource);) {
        fuzz_view(run, before, resource.bytes);
        fuzz_view(run, resource.bytes, resource.name);
        fuzz_view(run, resource.bytes, resource.data);
        fuzz_view(run, resource.data, resource.jpeg);
        fuzz_view(run, resource.data, resource.exif);
        const tv_photoshop_pixels *pixels = &resource.pixels;
        fuzz_view(run, resource.data, pixels->rows);
        REQUIRE(UINT64_C(3) * pixels->width <= pixels->row_size &&
                (uint64_t)pixels->row_size * pixels->height == pixels->rows.size);
        fuzz_advanced(&before, rest);
        fuzz_text(run, resource.signature.text);
        fuzz_text(run, tv_photoshop_resource_name(resource.id));
    }
}

static void check_resources(fuzz_run *run)
{
    fuzz_concluded(run, tv_photoshop_check_resources(run->ctx, run->input));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_exercise((tv_span){data, size}, check_resources);
    fuzz_exercise_parsers((tv_span){data, size}, list_resources);
    return 0;
}
