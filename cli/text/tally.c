#include "tally.h"

#include <inttypes.h>
#include <stdio.h>

uint64_t cli_file_count(const cli_tally *tally)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < CLI_SKIPPED; i++)
        sum += tally->counts[i];
    return sum;
}

const char *cli_outcome_name(int outcome)
{
    if (outcome == CLI_SKIPPED)
        return "skipped";
    return outcome == CLI_UNREADABLE ? "unreadable" : tv_verdict_name((tv_verdict)outcome);
}

void cli_print_summary(const cli_tally *tally)
{
    static const int order[] = {TV_VALID, TV_NONCONFORMING, TV_UNVERIFIED, TV_INVALID,
                                CLI_UNREADABLE};
    char separator = ':';
    printf("%" PRIu64 " file%s", cli_file_count(tally), cli_file_count(tally) == 1 ? "" : "s");
    for (size_t i = 0; i < CLI_COUNT_OF(order); i++) {
        if (tally->counts[order[i]] == 0)
            continue;
        printf("%c %" PRIu64 " %s", separator, tally->counts[order[i]], cli_outcome_name(order[i]));
        separator = ',';
    }
    if (tally->counts[CLI_SKIPPED] > 0)
        printf("; %" PRIu64 " skipped", tally->counts[CLI_SKIPPED]);
    putchar('\n');
}

cli_status cli_tally_status(const cli_tally *tally, bool strict)
{
    if (tally->counts[CLI_UNREADABLE] > 0)
        return CLI_TROUBLE;
    if (tally->counts[TV_INVALID] > 0 || (strict && tally->counts[TV_NONCONFORMING] > 0))
        return CLI_REJECTED;
    return tally->counts[TV_UNVERIFIED] > 0 ? CLI_UNVERIFIED : CLI_OK;
}
