#define _GNU_SOURCE /* memmem */
#include "judge.h"

#include "oracles/reference/compare.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tiffvet/decode.h>

static const tv_cleaned *clean(tv_span file, const tv_options *options, uint64_t keep)
{
    tv_clean_options request;
    tv_clean_options_init(&request);
    request.keep = keep;
    request.recoder = tv_recode_jpeg;
    const tv_cleaned *cleaned = tv_clean(file, options, &request);
    if (!cleaned)
        abort();
    return cleaned;
}

static tv_verdict verdict_of(tv_span file, const tv_options *options)
{
    tv_context *ctx = tv_context_new(file, options);
    const tv_verdict verdict = tv_check(ctx);
    tv_context_free(ctx);
    return verdict;
}

/* The output may be larger than the input, so it gets the default budget. */
static const char *judge_second_cleaning(tv_span output, uint64_t keep)
{
    const tv_options options = reference_options();
    const tv_cleaned *again = clean(output, &options, keep);
    const char *breach = NULL;
    const tv_change *change;
    if (again->verdict != TV_VALID)
        breach = "the output is not valid";
    else if (again->file.size != output.size ||
             memcmp(again->file.data, output.data, output.size) != 0)
        breach = "the output changes when it is cleaned again";
    for (size_t i = 0; !breach && (change = tv_change_at(again, i)); i++)
        if (change->kind != TV_CHANGE_KEPT)
            breach = "a second cleaning reports a change that it did not make";
    tv_cleaned_free(again);
    return breach;
}

static bool has_marker(tv_span bytes)
{
    return bytes.size > 0 &&
           memmem(bytes.data, bytes.size, CLEANING_MARKER, strlen(CLEANING_MARKER)) != NULL;
}

static const char *judge_planting(tv_span file, const tv_options *options, bool *planted)
{
    if (has_marker(file))
        return NULL;
    const tv_buffer copy = cleaning_plant(file, options);
    const tv_span bytes = {copy.data, copy.size};
    const tv_cleaned *cleaned = clean(bytes, options, 0);
    *planted = has_marker(bytes) && cleaned->status == TV_CLEAN_DONE;
    const bool survived = has_marker(cleaned->file);
    tv_cleaned_free(cleaned);
    free(copy.data);
    return survived ? "a planted marker is in the output" : NULL;
}

static const char *judge(tv_span file, const tv_cleaned *cleaned, const tv_options *options,
                         uint64_t keep, uint64_t limit, cleaning_result *result)
{
    if (cleaned->verdict != verdict_of(file, options))
        return "the verdict is not that of a check";
    if (cleaned->status != TV_CLEAN_DONE) {
        if (cleaned->file.size > 0 || tv_change_at(cleaned, 0) || !cleaned->refusal)
            return "a refusal comes with output, or with no reason";
        snprintf(result->message, sizeof result->message, "%s", cleaned->refusal);
        return NULL;
    }
    if (!tv_passes(cleaned->verdict) || tv_identify(cleaned->file) != tv_identify(file))
        return "the file does not pass, or its format has changed";
    const char *breach = judge_second_cleaning(cleaned->file, keep);
    if (!breach && !reference_promise_is_kept(cleaned->file, limit, result->message))
        return result->message;
    if (!breach)
        breach = cleaning_compare(file, cleaned->file, limit, &result->witness);
    return breach || keep != 0 ? breach : judge_planting(file, options, &result->planted);
}

bool cleaning_keeps_promises(tv_span file, const tv_options *options, uint64_t keep, uint64_t limit,
                             cleaning_result *result)
{
    const tv_cleaned *cleaned = clean(file, options, keep);
    *result = (cleaning_result){.status = cleaned->status};
    const char *breach = judge(file, cleaned, options, keep, limit, result);
    if (breach && breach != result->message)
        snprintf(result->message, sizeof result->message, "%s", breach);
    tv_cleaned_free(cleaned);
    return !breach;
}
