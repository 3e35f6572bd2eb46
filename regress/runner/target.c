/* Judges another decoder by how its command ends, and by the picture that it writes. */
#include "runner.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Room for the picture as plain text with alpha, and for any further pages. */
static size_t output_limit(const picture *expected)
{
    enum { BYTES_PER_PIXEL = 32, SPARE_BYTES = 16 << 20 };
    return (size_t)expected->width * expected->height * BYTES_PER_PIXEL + SPARE_BYTES;
}

static void judge_output(const expected_pixels *expected, bytes output, result *r)
{
    char message[MESSAGE_SIZE];
    picture got;
    r->compared = true;
    if (!read_netpbm(output, &got, message)) {
        complain(r, RESULT_WRONG_PIXELS, "standard output is not a whole Netpbm image: %s",
                 message);
        return;
    }
    if (!pixels_match(expected, &got, message))
        complain(r, RESULT_WRONG_PIXELS, "%s", message);
    free(got.samples);
}

/* False if the target neither accepted the file nor refused it. */
static bool judge_ending(const target *t, const child_result *child, result *r)
{
    if (child->ending == CHILD_CRASHED)
        complain(r, RESULT_CRASH, "signal %d: %s", child->code, child->output);
    else if (child->sanitizer_reported)
        complain(r, RESULT_CRASH, "a sanitizer reported: %s", child->output);
    else if (child->ending == CHILD_HUNG)
        complain(r, RESULT_HANG, "still running after %g s", t->limits.seconds);
    else if (child->ending == CHILD_OUT_OF_MEMORY)
        complain(r, RESULT_OUT_OF_MEMORY, "more than %" PRIu64 " MiB", t->limits.memory >> 20);
    else if (t->crashes[child->code])
        complain(r, RESULT_CRASH, "status %d: %s", child->code, child->output);
    if (r->kind == RESULT_OK && (child->code == 126 || child->code == 127)) {
        remove_temporary_file();
        die("cannot run the target (status %d): %s", child->code, child->output);
    }
    return r->kind == RESULT_OK;
}

void judge_target(const target *t, const test_case *c, const expected_pixels *expected, result *r)
{
    const char *path = temporary_file(c->file_name, c->data, c->size);
    capture output = {.limit = expected ? output_limit(&expected->picture) : 0};
    const child_result child =
        capture_command(t->command, path, t->limits, expected ? &output : NULL);
    if (output.overflowed) {
        r->accepted = r->compared = true;
        complain(r, RESULT_WRONG_PIXELS, "standard output goes on past %zu bytes", output.limit);
    } else if (judge_ending(t, &child, r)) {
        r->accepted = t->accepts[child.code];
        if (r->accepted && strcmp(c->verdict, "invalid") == 0)
            complain(r, RESULT_INVALID_ACCEPTED, "%s", c->about);
        else if (r->accepted && expected)
            judge_output(expected, output.data, r);
        else if (!r->accepted && strcmp(c->verdict, "valid") == 0)
            complain(r, RESULT_CONFORMING_REFUSED, "status %d: %s", child.code, child.output);
    }
    free(output.data.data);
}
