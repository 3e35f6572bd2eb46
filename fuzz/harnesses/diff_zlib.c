/* A zlib stream, against zlib: each accepts what the other does, with the same bytes. The input is
 * also taken as plain data, which zlib deflates for tiffvet to get back. */
#include "../support/harness.h"
#include "oracles/reference/reference.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

/* Output is compared up to this size, which spans several windows. */
enum { CAPACITY = 1 << 18 };

static uint8_t ours[CAPACITY], theirs[CAPACITY];

/* The size that a container might ask for: any, what the stream gives, or less. */
static uint64_t choose_size(fuzz_run *run, size_t produced)
{
    const uint64_t sizes[] = {TV_ZLIB_ANY_SIZE, produced, fuzz_choose(&run->choices, produced + 1)};
    return sizes[fuzz_choose(&run->choices, FUZZ_COUNT_OF(sizes))];
}

static void compare_inflaters(fuzz_run *run)
{
    reference_inflated sizes = {0};
    const reference_result reference =
        reference_zlib(run->input.data, run->input.size, theirs, CAPACITY, &sizes);
    const uint64_t expected = choose_size(run, sizes.produced);
    tv_zlib_result result = {0};
    const tv_verdict verdict =
        tv_zlib_check(run->ctx, run->input, expected, (tv_buffer){ours, CAPACITY}, &result);
    if (fuzz_found(run, "limit") || reference.outcome == REFERENCE_TOO_LARGE)
        return;

    const bool accepted = reference.outcome == REFERENCE_CLEAN;
    /* The one exception: zlib enforces a declared window only on output that it has handed over. */
    if (accepted && fuzz_found(run, "zlib.data.distance-beyond-window"))
        return;
    if (result.complete != accepted) {
        fuzz_print_findings(run);
        fprintf(stderr, "zlib: %s\n", accepted ? "accepted" : reference.message);
    }
    REQUIRE(result.complete == accepted);
    REQUIRE(accepted ? verdict != TV_INVALID : verdict != TV_VALID);
    /* Without a checksum, all that vouches for the data is that it gives exactly the samples. */
    if (!accepted && tv_passes(verdict))
        REQUIRE(strcmp(reference.message, "unexpected end") == 0 &&
                (expected == sizes.produced || expected == TV_ZLIB_ANY_SIZE));
    if (accepted)
        REQUIRE(result.inflated == sizes.produced && result.consumed == sizes.consumed);
    const size_t common =
        result.inflated < sizes.produced ? (size_t)result.inflated : sizes.produced;
    REQUIRE(memcmp(ours, theirs, common) == 0);
}

static void require_valid(fuzz_run *run)
{
    compare_inflaters(run);
    REQUIRE(fuzz_verdict(run) == TV_VALID || fuzz_found(run, "limit") ||
            (tv_finding_count(run->ctx) == 1 && fuzz_found(run, "zlib.size.surplus")));
}

static void run_once(tv_span stream, fuzz_body *body)
{
    fuzz_run run;
    fuzz_prepare(&run, stream);
    run.options.code_path = (tv_code_path)fuzz_choose(&run.choices, TV_PATH_CAREFUL + 1);
    fuzz_perform(&run, body);
    fuzz_end(&run);
}

static void round_trip(tv_span plain, uint64_t choices)
{
    z_stream z = {.next_in = plain.data, .avail_in = (uInt)plain.size};
    const int level = (int)fuzz_choose(&choices, 10);
    const int window_bits = 9 + (int)fuzz_choose(&choices, 7);
    const int strategy = (int)fuzz_choose(&choices, Z_FIXED + 1);
    REQUIRE(deflateInit2(&z, level, Z_DEFLATED, window_bits, 1, strategy) == Z_OK);
    const tv_buffer room = fuzz_buffer(2 * plain.size + 64);
    z.next_out = room.data;
    z.avail_out = (uInt)room.size;
    REQUIRE(deflate(&z, Z_FINISH) == Z_STREAM_END);
    const tv_buffer stream = fuzz_copy((tv_span){room.data, z.total_out});
    deflateEnd(&z);
    run_once((tv_span){stream.data, stream.size}, require_valid);
    free(stream.data);
    free(room.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const tv_span input = {data, size};
    run_once(input, compare_inflaters);
    uint64_t choices = fuzz_hash(input);
    if (fuzz_choose(&choices, 8) == 0 || fuzz_every_variation)
        round_trip(input, choices);
    return 0;
}
