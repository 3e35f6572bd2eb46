/* The rule table, and the names of severities and verdicts. */
#include "core/rules.h"

#include <string.h>
#include <tiffvet/core.h>

#define LEVEL_ERROR TV_ERROR, false
#define LEVEL_WARNING TV_WARNING, false
#define LEVEL_NOTE TV_NOTE, false
#define LEVEL_UNVERIFIED TV_NOTE, true

static const tv_rule rules[TV_RULE_COUNT] = {
#define RULE(code, id, level, clause, explanation) {id, LEVEL_##level, clause, explanation},
#include "core/rules/table.def"
#undef RULE
};

size_t tv_rule_count(void)
{
    return TV_RULE_COUNT;
}

const tv_rule *tv_rule_at(size_t index)
{
    return index < TV_RULE_COUNT ? &rules[index] : NULL;
}

const tv_rule *tv_rule_find(const char *id)
{
    for (size_t i = 0; i < TV_RULE_COUNT; i++)
        if (strcmp(rules[i].id, id) == 0)
            return &rules[i];
    return NULL;
}

bool tv_rule_matches(const tv_rule *rule, const char *pattern)
{
    const size_t length = strlen(pattern);
    if (length == 0 || strncmp(rule->id, pattern, length) != 0)
        return false;
    return rule->id[length] == '\0' || rule->id[length] == '.' || pattern[length - 1] == '.';
}

const char *tv_severity_name(tv_severity severity)
{
    if (severity == TV_NOTE)
        return "note";
    return severity == TV_WARNING ? "warning" : "error";
}

const char *tv_verdict_name(tv_verdict verdict)
{
    if (verdict == TV_VALID)
        return "valid";
    if (verdict == TV_NONCONFORMING)
        return "nonconforming";
    return verdict == TV_UNVERIFIED ? "unverified" : "invalid";
}

bool tv_passes(tv_verdict verdict)
{
    return verdict == TV_VALID || verdict == TV_NONCONFORMING;
}
