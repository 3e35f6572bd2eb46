/* tiffvet extract. One walk checks the file and measures its parts, and a second writes them. */
#define _POSIX_C_SOURCE 200809L
#include "arguments.h"
#include "cli/io/names.h"
#include "cli/text/complain.h"
#include "cli/text/escape.h"
#include "cli/text/report.h"
#include "extract_sound.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

enum { OUTPUT, MAX_OUTPUT, SALVAGE };

static const cli_flag flags[] = {
    [OUTPUT] = {"output", 'o', "DIR", "the folder to write into; it is made if need be"},
    [MAX_OUTPUT] = {"max-output", 0, "N", "bytes to write; by default 64M + 16 * the input"},
    [SALVAGE] = {"salvage", 0, NULL, "from an invalid file, write the thumbnails that are sound"},
};

/* The output is limited because parts may overlap, and so add up to far more than the input. Each
 * part counts for `file_cost` bytes more than its size, since even an empty file takes disk
 * space. */
static const uint64_t base_output = UINT64_C(64) << 20, output_per_byte = 16, file_cost = 4096;

typedef struct extraction {
    const char *name, *folder;
    cli_input input;
    uint64_t max_output;
    bool may_salvage;
    /* While an invalid file is being salvaged, the context in which its pictures are checked. */
    tv_context *judge;
    cli_finder finder;
    uint64_t count, size; /* of all the parts, as the first walk measured them */
    uint64_t written;
    bool failed;
    void (*found)(struct extraction *job, const tv_node *node, const cli_part *part);
} extraction;

static void measure(extraction *job, const tv_node *node, const cli_part *part)
{
    (void)node;
    job->count++;
    if (__builtin_add_overflow(job->size, part->size + file_cost, &job->size))
        job->size = UINT64_MAX;
}

/* Prints a line with the new file's path, and the place in the input that it comes from. */
static void list_part(const char *path, const tv_node *node)
{
    cli_write_text(stdout, cli_span_of(path));
    printf("\t%s", node->path);
    if (node->kind == TV_NODE_BLOCK) {
        putchar('\t');
        cli_write_text(stdout, cli_span_of(node->as.block->key.text));
    } else if (node->kind == TV_NODE_RESOURCE &&
               tv_photoshop_resource_name(node->as.resource->id)) {
        printf("\t%s", tv_photoshop_resource_name(node->as.resource->id));
    }
    putchar('\n');
}

static void write_part(extraction *job, const tv_node *node, const cli_part *part)
{
    if (job->failed || job->written == job->count)
        return;
    const int digits = snprintf(NULL, 0, "%03" PRIu64, job->count);
    const char *slash = cli_separator_after(job->folder);
    char path[PATH_MAX];
    cli_output output;
    job->failed = true;
    if (snprintf(path, sizeof path, "%s%s%0*" PRIu64 "-%s", job->folder, slash, digits,
                 ++job->written, part->name) >= (int)sizeof path)
        cli_complain("%s: %s", job->folder, strerror(ENAMETOOLONG));
    else if (cli_open_output(&output, path, CLI_GENERATED, &job->input, job->name))
        job->failed = !cli_close_output(&output, cli_write_part(&output, part));
    if (!job->failed)
        list_part(path, node);
}

static bool is_wanted(const extraction *job, const tv_node *node, const cli_part *part)
{
    if (!job->judge)
        return true;
    if (!cli_is_picture(part))
        return false;
    const bool is_sound = cli_is_sound_picture(job->judge, node, part);
    if (!is_sound && job->found == measure && !tv_reached_limit(job->judge))
        cli_complain("%s: left behind: the picture at %s, which is damaged", job->name, node->path);
    return is_sound;
}

static bool visit(void *user, const tv_node *node)
{
    extraction *job = user;
    cli_part part;
    for (unsigned i = 0; i < CLI_PARTS_IN_NODE; i++)
        if (cli_find_part(&job->finder, node, i, &part) && is_wanted(job, node, &part))
            job->found(job, node, &part);
    return !job->failed;
}

/* Inside metadata, the checker lowers an error to a warning. Metadata is what this command writes
 * out, so the user is told of each such fault. */
static void warn_of_damage(const extraction *job, const tv_context *ctx)
{
    for (size_t i = 0; i < tv_finding_count(ctx); i++) {
        const tv_finding *finding = tv_finding_at(ctx, i);
        if (finding->rule->severity == TV_ERROR && finding->severity == TV_WARNING)
            cli_complain("%s: %s is damaged: %s [%s]", job->name, finding->path, finding->message,
                         finding->rule->id);
    }
}

typedef tv_verdict walker(tv_context *ctx, tv_visitor *visitor, void *user);

/* Walks the file, and passes each part to job->found. It fails if the file is invalid, or if a
 * limit stopped the walk. Image data in an unknown codec does not matter, since none is
 * extracted. */
static cli_status walk(extraction *job, const tv_options *options, walker *walk_file)
{
    tv_context *ctx = tv_context_new(job->input.bytes, options);
    job->finder = (cli_finder){0};
    const cli_report report = {.name = job->name,
                               .input = job->input.bytes,
                               .ctx = ctx,
                               .verdict = walk_file(ctx, visit, job)};

    cli_status status = job->failed ? CLI_TROUBLE : CLI_OK;
    if (status == CLI_OK && !cli_input_intact(&job->input)) {
        cli_complain("%s: %s", job->name, job->input.error);
        status = CLI_TROUBLE;
    } else if (status == CLI_OK &&
               ((report.verdict == TV_INVALID && !job->judge) || tv_reached_limit(ctx))) {
        cli_write_findings(stderr, &report,
                           &(cli_style){.color = cli_wants_color(stderr), .least = TV_WARNING});
        cli_complain("%s: the file is %s", job->name, tv_verdict_name(report.verdict));
        status = cli_status_of(report.verdict, false);
    } else if (status == CLI_OK && walk_file == tv_walk) {
        warn_of_damage(job, ctx);
    }
    tv_context_free(ctx);
    return status;
}

static bool make_folder(const char *folder)
{
    struct stat status;
    if (mkdir(folder, 0777) == 0)
        return true;
    if (errno == EEXIST && stat(folder, &status) == 0 && S_ISDIR(status.st_mode))
        return true;
    cli_complain("%s: %s", folder, strerror(errno == EEXIST ? ENOTDIR : errno));
    return false;
}

/* Writes the parts that a walk has just measured. */
static cli_status write_parts(extraction *job, const tv_options *options)
{
    if (job->max_output == 0)
        job->max_output = base_output + output_per_byte * job->input.bytes.size;
    if (job->size > job->max_output) {
        cli_complain("%s: its %" PRIu64 " parts count for %" PRIu64
                     " bytes, and --max-output is %" PRIu64,
                     job->name, job->count, job->size, job->max_output);
        return CLI_UNVERIFIED;
    }
    if (job->finder.broken_profile && !job->judge)
        cli_complain("%s: left behind: stray ICC chunks", job->name);
    if (!make_folder(job->folder))
        return CLI_TROUBLE;
    if (job->count == 0)
        cli_complain("%s: there is nothing to extract", job->name);
    job->found = write_part;
    return walk(job, options, tv_walk_structure);
}

/* The pictures are checked twice after the file's own check, so each time gets about a third of the
 * usual limit on work. */
static tv_context *new_judge(const extraction *job, tv_options options)
{
    static const uint64_t base_work = 50000000, work_per_byte = 300;
    if (options.max_work == TV_WORK_BY_SIZE)
        options.max_work = base_work + work_per_byte * job->input.bytes.size;
    options.policy = NULL;
    return tv_context_new(job->input.bytes, &options);
}

/* Measures the parts of an invalid file again, taking only its sound pictures, and writes those.
 * Each walk has a budget of its own for checking them, so that the two choose alike. */
static cli_status salvage(extraction *job, const tv_options *options)
{
    job->count = job->size = 0;
    job->judge = new_judge(job, *options);
    cli_status status = job->judge ? walk(job, options, tv_walk_structure) : CLI_OK;
    const bool is_judged = !tv_reached_limit(job->judge);
    tv_context_free(job->judge);
    job->judge = status == CLI_OK && is_judged ? new_judge(job, *options) : NULL;
    if (status == CLI_OK && !job->judge)
        cli_complain("%s: nothing was saved: checking the thumbnails reached a limit", job->name);
    else if (status == CLI_OK && job->count == 0)
        cli_complain("%s: nothing can be saved: the file has no sound thumbnail", job->name);
    else if (status == CLI_OK)
        status = write_parts(job, options);
    tv_context_free(job->judge);
    return status == CLI_TROUBLE ? status : CLI_REJECTED;
}

static cli_status extract(extraction *job, const tv_options *options)
{
    job->found = measure;
    const cli_status status = walk(job, options, tv_walk);
    if (status == CLI_REJECTED && job->may_salvage)
        return salvage(job, options);
    return status == CLI_OK ? write_parts(job, options) : status;
}

static cli_status run_extract(const cli_arguments *arguments)
{
    extraction job = {.name = arguments->operands[0],
                      .folder = arguments->values[OUTPUT],
                      .may_salvage = arguments->values[SALVAGE] != NULL};
    if (!job.folder || !*job.folder)
        return cli_usage_error(arguments->command, "extract needs -o DIR");
    if (strcmp(job.folder, "-") == 0)
        return cli_usage_error(arguments->command,
                               "extract writes into a folder, and cannot use standard output");
    if (!cli_flag_number(arguments, MAX_OUTPUT, 1, UINT64_MAX, &job.max_output))
        return CLI_TROUBLE;
    if (!cli_open_input(&job.input, job.name, CLI_OPERAND, arguments->max_stream)) {
        cli_complain("%s: %s", job.name, job.input.error);
        return CLI_TROUBLE;
    }
    const cli_status status = extract(&job, &arguments->options);
    cli_close_input(&job.input);
    return status;
}

const cli_command cli_extract_command = {
    .name = "extract",
    .usage = "[OPTION]... FILE -o DIR",
    .summary = "write out a file's thumbnails, ICC profiles and Photoshop data",
    .details =
        "Each part becomes a numbered file in DIR, and a line on standard output says where\n"
        "it came from. Nothing in FILE has a say in the names.\n\n"
        "The exit status is 1 if the input is invalid, 3 if a limit is reached, 2 for a\n"
        "usage or I/O error, and otherwise 0.",
    .flags = flags,
    .flag_count = CLI_COUNT_OF(flags),
    .min_operands = 1,
    .max_operands = 1,
    .reads_images = true,
    .run = run_extract,
};
