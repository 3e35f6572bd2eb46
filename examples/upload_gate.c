/* Accepts a file only if all its image data is sound, and nothing is hidden after a JPEG's end. */
#include "load.h"

int main(int argc, char **argv)
{
    static const tv_override policy[] = {
        {"jpeg.stream.trailing-bytes", TV_DENY},
        {"jpeg.eoi.missing", TV_DENY},
        {"jpeg.data.leftover", TV_DENY},
    };
    tv_options options;
    tv_options_init(&options);
    options.max_memory = 64 << 20;
    options.max_work = 2000000000; /* about two seconds, however large the file is */
    options.max_pixels = 50000000; /* what the decoder behind this gate can afford */
    options.overrides = policy;
    options.override_count = sizeof policy / sizeof policy[0];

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
