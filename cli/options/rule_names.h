#ifndef CLI_RULE_NAMES_H
#define CLI_RULE_NAMES_H

#include <tiffvet/core.h>

/* Whether any rule has this id or prefix. */
static inline bool cli_names_a_rule(const char *pattern)
{
    for (size_t i = 0; i < tv_rule_count(); i++)
        if (tv_rule_matches(tv_rule_at(i), pattern))
            return true;
    return false;
}

#endif
