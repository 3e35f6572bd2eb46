/* Accepts a file only if all its image data is sound, and it hides no archive, script or program.
 */
#include "load.h"

int main(int argc, char **argv)
{
    /* The policy can be adjusted. This gate also refuses stray bytes between a JPEG's segments. */
    static const tv_override adjustments[] = {{"jpeg.marker.stray-bytes", TV_DENY}};
    tv_options options;
    tv_options_init(&options);
    options.policy = "upload";
    options.overrides = adjustments;
    options.override_count = sizeof adjustments / sizeof adjustments[0];

    const tv_buffer file = load_argument(argc, argv);
    tv_context *ctx = tv_context_new((tv_span){file.data, file.size}, &options);
    const tv_verdict verdict = tv_check(ctx); /* TV_UNVERIFIED if there was no memory for ctx */
    const bool accepted = tv_passes(verdict);
    print_problems(ctx);
    printf("%s: %s\n", accepted ? "accepted" : "refused", tv_verdict_name(verdict));
    tv_context_free(ctx);
    free(file.data);
    return accepted ? 0 : 1;
}
