/* How the tests of the deep check record what they find. */
#ifndef TV_DEEP_REPORT_H
#define TV_DEEP_REPORT_H

#include "core/checked.h"
#include "core/cursor.h"
#include "core/format.h"

#include <inttypes.h>
#include <tiffvet/tiffvet.h>

/* Where damage shows: in the stored picture, in pixels from 0, and in the file. */
typedef struct tv_damage_place {
    uint64_t row, column;
    uint64_t offset, length;
    uint64_t first_row, last_row; /* that it may affect, which can begin above `row` */
} tv_damage_place;

/* Records a finding of the rule `id`. Its message names the place, and goes on with `format`. */
void tv_report_damage(tv_context *ctx, const char *id, tv_damage_place place, const char *format,
                      ...) TV_PRINTF(4, 5);

/* Records that the picture at `offset` was not looked at. `kind` is a phrase such as "LZW data". */
void tv_report_skipped(tv_context *ctx, uint64_t offset, const char *kind);

#endif
