/* split FOLDER FILE...: writes each file, and each part of it that is some harness's input, as
 * FOLDER/HARNESS.N. It is how whole images become seeds for the inner entry points. */
#include <stdio.h>
#include <stdlib.h>
#include <tiffvet/tiffvet.h>

enum { MAX_FILE_SIZE = 1 << 16 };

typedef struct splitter {
    const char *folder;
    unsigned long count;
    tv_tiff_layout layout; /* of the segments to come */
} splitter;

static void write_seed(splitter *split, const char *harness, tv_span head, tv_span body)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.%lu", split->folder, harness, split->count++);
    FILE *file = fopen(path, "wb");
    if (!file || (head.size && !fwrite(head.data, head.size, 1, file)) ||
        (body.size && !fwrite(body.data, body.size, 1, file)) || fclose(file) != 0) {
        perror(path);
        exit(2);
    }
}

static void write_part(splitter *split, const char *harness, tv_span part)
{
    write_seed(split, harness, (tv_span){0}, part);
}

/* With the header that support/segments.h describes. */
static void write_strip(splitter *split, const char *harness, const tv_tiff_segment *segment,
                        uint64_t width, uint32_t flags)
{
    if (width > UINT16_MAX || segment->height > UINT8_MAX)
        return;
    const uint8_t header[] = {(uint8_t)(width >> 8), (uint8_t)width, (uint8_t)segment->height,
                              (uint8_t)(flags | (split->layout.reversed_bits ? 0x80 : 0))};
    write_seed(split, harness, (tv_span){header, sizeof header}, segment->data);
}

static void split_segment(splitter *split, const tv_tiff_segment *segment)
{
    const tv_tiff_layout *layout = &split->layout;
    switch (layout->compression) {
    case TV_COMPRESSION_CCITT_RLE:
    case TV_COMPRESSION_CCITT_T4:
    case TV_COMPRESSION_CCITT_T6:
        write_strip(split, "tiff_ccitt", segment, segment->width,
                    (layout->compression - 2u) << 3 | (layout->fax_options & 7));
        break;
    case TV_COMPRESSION_LZW:
        write_strip(split, "tiff_lzw", segment, segment->row_size, 0);
        break;
    case TV_COMPRESSION_PACKBITS:
        write_strip(split, "tiff_packbits", segment, segment->row_size, 0);
        break;
    case TV_COMPRESSION_JPEG:
        write_seed(split, "jpeg_tables", layout->jpeg_tables.value, segment->data);
        break;
    case TV_COMPRESSION_DEFLATE:
        write_part(split, "zlib_header", segment->data);
        write_part(split, "zlib_stream", segment->data);
        break;
    default:
        break;
    }
}

static bool visit(void *user, const tv_node *node)
{
    splitter *split = user;
    if (node->kind == TV_NODE_LAYOUT)
        split->layout = *node->as.layout;
    else if (node->kind == TV_NODE_TIFF_SEGMENT && node->as.tiff_segment->index == 0)
        split_segment(split, node->as.tiff_segment);
    else if (node->kind == TV_NODE_RESOURCE)
        write_part(split, "photoshop_resources", node->bytes);
    else if (node->kind == TV_NODE_ENTRY && node->as.entry->tag == TV_TAG_PHOTOSHOP)
        write_part(split, "photoshop_resources", node->as.entry->value);
    else if (node->kind == TV_NODE_ENTRY && node->as.entry->tag == TV_TAG_IMAGE_SOURCE_DATA)
        write_part(split, "photoshop_source_data", node->as.entry->value);
    return true;
}

static void split_file(splitter *split, tv_span file)
{
    static const char *const readers[][6] = {
        [TV_FORMAT_TIFF] = {"tiff_directories", "tiff_segments", "diff_tiff"},
        [TV_FORMAT_JPEG] = {"jpeg_markers", "jpeg_scans", "jfif", "jfxx", "diff_jpeg"}};
    static const char *const readers_of_all[] = {"check", "writers", "code_paths", "decode",
                                                 "convert"};
    for (size_t i = 0; i < sizeof readers_of_all / sizeof readers_of_all[0]; i++)
        write_part(split, readers_of_all[i], file);
    for (const char *const *harness = readers[tv_identify(file)]; *harness; harness++)
        write_part(split, *harness, file);
    tv_context *ctx = tv_context_new(file, NULL);
    tv_walk(ctx, visit, split);
    tv_context_free(ctx);
}

int main(int argc, char **argv)
{
    static uint8_t data[MAX_FILE_SIZE];
    splitter split = {.folder = argv[1]};
    for (int i = 2; i < argc; i++) {
        FILE *file = fopen(argv[i], "rb");
        if (!file) {
            perror(argv[i]);
            return 2;
        }
        const size_t size = fread(data, 1, sizeof data, file);
        if (size < sizeof data) /* a larger file would only slow an engine down */
            split_file(&split, (tv_span){data, size});
        fclose(file);
    }
    return 0;
}
