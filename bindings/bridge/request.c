#include "request.h"

#include "cli/options/cleaning.h"
#include "cli/options/limits.h"
#include "cli/options/rule_names.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const operation_names[] = {[BRIDGE_CHECK] = "check",
                                              [BRIDGE_EXPLAIN] = "explain",
                                              [BRIDGE_CLEAN] = "clean",
                                              [BRIDGE_DUMP] = "dump",
                                              [BRIDGE_ABOUT] = "about"};

/* An option as the caller gave it. */
typedef struct option {
    const char *name, *type, *value;
} option;

static bool equals(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

__attribute__((format(printf, 2, 3))) static void add_to_message(bridge_request *request,
                                                                 const char *format, ...)
{
    const size_t length = strlen(request->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(request->message + length, sizeof request->message - length, format, arguments);
    va_end(arguments);
}

/* Whether `given` is the command's `flag` as Python or JavaScript would spell it: "max-pixels" as
 * "max_pixels" or "maxPixels". */
static bool spells(const char *given, const char *flag)
{
    for (; *flag; flag++, given++) {
        if (*flag == '-' && *given == flag[1] - 'a' + 'A')
            flag++;
        else if (*given != (*flag == '-' ? '_' : *flag))
            return false;
    }
    return *given == '\0';
}

/* Whether the option has a value of this type. None is no fault, and leaves the default. Any other
 * type is a misuse, and `wanted` says what the option takes. */
static bool has_value(bridge_request *request, const option *given, const char *type,
                      const char *wanted)
{
    if (!equals(given->type, type) && !equals(given->type, "none")) {
        request->misuse = "type";
        add_to_message(request, "%s takes %s", given->name, wanted);
    }
    return equals(given->type, type);
}

/* The same for an option that takes one string or a list of them. */
static bool has_item(bridge_request *request, const option *given)
{
    return !equals(given->type, "list") &&
           has_value(request, given, "string", "a string or a list of strings");
}

static void set_flag(bridge_request *request, const option *given, bool *flag)
{
    if (has_value(request, given, "boolean", "a boolean"))
        *flag = equals(given->value, "true");
}

static void set_name(bridge_request *request, const option *given)
{
    if (has_value(request, given, "string", "a string"))
        request->name = given->value;
}

static void set_policy(bridge_request *request, const option *given)
{
    if (!has_value(request, given, "string", "a string"))
        return;
    request->arguments.options.policy = given->value;
    if (tv_policy_find(given->value))
        return;
    request->misuse = "value";
    add_to_message(request, "there is no policy '%.100s'; the policies are", given->value);
    for (size_t i = 0; tv_policy_at(i); i++)
        add_to_message(request, "%s %s", i > 0 ? "," : "", tv_policy_at(i)->name);
}

/* Keywords have no order, so the override that names more parts of an id has the last word, and a
 * denial has it between equals. */
static size_t precedence_of(const tv_override *override)
{
    size_t parts = 0;
    for (const char *at = override->pattern; *at; at++)
        parts += at[0] == '.' && at[1] != '\0';
    return 2 * parts + (override->action == TV_DENY);
}

static int compare_overrides(const void *a, const void *b)
{
    return (int)precedence_of(a) - (int)precedence_of(b);
}

static void add_override(bridge_request *request, const option *given, tv_action action)
{
    if (!has_item(request, given))
        return;
    if (cli_names_a_rule(given->value)) {
        request->overrides[request->arguments.options.override_count++] =
            (tv_override){given->value, action};
        return;
    }
    request->misuse = "value";
    add_to_message(request, "%s: no rule has the id or prefix '%.100s'", given->name, given->value);
}

static void add_kinds(bridge_request *request, const option *given)
{
    if (!has_item(request, given) || !cli_parse_kinds(given->value, &request->keep))
        return;
    request->misuse = "value";
    add_to_message(request, "keep takes any of " CLI_KIND_NAMES "; not '%.100s'", given->value);
}

static void set_limit(bridge_request *request, const option *given, const cli_limit *limit)
{
    const bool is_given =
        equals(given->type, "string") ||
        has_value(request, given, "number", "a whole number, or a string such as '50M'");
    if (!is_given || cli_set_limit(&request->arguments, limit, given->value))
        return;
    const cli_range range = cli_limit_range(limit);
    request->misuse = "value";
    add_to_message(request, "%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%.100s'",
                   given->name, range.least, range.most, given->value);
}

/* A binding reads no pipe, so the limit on those is left out. */
static const cli_limit *find_limit(const char *name)
{
    for (size_t i = 0; i < CLI_LIMIT_COUNT; i++)
        if (spells(name, cli_limits[i].flag.name) &&
            cli_limits[i].offset != offsetof(cli_arguments, max_stream))
            return &cli_limits[i];
    return NULL;
}

static void apply_option(bridge_request *request, const option *given)
{
    const bool checks = request->operation == BRIDGE_CHECK || request->operation == BRIDGE_EXPLAIN;
    const cli_limit *limit = find_limit(given->name);
    if (limit) {
        set_limit(request, given, limit);
    } else if (equals(given->name, "policy")) {
        set_policy(request, given);
    } else if (equals(given->name, "allow")) {
        add_override(request, given, TV_ALLOW);
    } else if (equals(given->name, "deny")) {
        add_override(request, given, TV_DENY);
    } else if (checks && equals(given->name, "name")) {
        set_name(request, given);
    } else if (checks && equals(given->name, "strict")) {
        set_flag(request, given, &request->strict);
    } else if (checks && equals(given->name, "quick")) {
        set_flag(request, given, &request->arguments.options.quick);
    } else if (checks && equals(given->name, "deep")) {
        set_flag(request, given, &request->deep);
    } else if (request->operation == BRIDGE_CLEAN && equals(given->name, "keep")) {
        add_kinds(request, given);
    } else {
        request->misuse = "type";
        add_to_message(request, "%s has no option '%.100s'", operation_names[request->operation],
                       given->name);
    }
}

static const char *take_string(const char **text)
{
    const char *string = *text;
    *text += strlen(string) + 1;
    return string;
}

static bool find_operation(const char *name, bridge_operation *operation)
{
    for (size_t i = 0; i < CLI_COUNT_OF(operation_names); i++)
        if (equals(name, operation_names[i])) {
            *operation = (bridge_operation)i;
            return true;
        }
    return false;
}

bool bridge_read_request(bridge_request *request, const char *text, size_t size)
{
    *request = (bridge_request){0};
    size_t strings = 0;
    for (size_t i = 0; i < size; i++)
        strings += text[i] == '\0';
    if (strings % 3 != 2 || !find_operation(take_string(&text), &request->operation)) {
        request->misuse = "value";
        add_to_message(request, "the request is malformed");
        return true;
    }
    request->name = take_string(&text);

    tv_options *options = &request->arguments.options;
    tv_options_init(options);
    if (request->operation == BRIDGE_CLEAN)
        options->max_memory = CLI_CLEAN_MAX_MEMORY;
    options->overrides = request->overrides = calloc(strings, sizeof *request->overrides);
    if (!request->overrides)
        return false;
    for (size_t i = 0; i < strings / 3 && !request->misuse; i++) {
        option given;
        given.name = take_string(&text);
        given.type = take_string(&text);
        given.value = take_string(&text);
        apply_option(request, &given);
    }
    qsort(request->overrides, options->override_count, sizeof *request->overrides,
          compare_overrides);
    if (request->deep && options->quick && !request->misuse) {
        request->misuse = "value";
        add_to_message(request, "deep looks at the data that quick skips; give only one of them");
    }
    return true;
}

void bridge_free_request(bridge_request *request)
{
    free(request->overrides);
}
