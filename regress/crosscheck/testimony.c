#include "testimony.h"

#include "../reference/compare.h"
#include "../reference/gaps.h"

#include <stdlib.h>
#include <string.h>
#include <tiffio.h>
#include <tiffvet/tiffvet.h>

enum { DATA_LIMIT = 256 << 20, NOT_APPLICABLE = 100, NOT_INSTALLED = 127 };

static const caps limits = {60, UINT64_C(2) << 30};

/* Each fork copies the page tables, of which a full quarantine would be the most. */
const char *__asan_default_options(void);
const char *__asan_default_options(void)
{
    return "quarantine_size_mb=1:malloc_context_size=0";
}

/* A child's exit status is the outcome, above those that a sanitizer or `die` might give. */
enum { FIRST_OUTCOME = 10 };

static int answer(reference_result result)
{
    fputs(result.message, stderr);
    return FIRST_OUTCOME + (int)result.outcome;
}

static int ask_libjpeg(const void *argument)
{
    const tv_span *file = argument;
    return answer(reference_jpeg(file->data, file->size, DATA_LIMIT, NULL));
}

static int ask_libtiff(const void *argument)
{
    const tv_span *file = argument;
    return answer(reference_tiff(file->data, file->size, DATA_LIMIT, NULL));
}

typedef struct zlib_session {
    tv_span file;
    uint8_t *room;
    size_t capacity;
    bool asked;
    reference_result result;
} zlib_session;

/* libtiff finds the streams, and zlib reads each to its end. */
static void inflate_segments(void *user, TIFF *tiff, uint64_t offset)
{
    (void)offset;
    zlib_session *s = user;
    uint16_t compression = 0, fill_order = 0;
    TIFFGetField(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetField(tiff, TIFFTAG_FILLORDER, &fill_order);
    if ((compression != COMPRESSION_ADOBE_DEFLATE && compression != COMPRESSION_DEFLATE) ||
        fill_order == FILLORDER_LSB2MSB)
        return;
    const uint32_t count = TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t start = TIFFGetStrileOffset(tiff, i), size = TIFFGetStrileByteCount(tiff, i);
        if (size == 0 || start > s->file.size || size > s->file.size - start)
            continue;
        reference_inflated sizes;
        const reference_result one =
            reference_zlib(s->file.data + start, (size_t)size, s->room, s->capacity, &sizes);
        reference_record(&s->result, one.outcome, one.message);
        s->asked = true;
    }
}

static int ask_zlib(const void *argument)
{
    enum { BEST_RATIO = 1032 }; /* of Deflate: 258 bytes for 2 bits */
    zlib_session s = {.file = *(const tv_span *)argument};
    s.capacity = s.file.size < DATA_LIMIT / BEST_RATIO ? s.file.size * BEST_RATIO : DATA_LIMIT;
    s.room = malloc(s.capacity);
    if (!s.room)
        die("out of memory");
    const reference_tiff_visitor visitor = {inflate_segments, NULL, &s};
    reference_tiff(s.file.data, s.file.size, DATA_LIMIT, &visitor);
    free(s.room);
    return s.asked ? answer(s.result) : NOT_APPLICABLE;
}

static int compare_values(const void *argument)
{
    const tv_span *file = argument;
    char difference[REFERENCE_MESSAGE_SIZE];
    const bool same = reference_compare(file->data, file->size, DATA_LIMIT, difference);
    fputs(difference, stderr);
    return !same;
}

static const char *outcome_of(const child_result *child)
{
    if (child->ending == CHILD_HUNG)
        return "hangs";
    if (child->ending == CHILD_OUT_OF_MEMORY)
        return "exhausts-memory";
    if (child->ending == CHILD_EXITED && child->code == NOT_INSTALLED)
        return "absent";
    if (child->ending == CHILD_CRASHED || child->code < FIRST_OUTCOME ||
        child->code > FIRST_OUTCOME + REFERENCE_TOO_LARGE)
        return "crashes";
    return reference_outcome_name((reference_outcome)(child->code - FIRST_OUTCOME));
}

static void add(hearing *h, const char *decoder, child_result child)
{
    if (child.ending != CHILD_EXITED || child.code != NOT_APPLICABLE)
        h->testimonies[h->count++] = (testimony){decoder, outcome_of(&child), child};
}

/* `jpeg` always exits with 0, so what it writes to stderr is its answer. It may write several files
 * beside the one that it is asked for. If that one is PNM, its header comes back as the message. */
static void ask_jpeg_tool(hearing *h, tv_span file, bool comparable)
{
    const char *path = temporary_file("input.jpg", file.data, file.size);
    child_result child = run_command(
        "command -v jpeg && mkdir {}.out || exit 127; jpeg {} {}.out/image 2>{}.out/log || exit;"
        "if [ -s {}.out/log ]; then cat {}.out/log >&2; grep -q failed {}.out/log && exit 12;"
        "exit 11; fi; head -n 2 {}.out/image >&2; exit 10",
        path, limits);
    run_command("rm -rf {}.out", path, limits);

    tv_jpeg_frame frame;
    if (comparable && child.code == FIRST_OUTCOME && child.output[0] == 'P' &&
        tv_jpeg_find_frame(NULL, file, &frame)) {
        char *height;
        reference_same(h->difference, "width", frame.width, strtoul(child.output + 2, &height, 10));
        reference_same(h->difference, "height", frame.height, strtoul(height, NULL, 10));
    }
    add(h, "libjpeg-tools", child);
}

static bool look_for_deflate(void *user, const tv_node *node)
{
    if (node->kind == TV_NODE_ENTRY && node->as.entry->tag == TV_TAG_COMPRESSION) {
        uint64_t value = 0;
        tv_tiff_get_unsigned(node->as.entry, 0, &value);
        *(bool *)user |= value == TV_COMPRESSION_DEFLATE || value == TV_COMPRESSION_OLD_DEFLATE;
    }
    return !*(bool *)user;
}

/* It only saves starting a child that would find nothing to do. */
static bool has_deflate(tv_span file)
{
    bool found = false;
    tv_context *ctx = tv_context_new(file, NULL);
    tv_walk(ctx, look_for_deflate, &found);
    tv_context_free(ctx);
    return found;
}

hearing hear(const uint8_t *data, size_t size, bool comparable)
{
    const tv_span file = {data, size};
    const tv_format format = tv_identify(file);
    hearing h = {.gap = reference_gap(data, size)};
    if (comparable) {
        const child_result child = run_child(compare_values, &file, limits);
        if (child.ending != CHILD_EXITED || child.code != 0)
            snprintf(h.difference, sizeof h.difference, "%s",
                     *child.output ? child.output : "the comparison did not finish");
    }
    if (format != TV_FORMAT_TIFF)
        add(&h, "libjpeg-turbo", run_child(ask_libjpeg, &file, limits));
    if (format != TV_FORMAT_JPEG)
        add(&h, "libtiff", run_child(ask_libtiff, &file, limits));
    if (format == TV_FORMAT_TIFF && has_deflate(file))
        add(&h, "zlib", run_child(ask_zlib, &file, limits));
    if (format == TV_FORMAT_JPEG && h.gap)
        ask_jpeg_tool(&h, file, comparable);
    return h;
}
