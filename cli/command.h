/* Describes a subcommand. main.c finds it by name, commands/arguments.c parses its arguments and
 * runs it, and main.c then checks that standard output was written. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <tiffvet/tiffvet.h>

#define CLI_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Has the compiler check a call against its format. lib/core/format.h says why there are two. */
#if defined(__MINGW32__) && !defined(__clang__)
#define CLI_PRINTF(at, first) __attribute__((format(gnu_printf, at, first)))
#else
#define CLI_PRINTF(at, first) __attribute__((format(printf, at, first)))
#endif

/* The characters that can come before the last name in a path. */
#ifdef _WIN32
#define CLI_SEPARATORS "/\\:"
#else
#define CLI_SEPARATORS "/"
#endif

/* The exit status of the program. */
typedef enum cli_status {
    CLI_OK = 0,
    CLI_REJECTED = 1,
    CLI_TROUBLE = 2, /* a usage or I/O error */
    CLI_UNVERIFIED = 3
} cli_status;

enum { CLI_MAX_FLAGS = 16 };
enum { CLI_MAX_THREADS = 1024 }; /* io/mapping.c has a slot for each thread's input */

typedef struct cli_flag {
    const char *name;  /* without its dashes */
    char letter;       /* 0 if there is no short form */
    const char *value; /* what --help calls its value; NULL if it takes none */
    const char *help;
} cli_flag;

typedef struct cli_arguments {
    const struct cli_command *command;
    /* The value of each flag, at the flag's index in the command's `flags`. It is NULL if the flag
     * was not given, and "" if it was given and takes no value. */
    const char *values[CLI_MAX_FLAGS];
    const char **operands;
    size_t operand_count;
    tv_options options;  /* with the limits and overrides that were given */
    uint64_t max_stream; /* for cli_open_input */
} cli_arguments;

typedef struct cli_command {
    const char *name;
    const char *usage;   /* what follows the name, such as "[OPTION]... FILE -o OUT" */
    const char *summary; /* a line, with no capital or full stop */
    const char *details; /* paragraphs for --help, or NULL */
    const cli_flag *flags;
    size_t flag_count;
    size_t min_operands, max_operands;
    bool reads_images;   /* it also takes --allow, --deny and the limits */
    uint64_t max_memory; /* its default for --max-memory; 0 for the library's */
    cli_status (*run)(const cli_arguments *arguments); /* NULL if it is not in this build */
} cli_command;

extern const cli_command cli_check_command, cli_dump_command, cli_rules_command, cli_codecs_command,
    cli_policy_command, cli_extract_command, cli_clean_command;

/* In a build without libjpeg-turbo, these come from unavailable.c. */
extern const cli_command cli_decode_command, cli_convert_command;
extern tv_recoder *const cli_recoder; /* NULL in such a build */

/* The exit status for one file's verdict. With `strict`, a nonconforming file is rejected too. */
static inline cli_status cli_status_of(tv_verdict verdict, bool strict)
{
    if (verdict == TV_UNVERIFIED)
        return CLI_UNVERIFIED;
    return verdict == TV_VALID || (verdict == TV_NONCONFORMING && !strict) ? CLI_OK : CLI_REJECTED;
}

#endif
