#include "decode/deep/report.h"

#include <stdarg.h>
#include <stdio.h>

/* The work is that of finding a rule by its id, and of wording a message. */
enum { MESSAGE_SIZE = 256, REPORT_WORK = 4000 };

void tv_report_damage(tv_context *ctx, const char *id, tv_damage_place place, const char *format,
                      ...)
{
    if (!tv_add_work(ctx, REPORT_WORK))
        return;
    /* The first part has at most three numbers of 20 digits, so it always fits. */
    char message[MESSAGE_SIZE];
    const int used = snprintf(message, sizeof message,
                              "the picture looks damaged at row %" PRIu64 ", column %" PRIu64
                              " (byte %" PRIu64 "): ",
                              place.row, place.column, place.offset);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message + used, sizeof message - (size_t)used, format, arguments);
    va_end(arguments);
    tv_add_damage(ctx, tv_rule_find(id), place.offset, place.length, message, place.first_row,
                  place.last_row);
}

void tv_report_skipped(tv_context *ctx, uint64_t offset, const char *kind)
{
    if (!tv_add_work(ctx, REPORT_WORK))
        return;
    char message[MESSAGE_SIZE];
    snprintf(message, sizeof message,
             "the picture was not looked at: the deep check has no test for %s", kind);
    tv_add_finding(ctx, tv_rule_find("deep.skipped"), offset, 0, message);
}
