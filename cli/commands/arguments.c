#define _GNU_SOURCE
#include "arguments.h"

#include "cli/options/limits.h"
#include "cli/options/rule_names.h"
#include "cli/text/complain.h"

#include <ctype.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tiffvet/unpack.h>

static const cli_flag policy = {"policy", 0, "NAME", "start from the policy upload or archive"};
static const cli_flag allow = {"allow", 0, "RULE", "turn a warning into a note, by id or prefix"};
static const cli_flag deny = {"deny", 0, "RULE", "turn a warning or a note into an error"};
static const cli_flag help = {"help", 'h', NULL, "show this help"};

enum {
    MAX_ALL_FLAGS = CLI_MAX_FLAGS + 4 + CLI_LIMIT_COUNT,
    OPERAND = 1,     /* what getopt returns for an operand */
    FIRST_LONG = 256 /* getopt returns this plus the flag's index for a long form */
};

/* The state of parsing. In `flags`, the command's own come first and the limits last. */
typedef struct parser {
    cli_arguments arguments;
    tv_override *overrides;
    const cli_flag *flags[MAX_ALL_FLAGS];
    size_t flag_count, first_limit;
    struct option long_forms[MAX_ALL_FLAGS + 1];
    char short_forms[2 * MAX_ALL_FLAGS + 3];
    bool wants_help;
} parser;

cli_status cli_usage_error(const cli_command *command, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    cli_vcomplain(format, arguments);
    va_end(arguments);
    fprintf(stderr, "Try 'tiffvet %s%s--help'.\n", command ? command->name : "",
            command ? " " : "");
    return CLI_TROUBLE;
}

static bool refuse_number(const cli_arguments *arguments, const cli_flag *flag, const char *text,
                          cli_range range)
{
    cli_usage_error(arguments->command,
                    "--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                    flag->name, range.least, range.most, text);
    return false;
}

bool cli_flag_number(const cli_arguments *arguments, size_t flag, uint64_t least, uint64_t most,
                     uint64_t *number)
{
    const char *text = arguments->values[flag];
    const cli_range range = {least, most};
    return !text || cli_parse_number(text, range, number) ||
           refuse_number(arguments, &arguments->command->flags[flag], text, range);
}

bool cli_require_rule(const cli_command *command, const char *pattern)
{
    if (cli_names_a_rule(pattern))
        return true;
    cli_usage_error(command, "no rule has the id or prefix '%s'; 'tiffvet rules' lists them",
                    pattern);
    return false;
}

bool cli_require_policy(const cli_command *command, const char *name)
{
    if (!tv_policy_find(name))
        cli_usage_error(command, "there is no policy '%s'; 'tiffvet policy' lists them", name);
    return tv_policy_find(name) != NULL;
}

static bool set_policy(cli_arguments *arguments, const char *name)
{
    if (arguments->options.policy) {
        cli_usage_error(arguments->command, "--policy was given twice");
        return false;
    }
    arguments->options.policy = name;
    return cli_require_policy(arguments->command, name);
}

static void warn_of_allowed_errors(const char *pattern)
{
    size_t errors = 0;
    for (size_t i = 0; i < tv_rule_count(); i++)
        errors += tv_rule_at(i)->severity == TV_ERROR && tv_rule_matches(tv_rule_at(i), pattern);
    if (errors > 0)
        cli_complain("--allow %s: an error cannot be allowed; %s excused only inside metadata",
                     pattern, tv_rule_find(pattern) ? "this one is" : "those that match are");
}

static bool add_override(parser *state, const char *pattern, tv_action action)
{
    if (!cli_require_rule(state->arguments.command, pattern))
        return false;
    if (action == TV_ALLOW)
        warn_of_allowed_errors(pattern);
    state->overrides[state->arguments.options.override_count++] = (tv_override){pattern, action};
    return true;
}

static bool set_limit(cli_arguments *arguments, const cli_limit *limit, const char *text)
{
    return cli_set_limit(arguments, limit, text) ||
           refuse_number(arguments, &limit->flag, text, cli_limit_range(limit));
}

static bool apply_flag(parser *state, size_t index, const char *value)
{
    cli_arguments *arguments = &state->arguments;
    const cli_flag *flag = state->flags[index];
    if (flag == &policy)
        return set_policy(arguments, value);
    if (flag == &allow || flag == &deny)
        return add_override(state, value, flag == &allow ? TV_ALLOW : TV_DENY);
    if (index >= state->first_limit)
        return set_limit(arguments, &cli_limits[index - state->first_limit], value);
    if (flag == &help) {
        state->wants_help = true;
        return true;
    }
    /* If a flag is repeated, a later number replaces an earlier one. Any other value, such as a
     * file's name, is too important to drop in silence. */
    if (flag->value && strcmp(flag->value, "N") != 0 && arguments->values[index]) {
        cli_usage_error(arguments->command, "--%s was given twice", flag->name);
        return false;
    }
    arguments->values[index] = value;
    return true;
}

static void add_flag(parser *state, const cli_flag *flag)
{
    const size_t index = state->flag_count++;
    state->flags[index] = flag;
    state->long_forms[index] = (struct option){
        flag->name, flag->value ? required_argument : no_argument, NULL, FIRST_LONG + (int)index};
    char *end = strchr(state->short_forms, '\0');
    end[0] = flag->letter;
    end[1] = flag->letter && flag->value ? ':' : '\0';
}

static void start_parser(parser *state, const cli_command *command)
{
    /* The '-' makes getopt return operands in their place, whatever POSIXLY_CORRECT says. The ':'
     * stops it from printing messages of its own. */
    *state = (parser){.arguments = {.command = command, .max_stream = UINT64_C(1) << 30},
                      .short_forms = "-:"};
    tv_options_init(&state->arguments.options);
    state->arguments.options.unpacker = tv_standard_unpacker();
    if (command->max_memory > 0)
        state->arguments.options.max_memory = command->max_memory;
    for (size_t i = 0; i < command->flag_count && i < CLI_MAX_FLAGS; i++)
        add_flag(state, &command->flags[i]);
    if (command->reads_images) {
        add_flag(state, &policy);
        add_flag(state, &allow);
        add_flag(state, &deny);
    }
    add_flag(state, &help);
    state->first_limit = state->flag_count;
    for (size_t i = 0; command->reads_images && i < CLI_LIMIT_COUNT; i++)
        add_flag(state, &cli_limits[i].flag);
}

/* Returns the index of the flag that getopt means by `code`, or flag_count if there is none. getopt
 * accepts an abbreviated long form too. That is refused here, because a flag added in a later
 * release could make the abbreviation ambiguous. */
static size_t find_flag(const parser *state, int code, const char *word)
{
    for (size_t i = 0; i < state->flag_count; i++) {
        const cli_flag *flag = state->flags[i];
        if (code == FIRST_LONG + (int)i ? strcspn(word, "=") == 2 + strlen(flag->name)
                                        : flag->letter && code == flag->letter)
            return i;
    }
    return state->flag_count;
}

/* `word` is the argument that getopt was reading when it gave `code`. */
static bool take_flag(parser *state, int code, const char *word)
{
    const cli_command *command = state->arguments.command;
    const bool refused = code == '?' || code == ':';
    const size_t index = find_flag(state, refused ? optopt : code, word);
    if (index == state->flag_count && word[1] != '-' && strlen(word) > 2)
        cli_usage_error(command, "unknown option '-%c' in '%s'", optopt, word);
    else if (index == state->flag_count)
        cli_usage_error(command, "unknown option '%s'", word);
    else if (refused)
        cli_usage_error(command, "--%s %s value", state->flags[index]->name,
                        code == ':' ? "needs a" : "takes no");
    else
        return apply_flag(state, index, state->flags[index]->value ? optarg : "");
    return false;
}

static bool parse(parser *state, int argc, char **argv)
{
    cli_arguments *arguments = &state->arguments;
    for (;;) {
        const char *word = argv[optind];
        const int code = getopt_long(argc, argv, state->short_forms, state->long_forms, NULL);
        if (code == -1)
            break;
        if (code == OPERAND)
            arguments->operands[arguments->operand_count++] = optarg;
        else if (!take_flag(state, code, word))
            return false;
    }
    while (optind < argc)
        arguments->operands[arguments->operand_count++] = argv[optind++];
    return true;
}

static void print_flag(const cli_flag *flag)
{
    char forms[64];
    snprintf(forms, sizeof forms, "--%s %s", flag->name, flag->value ? flag->value : "");
    if (flag->letter)
        printf("  -%c, %-18s %s", flag->letter, forms, flag->help);
    else
        printf("      %-18s %s", forms, flag->help);
}

static void print_default(const cli_arguments *defaults, const cli_limit *limit)
{
    uint64_t value;
    memcpy(&value, (const char *)defaults + limit->offset, sizeof value);
    if (value == TV_WORK_BY_SIZE || value == UINT64_MAX) { /* no other default is 0 */
        fputs(value == UINT64_MAX ? " [no limit]" : " [auto]", stdout);
        return;
    }
    char suffix[2] = "";
    for (const char *next = CLI_SIZE_SUFFIXES; *next && value % 1024 == 0; value /= 1024)
        suffix[0] = *next++;
    printf(" [%" PRIu64 "%s]", value, suffix);
}

static cli_status print_help(const cli_command *command)
{
    parser fresh;
    start_parser(&fresh, command);
    printf("Usage: tiffvet %s %s\n%c%s.\n", command->name, command->usage,
           toupper((unsigned char)command->summary[0]), command->summary + 1);
    if (command->details)
        printf("\n%s\n", command->details);
    puts("\nOptions:");
    for (size_t i = 0; i < fresh.flag_count; i++) {
        if (i == fresh.first_limit)
            puts("\nLimits for each file, with their defaults (N may end in K, M, G or T):");
        print_flag(fresh.flags[i]);
        if (i >= fresh.first_limit)
            print_default(&fresh.arguments, &cli_limits[i - fresh.first_limit]);
        putchar('\n');
    }
    return CLI_OK;
}

static cli_status parse_and_run(parser *state, int argc, char **argv)
{
    const cli_arguments *arguments = &state->arguments;
    const cli_command *command = arguments->command;
    if (!parse(state, argc, argv))
        return CLI_TROUBLE;
    if (state->wants_help)
        return print_help(command);
    if (arguments->operand_count < command->min_operands)
        return cli_usage_error(command, "too few arguments: tiffvet %s %s", command->name,
                               command->usage);
    if (arguments->operand_count > command->max_operands)
        return cli_usage_error(command, "unexpected argument '%s': tiffvet %s %s",
                               arguments->operands[command->max_operands], command->name,
                               command->usage);
    return command->run(arguments);
}

cli_status cli_run(const cli_command *command, int argc, char **argv)
{
    parser state;
    start_parser(&state, command);
    const char **operands = calloc((size_t)argc, sizeof *operands);
    tv_override *overrides = calloc((size_t)argc, sizeof *overrides);
    state.arguments.operands = operands;
    state.arguments.options.overrides = state.overrides = overrides;
    cli_status status = CLI_TROUBLE;
    if (operands && overrides)
        status = parse_and_run(&state, argc, argv);
    else
        cli_complain("out of memory");
    free(operands);
    free(overrides);
    return status;
}
