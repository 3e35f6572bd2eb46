/* Writes a cleaned copy of an upload to standard output, and says what it lacks. */
#include "load.h"

int main(int argc, char **argv)
{
    tv_options options;
    tv_options_init(&options);
    options.input_is_private = true; /* nothing else can change the buffer */

    const tv_buffer file = load_argument(argc, argv);
    const tv_cleaned *cleaned = tv_clean((tv_span){file.data, file.size}, &options, NULL);
    bool stored = false;
    if (cleaned && cleaned->status == TV_CLEAN_DONE)
        stored = fwrite(cleaned->file.data, 1, cleaned->file.size, stdout) == cleaned->file.size &&
                 fflush(stdout) == 0;
    else
        fprintf(stderr, "refused: %s\n", cleaned ? cleaned->refusal : "out of memory");

    const tv_change *change;
    for (size_t i = 0; (change = tv_change_at(cleaned, i)); i++)
        if (change->kind == TV_CHANGE_DROPPED)
            fprintf(stderr, "dropped: %s\n", change->what);
    tv_cleaned_free(cleaned);
    free(file.data);
    return stored ? 0 : 1;
}
