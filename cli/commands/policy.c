/* tiffvet policy */
#include "arguments.h"
#include "cli/text/escape.h"

#include <inttypes.h>

enum { JSON };

static const cli_flag flags[] = {
    [JSON] = {"json", 0, NULL, "print a line of JSON for each policy"},
};

static void print_json(const tv_policy *policy)
{
    printf("{\"policy\":\"%s\",\"summary\":", policy->name);
    cli_write_json_string(stdout, cli_span_of(policy->summary));
    printf(",\"max_pixels\":%" PRIu64 ",\"max_work\":%" PRIu64 ",\"deny\":[", policy->max_pixels,
           policy->max_work);
    for (size_t i = 0; i < policy->denied_count; i++)
        printf("%s\"%s\"", i > 0 ? "," : "", policy->denied[i]);
    printf("],\"deny_metadata_errors\":%s}\n", policy->denies_metadata_errors ? "true" : "false");
}

static void print_text(const tv_policy *policy)
{
    printf("%s: %s\n", policy->name, policy->summary);
    printf("  --max-pixels %" PRIu64 "\n", policy->max_pixels);
    printf("  --max-work auto, up to %" PRIu64 "\n", policy->max_work);
    for (size_t i = 0; i < policy->denied_count; i++)
        printf("  --deny %s\n", policy->denied[i]);
    if (policy->denies_metadata_errors)
        puts("  --deny for each rule that is an error, so that it is one inside metadata too");
}

static cli_status run_policy(const cli_arguments *arguments)
{
    const char *name = arguments->operand_count > 0 ? arguments->operands[0] : NULL;
    if (name && !cli_require_policy(arguments->command, name))
        return CLI_TROUBLE;
    for (size_t i = 0; tv_policy_at(i); i++)
        if (!name || tv_policy_at(i) == tv_policy_find(name))
            (arguments->values[JSON] ? print_json : print_text)(tv_policy_at(i));
    return CLI_OK;
}

const cli_command cli_policy_command = {
    .name = "policy",
    .usage = "[OPTION]... [NAME]",
    .summary = "print the limits and denials that --policy NAME stands for",
    .details = "With no NAME, it prints every policy. --allow, --deny and the limits adjust a\n"
               "policy, whether they come before or after --policy.",
    .flags = flags,
    .flag_count = CLI_COUNT_OF(flags),
    .max_operands = 1,
    .run = run_policy,
};
