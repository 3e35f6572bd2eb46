#include "testimony.h"

#include "oracles/reference/compare.h"
#include "oracles/reference/promise.h"

#include <stdlib.h>
#include <string.h>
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

static int ask_zlib(const void *argument)
{
    const tv_span *file = argument;
    uint64_t stream_count;
    const reference_result result =
        reference_zlib_in_tiff(file->data, file->size, DATA_LIMIT, &stream_count);
    return stream_count > 0 ? answer(result) : NOT_APPLICABLE;
}

static int judge_promise(const void *argument)
{
    char breach[REFERENCE_BREACH_SIZE];
    const bool kept = reference_promise_is_kept(*(const tv_span *)argument, DATA_LIMIT, breach);
    fputs(breach, stderr);
    return !kept;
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
    return true;
}

/* What tiffvet makes of the file. It decides which children are worth starting. */
typedef struct survey {
    bool passes, has_deflate, lacks_reader;
} survey;

static survey take_survey(tv_span file)
{
    survey s = {0};
    const tv_options options = reference_options();
    tv_context *ctx = tv_context_new(file, &options);
    s.passes = tv_passes(tv_walk(ctx, look_for_deflate, &s.has_deflate));
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        s.lacks_reader |= tv_rule_matches(tv_finding_at(ctx, i)->rule, "reader");
    tv_context_free(ctx);
    return s;
}

/* Runs a child that prints why it fails, and keeps that. */
static void keep_objection(int (*judge)(const void *), tv_span file, char objection[OBJECTION_SIZE])
{
    const child_result child = run_child(judge, &file, limits);
    if (child.ending != CHILD_EXITED || child.code != 0)
        snprintf(objection, OBJECTION_SIZE, "%s",
                 *child.output ? child.output : "the comparison did not finish");
}

hearing hear(const uint8_t *data, size_t size, bool comparable)
{
    const tv_span file = {data, size};
    const tv_format format = tv_identify(file);
    const survey ours = take_survey(file);
    hearing h = {0};
    if (comparable)
        keep_objection(compare_values, file, h.difference);
    if (ours.passes)
        keep_objection(judge_promise, file, h.breach);
    if (format != TV_FORMAT_TIFF)
        add(&h, "libjpeg-turbo", run_child(ask_libjpeg, &file, limits));
    if (format != TV_FORMAT_JPEG)
        add(&h, "libtiff", run_child(ask_libtiff, &file, limits));
    if (format == TV_FORMAT_TIFF && ours.has_deflate)
        add(&h, "zlib", run_child(ask_zlib, &file, limits));
    if (format == TV_FORMAT_JPEG && ours.lacks_reader && h.count > 0 &&
        strcmp(h.testimonies[0].outcome, "fails") == 0)
        ask_jpeg_tool(&h, file, comparable);
    return h;
}
