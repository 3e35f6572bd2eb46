/* Turns each `case` of the recipes into a test_case: builds its file, and reads its statements. */
#include "suite.h"

#include "recipe.h"

#include <stdlib.h>
#include <string.h>

typedef struct loader {
    arena *memory;                /* lasts as long as the suite */
    const build_context *context; /* its memory lasts for one case */
    node *tree;
    test_case *c;
    feature_set *found;
} loader;

/* Each word in `choices` has a space on both sides, as in " at in ". */
static bool is_one_of(const char *word, const char *choices)
{
    char spaced[64];
    return word && snprintf(spaced, sizeof spaced, " %s ", word) < (int)sizeof spaced &&
           strstr(choices, spaced);
}

static const char *choice(const node *line, size_t i, const char *choices)
{
    if (!is_one_of(line->arguments[i], choices))
        recipe_error(line, "found `%s`, expected one of:%s", line->arguments[i], choices);
    return line->arguments[i];
}

static size_t next_index(const node *line, size_t *count, size_t most)
{
    if (*count == most)
        recipe_error(line, "a case has room for %zu of these", most);
    return (*count)++;
}

static uint64_t number(const loader *l, const char *text)
{
    return evaluate(l->context, l->tree, &(variables){0}, text);
}

/* SEVERITY RULE at|in PLACE "PATH" [times N] [saying "TEXT"] */
static void read_finding(const loader *l, const node *line)
{
    require_arguments(line, 4, 8);
    expected_finding *f = &l->c->findings[next_index(line, &l->c->finding_count, MAX_FINDINGS)];
    const bool exact = strcmp(choice(line, 1, " at in "), "at") == 0;
    const place where = find_place(l->context, l->tree, line->arguments[2]);
    *f = (expected_finding){.severity = line->word,
                            .rule = line->arguments[0],
                            .path = unquote(l->memory, line, line->arguments[3], NULL),
                            .first = where.start,
                            .last = where.start + (exact || !where.size ? 0 : where.size - 1),
                            .count = 1};
    for (size_t i = 4; i < line->argument_count; i += 2) {
        require_arguments(line, i + 2, 8);
        if (strcmp(choice(line, i, " times saying "), "times") == 0)
            f->count = number(l, line->arguments[i + 1]);
        else
            f->saying = unquote(l->memory, line, line->arguments[i + 1], NULL);
    }
}

static const char outcomes[] = " clean warns fails too-large crashes ";

/* DECODER OUTCOME [STANCE "REASON"] */
static void read_witness(const loader *l, const node *line)
{
    require_arguments(line, 1, 3);
    witness *w = &l->c->witnesses[next_index(line, &l->c->witness_count, MAX_WITNESSES)];
    w->decoder = line->word;
    w->outcome = choice(line, 0, outcomes);
    if (line->argument_count > 1) {
        require_arguments(line, 3, 3);
        w->stance = choice(line, 1, " laxer stricter differs ");
        w->reason = unquote(l->memory, line, line->arguments[2], NULL);
    }
}

/* later OUTCOME "VERSION", of the decoder that was named last. */
static void read_later_outcome(const loader *l, const node *line)
{
    require_arguments(line, 2, 2);
    if (l->c->witness_count == 0)
        recipe_error(line, "`later` must follow a decoder's outcome");
    (void)unquote(l->memory, line, line->arguments[1], NULL);
    l->c->witnesses[l->c->witness_count - 1].later = choice(line, 0, outcomes);
}

/* Builds what follows a statement's word: `file gray-jpeg { ... }` builds `gray-jpeg { ... }`. */
static bytes build(const build_context *context, const node *statement, node **tree)
{
    node line = *statement;
    line.word = NULL;
    if (line.argument_count > 0) {
        line.word = *line.arguments++;
        line.argument_count--;
    }
    *tree = expand(context, &line);
    return assemble(context, *tree);
}

/* picture LINE, or no-picture "WHY" */
static void read_picture(const loader *l, const node *line)
{
    if (l->c->stand_in.data || l->c->no_picture)
        recipe_error(line, "a case has at most one `picture` or `no-picture`");
    if (is_word(line, "no-picture")) {
        require_arguments(line, 1, 1);
        l->c->no_picture = unquote(l->memory, line, line->arguments[0], NULL);
        return;
    }
    node *tree;
    l->c->stand_in = build(l->context, line, &tree);
    if (l->c->stand_in.size == 0)
        recipe_error(line, "`picture` takes a JPEG or TIFF file, written as for `file`");
}

/* needs FEATURE... */
static void read_needs(const loader *l, const node *line)
{
    require_arguments(line, 1, MAX_FEATURES);
    for (size_t i = 0; i < line->argument_count; i++) {
        if (find_feature(line->arguments[i]) == known_feature_count)
            recipe_error(line, "there is no feature `%s`; regress/builder/feature.c lists them",
                         line->arguments[i]);
        add_feature(l->found, line->arguments[i]);
    }
}

static void read_statement(const loader *l, const node *line)
{
    test_case *c = l->c;
    if (is_one_of(line->word, " about clause ")) {
        require_arguments(line, 1, 1);
        *(is_word(line, "about") ? &c->about : &c->clause) =
            unquote(l->memory, line, line->arguments[0], NULL);
    } else if (is_word(line, "verdict")) {
        require_arguments(line, 1, 1);
        c->verdict = choice(line, 0, " valid nonconforming unverified invalid ");
    } else if (is_word(line, "option")) {
        require_arguments(line, 2, 2);
        c->options[next_index(line, &c->option_count, MAX_OPTIONS)] =
            (case_option){line->arguments[0], number(l, line->arguments[1])};
    } else if (is_word(line, "twin")) {
        for (size_t i = 0; i < line->argument_count; i++)
            c->twins[next_index(line, &c->twin_count, MAX_TWINS)] = line->arguments[i];
    } else if (is_one_of(line->word, " picture no-picture ")) {
        read_picture(l, line);
    } else if (is_word(line, "needs")) {
        read_needs(l, line);
    } else if (is_one_of(line->word, " error warning note ")) {
        read_finding(l, line);
    } else if (is_one_of(line->word, " libjpeg-turbo libtiff zlib libjpeg-tools ")) {
        read_witness(l, line);
    } else if (is_word(line, "later")) {
        read_later_outcome(l, line);
    } else if (!is_word(line, "file")) {
        recipe_error(line, "a case has no statement `%s`", line->word ? line->word : "");
    }
}

static void name_file(const loader *l)
{
    test_case *c = l->c;
    const bool jpeg = c->size >= 2 && c->data[0] == 0xFF && c->data[1] == 0xD8;
    const bool tiff = c->size >= 2 && (!memcmp(c->data, "II", 2) || !memcmp(c->data, "MM", 2));
    c->format = jpeg ? "jpeg" : tiff ? "tiff" : "other";
    const size_t size = strlen(c->name) + sizeof ".jpg";
    char *name = arena_take(l->memory, size);
    snprintf(name, size, "%s.%s", c->name, jpeg ? "jpg" : tiff ? "tif" : "bin");
    c->file_name = name;
}

/* Adds the features that the file's bytes show to those that the recipe names. */
static void list_features(const loader *l)
{
    test_case *c = l->c;
    if (strcmp(c->format, "jpeg") == 0)
        survey_jpeg_file(l->found, c->data, c->size);
    if (strcmp(c->format, "tiff") == 0)
        survey_tiff_file(l->found, c->data, c->size);
    c->orientation = l->found->orientation;
    c->features = arena_take(l->memory, known_feature_count * sizeof *c->features);
    for (size_t i = 0; i < known_feature_count; i++)
        if (l->found->needs[i])
            c->features[c->feature_count++] = known_features[i].name;
}

static void build_file(loader *l, const node *recipe)
{
    const node *file = recipe->first;
    while (file && !is_word(file, "file"))
        file = file->next;
    if (!file)
        recipe_error(recipe, "a case needs a `file`");
    const bytes built = build(l->context, file, &l->tree);
    l->c->size = built.size;
    if (built.size > 0) {
        l->c->data = allocate_zeroed(built.size, 1);
        memcpy(l->c->data, built.data, built.size);
    }
    free(built.data);
}

static void read_case(suite *s, const build_context *context, const node *recipe)
{
    const char *name = recipe->arguments[0];
    if (name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-")])
        recipe_error(recipe, "a case's name is lower-case letters, digits and hyphens");
    if (suite_find(s, name))
        recipe_error(recipe, "there is already a case called %s", name);

    feature_set found = {.orientation = 1};
    loader l = {&s->memory, context, NULL, &s->cases[s->count++], &found};
    *l.c = (test_case){.name = name, .source = recipe->source, .line = recipe->line};
    build_file(&l, recipe);
    name_file(&l);
    for (const node *line = recipe->first; line; line = line->next)
        read_statement(&l, line);
    if (!l.c->about || !l.c->clause || !l.c->verdict)
        recipe_error(recipe, "a case needs an `about`, a `clause` and a `verdict`");
    list_features(&l);
    arena_free(context->memory);
}

/* Moves the templates and constants out of `root`, and counts the cases that are left. */
static size_t take_definitions(node *root, build_context *context)
{
    size_t cases = 0;
    for (node **link = &root->first; *link;) {
        node *line = *link;
        if (is_word(line, "case")) {
            require_arguments(line, 1, 1);
            cases++;
            link = &line->next;
            continue;
        }
        if (!is_one_of(line->word, " define constant "))
            recipe_error(line, "expected `case`, `define` or `constant`");
        *link = line->next;
        add_definition(context, line);
    }
    return cases;
}

suite suite_load(char *const *paths, size_t path_count)
{
    suite s = {.features = known_features, .feature_count = known_feature_count};
    arena scratch = {0};
    build_context context = {.memory = &scratch};
    node root = {0};
    for (size_t i = 0; i < path_count; i++)
        parse_file(&s.memory, paths[i], &root);
    s.cases = arena_take(&s.memory, take_definitions(&root, &context) * sizeof *s.cases);
    for (const node *recipe = root.first; recipe; recipe = recipe->next)
        read_case(&s, &context, recipe);
    return s;
}

void suite_free(suite *s)
{
    for (size_t i = 0; i < s->count; i++) {
        free(s->cases[i].data);
        free(s->cases[i].stand_in.data);
    }
    arena_free(&s->memory);
}

const test_case *suite_find(const suite *s, const char *name)
{
    for (size_t i = 0; i < s->count; i++)
        if (strcmp(s->cases[i].name, name) == 0)
            return &s->cases[i];
    return NULL;
}
