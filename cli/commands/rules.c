/* tiffvet rules. docs/rules.md is made from its JSON. */
#include "arguments.h"
#include "cli/text/escape.h"

#include <string.h>

enum { JSON, VERBOSE };
enum { INDENT = 4, LINE_WIDTH = 80 };

static const cli_flag flags[] = {
    [JSON] = {"json", 0, NULL, "print a line of JSON for each rule"},
    [VERBOSE] = {"verbose", 'v', NULL, "explain each rule, as when RULE is given"},
};

static void print_json(const tv_rule *rule)
{
    printf("{\"rule\":\"%s\",\"severity\":\"%s\",\"unverified\":%s,\"clause\":", rule->id,
           tv_severity_name(rule->severity), rule->unverified ? "true" : "false");
    cli_write_json_string(stdout, cli_span_of(rule->clause));
    fputs(",\"explanation\":", stdout);
    cli_write_json_string(stdout, cli_span_of(rule->explanation));
    puts("}");
}

static void print_paragraph(const char *text)
{
    while (*text) {
        size_t length = strcspn(text, " ");
        while (text[length]) {
            const size_t longer = length + 1 + strcspn(text + length + 1, " ");
            if (longer > LINE_WIDTH - INDENT)
                break;
            length = longer;
        }
        printf("%*s%.*s\n", INDENT, "", (int)length, text);
        text += length + (text[length] == ' ');
    }
}

static cli_status run_rules(const cli_arguments *arguments)
{
    const char *pattern = arguments->operand_count > 0 ? arguments->operands[0] : NULL;
    if (pattern && !cli_require_rule(arguments->command, pattern))
        return CLI_TROUBLE;
    for (size_t i = 0; i < tv_rule_count(); i++) {
        const tv_rule *rule = tv_rule_at(i);
        if (pattern && !tv_rule_matches(rule, pattern))
            continue;
        if (arguments->values[JSON]) {
            print_json(rule);
            continue;
        }
        printf("%-36s %-7s  %s\n", rule->id, tv_severity_name(rule->severity), rule->clause);
        if (pattern || arguments->values[VERBOSE]) {
            print_paragraph(rule->explanation);
            if (rule->unverified)
                print_paragraph("The verdict is then at best unverified.");
        }
    }
    return CLI_OK;
}

const cli_command cli_rules_command = {
    .name = "rules",
    .usage = "[OPTION]... [RULE]",
    .summary = "list the rules, or explain those with an id or prefix",
    .details = "RULE is an id, or a prefix that ends at a dot: tiff.jpeg, limit.",
    .flags = flags,
    .flag_count = CLI_COUNT_OF(flags),
    .max_operands = 1,
    .run = run_rules,
};
