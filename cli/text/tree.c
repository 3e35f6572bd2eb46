/* Prints the tree of `tiffvet dump`: which node goes under which, and which are left out. */
#include "tree.h"

#include "escape.h"
#include "report.h"
#include "tree_fields.h"

#include <inttypes.h>
#include <string.h>

enum {
    MAX_LEVELS = 64,
    PATH_SIZE = 256,
    SHOWN_SEGMENTS = 3, /* of a run of strips or tiles */
    SHOWN_MARKERS = 8,  /* of a run of one marker, or of unreferenced ranges */
    SPARE_NODES = 1 << 14
};

/* The limit on work for a dump. It is lower than a check's, because the library does not count the
 * time that printing takes, and because a walk that skips compressed data needs far less. */
static const uint64_t base_work = 50000000, work_per_byte = 400;

/* A possible ancestor of the next node. Its path is the first `path_length` bytes of the path that
 * the tree has saved. */
typedef struct ancestor {
    tv_node_kind kind;
    size_t path_length;
} ancestor;

/* Siblings of one sort that follow one another. */
typedef struct run {
    unsigned sort; /* the node's kind, and for a JPEG segment its marker too */
    uint64_t length, hidden;
} run;

typedef struct tree {
    cli_fields fields;
    uint64_t written, max_nodes, omitted;
    char path[PATH_SIZE];
    ancestor ancestors[MAX_LEVELS];
    size_t ancestor_count;
    run runs[MAX_LEVELS + 1]; /* by level */
} tree;

static const char *kind_name(tv_node_kind kind)
{
    static const char *const names[] = {
        [TV_NODE_TIFF] = "tiff",
        [TV_NODE_IFD] = "ifd",
        [TV_NODE_ENTRY] = "entry",
        [TV_NODE_LAYOUT] = "layout",
        [TV_NODE_TIFF_SEGMENT] = "segment",
        [TV_NODE_JPEG] = "jpeg",
        [TV_NODE_JPEG_SEGMENT] = "marker",
        [TV_NODE_THUMBNAIL] = "thumbnail",
        [TV_NODE_JFIF] = "jfif",
        [TV_NODE_JFXX] = "jfxx",
        [TV_NODE_RESOURCE] = "resource",
        [TV_NODE_BLOCK] = "block",
        [TV_NODE_LAYER] = "layer",
        [TV_NODE_CHANNEL] = "channel",
        [TV_NODE_PATTERN] = "pattern",
        [TV_NODE_ANNOTATION] = "annotation",
        [TV_NODE_UNREFERENCED] = "unreferenced",
    };
    return (size_t)kind < CLI_COUNT_OF(names) ? names[kind] : NULL;
}

/* Returns how many ancestors the node has. Its ancestors are the open nodes whose paths are a
 * prefix of its own. A parent may have the very same path, as a strip and its JPEG stream do. But a
 * node with the same path and the same kind is a sibling, and the ancestors stop there. */
static size_t find_level(const tree *state, const tv_node *node)
{
    size_t level = 0;
    for (; level < state->ancestor_count; level++) {
        const ancestor *above = &state->ancestors[level];
        if (strncmp(node->path, state->path, above->path_length) != 0)
            break;
        const char next = node->path[above->path_length];
        const bool is_sibling = next == '\0' && above->kind == node->kind;
        const bool ends_inside_name = next != '\0' && next != '/' && above->path_length > 0;
        if (is_sibling || ends_inside_name)
            break;
    }
    return level;
}

static void become_ancestor(tree *state, const tv_node *node, size_t level)
{
    const size_t length = strlen(node->path);
    state->ancestor_count = level;
    if (node->kind == TV_NODE_LAYOUT || level == MAX_LEVELS || length >= PATH_SIZE)
        return;
    memcpy(state->path, node->path, length + 1);
    state->ancestors[state->ancestor_count++] = (ancestor){node->kind, length};
}

static void end_runs(tree *state, size_t first_level)
{
    for (size_t level = MAX_LEVELS + 1; level-- > first_level;) {
        if (state->runs[level].hidden > 0)
            fprintf(state->fields.out, "%10s  %*s... %" PRIu64 " more\n", "", 2 * (int)level, "",
                    state->runs[level].hidden);
        state->runs[level] = (run){0};
    }
}

/* Counts the node in its run, and returns whether to hide it. The later members of a long run are
 * hidden, with everything under them. */
static bool abbreviate(tree *state, const tv_node *node, size_t level)
{
    for (size_t above = 0; above < level; above++)
        if (state->runs[above].hidden > 0)
            return true;
    const bool is_marker = node->kind == TV_NODE_JPEG_SEGMENT;
    const unsigned sort =
        (unsigned)node->kind << 8 | (is_marker ? node->as.jpeg_segment->marker : 0);
    run *current = &state->runs[level];
    end_runs(state, current->sort == sort ? level + 1 : level);
    current->sort = sort;
    current->length++;
    if (is_marker || node->kind == TV_NODE_UNREFERENCED
            ? current->length > SHOWN_MARKERS
            : node->kind == TV_NODE_TIFF_SEGMENT && current->length > SHOWN_SEGMENTS)
        current->hidden++;
    return current->hidden > 0;
}

/* The node's label: what its path adds to its parent's, or its kind if the paths are the same. */
static const char *label_of(const tree *state, const tv_node *node, size_t level)
{
    const char *own = node->path + (level > 0 ? state->ancestors[level - 1].path_length : 0);
    return *own == '\0' ? kind_name(node->kind) : own + (*own == '/');
}

static void write_text_node(tree *state, const tv_node *node, size_t level)
{
    FILE *out = state->fields.out;
    fprintf(out, "0x%08" PRIx64 "  %*s", node->offset, 2 * (int)level, "");
    if (node->kind != TV_NODE_ENTRY)
        fputs(label_of(state, node, level), out);
    cli_write_fields(&state->fields, node);
    if (node->kind != TV_NODE_ENTRY && node->kind != TV_NODE_LAYOUT)
        fprintf(out, " (%zu bytes)", node->bytes.size);
    putc('\n', out);
}

static void write_json_node(tree *state, const tv_node *node, size_t level)
{
    FILE *out = state->fields.out;
    fprintf(out, "%s{\"kind\":\"%s\",\"level\":%zu,\"path\":", state->written > 0 ? "," : "",
            kind_name(node->kind), level);
    cli_write_json_string(out, cli_span_of(node->path));
    fprintf(out, ",\"offset\":%" PRIu64 ",\"size\":%zu", node->offset, node->bytes.size);
    cli_write_fields(&state->fields, node);
    putc('}', out);
}

static bool visit(void *user, const tv_node *node)
{
    tree *state = user;
    const cli_tree_style *style = state->fields.style;
    if (!kind_name(node->kind))
        return true;
    if (state->written == state->max_nodes || ferror(state->fields.out)) {
        state->omitted++;
        return true;
    }
    const size_t level = find_level(state, node);
    if (style->json || style->all || !abbreviate(state, node, level)) {
        (style->json ? write_json_node : write_text_node)(state, node, level);
        state->written++;
    }
    become_ancestor(state, node, level);
    return true;
}

static void write_ending(tree *state, const cli_report *report)
{
    FILE *out = state->fields.out;
    const cli_tree_style *style = state->fields.style;
    const char *error = style->input_error ? style->input_error(style->user) : NULL;
    if (style->json) {
        putc(']', out);
        if (state->omitted > 0)
            fprintf(out, ",\"omitted\":%" PRIu64, state->omitted);
        if (error)
            cli_write_json_error(out, error);
        else
            cli_write_json_findings(out, report->ctx);
        fputs("}\n", out);
        return;
    }
    end_runs(state, 0);
    if (state->omitted > 0)
        fprintf(out, "... %" PRIu64 " more parts, which share their bytes\n", state->omitted);
    if (!error)
        cli_write_findings(out, report,
                           &(cli_style){.color = style->color, .no_inventory = !style->all});
}

static cli_status status_of(const tree *state, const cli_report *report)
{
    if (report->verdict == TV_INVALID)
        return CLI_REJECTED;
    return state->omitted > 0 || tv_reached_limit(report->ctx) ? CLI_UNVERIFIED : CLI_OK;
}

static tv_context *new_context(tv_span input, const tv_options *options)
{
    tv_options chosen;
    tv_options_init(&chosen);
    if (options)
        chosen = *options;
    const tv_policy *policy = tv_policy_find(chosen.policy);
    const uint64_t by_size = base_work + work_per_byte * input.size;
    if (chosen.max_work == TV_WORK_BY_SIZE)
        chosen.max_work = policy && policy->max_work < by_size ? policy->max_work : by_size;
    return tv_context_new(input, &chosen);
}

cli_status cli_write_tree(FILE *out, const char *name, tv_span input, const tv_options *options,
                          const cli_tree_style *style)
{
    tv_context *ctx = new_context(input, options);
    if (!ctx)
        return CLI_TROUBLE;

    /* The tree is limited to about one node for every four bytes of input. Parts that do not share
     * bytes average at least that size, so no ordinary file reaches the limit. */
    tree state = {.fields = {.out = out,
                             .style = style,
                             .allowance = 2 * (uint64_t)input.size + SPARE_NODES,
                             .real_allowance = (uint64_t)input.size + SPARE_NODES},
                  .max_nodes = input.size / 4 + SPARE_NODES};
    if (style->json) {
        cli_write_json_file(out, name, tv_identify(input));
        fputs(",\"nodes\":[", out);
    }
    const cli_report report = {name, input, ctx, tv_walk_structure(ctx, visit, &state), true};
    write_ending(&state, &report);
    const cli_status status = status_of(&state, &report);
    tv_context_free(ctx);
    return status;
}
