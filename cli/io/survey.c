#define _POSIX_C_SOURCE 200809L
#include "survey.h"

#include "list.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct cli_survey {
    const cli_arguments *arguments;
    const char *list;
    bool null_ended;
    cli_total *total;
    uint64_t files, bytes;
    atomic_bool stopping;
    pthread_t thread;
};

static bool count_file(void *user, const char *path, cli_origin origin, const char *error)
{
    cli_survey *survey = user;
    struct stat status;
    survey->files++;
    if (!error && cli_is_expected_image(path, origin) && stat(path, &status) == 0 &&
        S_ISREG(status.st_mode))
        survey->bytes += (uint64_t)status.st_size;
    return !survey->stopping;
}

static void *count_all(void *argument)
{
    cli_survey *survey = argument;
    const cli_path_sink sink = {count_file, survey};
    for (size_t i = 0; i < survey->arguments->operand_count; i++)
        if (!cli_expand_path(&sink, survey->arguments->operands[i], CLI_OPERAND))
            return NULL;
    if (survey->list && !cli_expand_list(&sink, survey->list, survey->null_ended))
        return NULL;
    survey->total->files = survey->files;
    survey->total->bytes = survey->bytes;
    survey->total->known = true;
    return NULL;
}

/* On some systems, a name under /dev shares its position in the file with an open descriptor. */
static bool can_be_read_twice(const char *list)
{
    struct stat status;
    return strcmp(list, "-") != 0 && strncmp(list, "/dev/", strlen("/dev/")) != 0 &&
           stat(list, &status) == 0 && S_ISREG(status.st_mode);
}

cli_survey *cli_start_survey(const cli_arguments *arguments, const char *list, bool null_ended,
                             cli_total *total)
{
    cli_survey *survey = !list || can_be_read_twice(list) ? malloc(sizeof *survey) : NULL;
    if (!survey)
        return NULL;
    *survey = (cli_survey){
        .arguments = arguments, .list = list, .null_ended = null_ended, .total = total};
    if (pthread_create(&survey->thread, NULL, count_all, survey) == 0)
        return survey;
    free(survey);
    return NULL;
}

void cli_end_survey(cli_survey *survey)
{
    if (!survey)
        return;
    survey->stopping = true;
    pthread_join(survey->thread, NULL);
    free(survey);
}
