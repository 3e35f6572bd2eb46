/* Lists every tag with its first value: a TIFF's own, or those of the Exif inside a JPEG. */
#include "load.h"

static bool print_entry(void *user, const tv_node *node)
{
    (void)user;
    if (node->kind != TV_NODE_ENTRY)
        return true;
    tv_span text;
    double number;
    printf("%s = ", node->path);
    if (tv_tiff_get_text(node->as.entry, &text))
        print_text(text);
    else if (tv_tiff_get_real(node->as.entry, 0, &number))
        printf("%.10g%s", number, node->as.entry->count > 1 ? " ..." : "");
    else
        printf("(%zu bytes)", node->as.entry->value.size);
    putchar('\n');
    return true;
}

int main(int argc, char **argv)
{
    const tv_buffer file = load_argument(argc, argv);
    tv_context *ctx = tv_context_new((tv_span){file.data, file.size}, NULL);
    const tv_verdict verdict = tv_walk_structure(ctx, print_entry, NULL);
    if (verdict == TV_INVALID)
        print_problems(ctx);
    tv_context_free(ctx);
    free(file.data);
    return verdict == TV_INVALID;
}
