/* `make bench-damage`: spoils copies of sound files, and asks tiffvet about those in which the
 * damage shows. docs/damage.md gives the method. */
#include "damage_sound.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] = "damage SEED COUNT SHARE KEEP TEXT FILE... [--sound FOLDER...]\n"
                            "COUNT visibly damaged copies are wanted of each kind of file.\n"
                            "Damage shows if it changes SHARE percent of the pixels.\n"
                            "KEEP is a folder for those that pass, or is empty.\n"
                            "TEXT is a file to take foreign bytes from.\n"
                            "FOLDER holds more undamaged files, which --deep should pass.";

/* In some files damage hardly ever shows, so a kind of file is given up after this many copies for
 * each one that was wanted. */
enum { MAX_TRIES_PER_COPY = 25 };

typedef struct input {
    const char *name; /* without its folder */
    tv_span file;
    viewer *show;
    file_kind kind;
    dice random;
} input;

typedef struct trial {
    uint64_t seed, wanted;
    double share;
    const char *keep;
    tv_span text;
    input *inputs;
    size_t input_count;
    bytes copy; /* reused for every damaged copy */
    results all;
} trial;

static bool passes(tv_span file)
{
    return tv_passes(measure_check(file, PLAIN).verdict);
}

/* A file that is refused before it is damaged would flatter the checker, so it is left out. */
static void add_input(trial *run, const char *path)
{
    const tv_span file = map_file(path);
    viewer *const show = tv_identify(file) == TV_FORMAT_TIFF ? view_tiff : view_jpeg;
    const view seen = show(file);
    free(seen.pixels);
    run->all.inputs++;
    if (!seen.opened || !passes(file)) {
        printf("%s is left out: %s\n", path,
               seen.opened ? "tiffvet refuses it undamaged" : "the reference cannot show it");
        run->all.failed_inputs++;
        unmap_file(file);
        return;
    }
    try_sound_file(&run->all, path, file);
    const char *const slash = strrchr(path, '/');
    const char *const name = slash ? slash + 1 : path;
    run->inputs[run->input_count++] =
        (input){name, file, show, seen.kind, dice_for(run->seed, name)};
}

/* Half of the foreign sectors are text, and half come from another input, if there is one. */
static tv_span choose_donor(const trial *run, input *source)
{
    const bool wants_text = roll(&source->random, 2) == 0;
    const input *const other = &run->inputs[roll(&source->random, run->input_count)];
    return wants_text || other == source ? run->text : other->file;
}

static void keep_copy(const trial *run, const input *source, damage how, size_t offset)
{
    const char *const dot = strrchr(source->name, '.');
    const size_t stem = dot ? (size_t)(dot - source->name) : strlen(source->name);
    char path[FILENAME_MAX];
    const int length = snprintf(path, sizeof path, "%s/%.*s-%s-%zu%s", run->keep, (int)stem,
                                source->name, damage_name(how), offset, source->name + stem);
    if (length < 0 || (size_t)length >= sizeof path)
        die("%s: the name of the folder is too long", run->keep);
    write_file(path, run->copy.data, run->copy.size);
}

static void try_damage(trial *run, input *source, const view *original, damage how)
{
    const tv_span donor = choose_donor(run, source);
    const size_t offset = spoil(source->file, how, donor, &source->random, &run->copy);
    const tv_span copy = {run->copy.data, run->copy.size};

    const view seen = source->show(copy);
    const bool visible = seen.opened && damage_shows(original, &seen, run->share);
    free(seen.pixels);
    counts *const cell = &run->all.copies[source->kind][how];
    cell->made++;
    cell->unopened += !seen.opened;
    if (!visible)
        return;

    /* What the reference says of the original too, such as that a tag is unknown, is no objection
     * to the damage. */
    const bool objects = seen.complaints > original->complaints;
    tv_context *const ctx = tv_context_new(copy, NULL);
    const bool refused = !tv_passes(tv_check(ctx));
    cell->visible++;
    cell->objected += objects;
    cell->refused += refused;
    cell->missed += objects && !refused;
    cell->deep_refused += !tv_passes(measure_check(copy, DEEP).verdict);
    if (!refused) {
        count_findings(&run->all, source->kind, ctx);
        if (*run->keep)
            keep_copy(run, source, how, offset);
    }
    tv_context_free(ctx);
}

/* Damages each file of one kind once in each way. The original is decoded anew in every round, so
 * that only two pictures are in memory however many files there are. */
static void run_round(trial *run, file_kind kind)
{
    for (size_t i = 0; i < run->input_count; i++) {
        input *const source = &run->inputs[i];
        if (source->kind != kind)
            continue;
        const view original = source->show(source->file);
        for (damage how = 0; how < DAMAGE_COUNT; how++)
            try_damage(run, source, &original, how);
        free(original.pixels);
    }
}

/* Only whole rounds are run, so that every file and every kind of damage is tried equally often. */
static void run_kind(trial *run, file_kind kind)
{
    counts sum;
    do {
        run_round(run, kind);
        sum = sum_of_kinds(&run->all, kind, kind);
    } while (sum.made > 0 && sum.visible < run->wanted &&
             sum.made / MAX_TRIES_PER_COPY < run->wanted);
}

static uint64_t parse_number(const char *name, const char *text, uint64_t least)
{
    char *end;
    errno = 0;
    const uint64_t number = strtoull(text, &end, 10);
    if (*text < '0' || *text > '9' || *end || errno != 0 || number < least)
        die("%s is '%s', but must be a whole number from %" PRIu64 " up", name, text, least);
    return number;
}

static double parse_share(const char *text)
{
    char *end;
    const double share = strtod(text, &end);
    if (*end || !(share > 0 && share <= 100))
        die("SHARE is '%s', but must be a percentage above 0 and at most 100", text);
    return share;
}

int main(int argc, char **argv)
{
    enum { SEED = 1, COUNT, SHARE, KEEP, TEXT, FIRST_FILE };
    if (argc <= FIRST_FILE)
        die("usage: %s", usage);
    trial run = {
        .seed = parse_number("SEED", argv[SEED], 0),
        .wanted = parse_number("COUNT", argv[COUNT], 1),
        .share = parse_share(argv[SHARE]),
        .keep = argv[KEEP],
        .text = map_file(argv[TEXT]),
        .inputs = reallocate(NULL, (size_t)argc * sizeof(input)),
        .all = new_results(),
    };
    int next = FIRST_FILE;
    while (next < argc && strcmp(argv[next], "--sound") != 0)
        add_input(&run, argv[next++]);
    while (++next < argc)
        try_sound_folder(&run.all, argv[next]);
    printf("Files: %zu. Seed: %" PRIu64 ". Damage shows if it changes %g%% of the pixels.\n",
           run.input_count, run.seed, run.share);
    fflush(stdout);

    for (file_kind kind = 0; kind < KIND_COUNT; kind++)
        run_kind(&run, kind);
    print_tables(&run.all);
    const bool met = judge_targets(&run.all);

    for (size_t i = 0; i < run.input_count; i++)
        unmap_file(run.inputs[i].file);
    unmap_file(run.text);
    free(run.inputs);
    free(run.copy.data);
    free_results(&run.all);
    return met ? 0 : 1;
}
