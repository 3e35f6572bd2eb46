/* The fast loops for CCITT rows. Each takes several codes with one look-up in the tables that
 * ccitt_groups.c builds, and records the same changes of colour as the careful loop in ccitt_row.c
 * would. It takes only what is plainly legal: runs that have pixels, and that end before the row
 * does. It stops before any other code. The careful loop reads that one, and then calls it again.
 *
 * Neither loop tests an index. They write whole groups, of which only a part may count, and so up
 * to TV_FAX_SLACK entries after the changes that the careful loop would have made. The arrays have
 * room for those. */
#include "tiff/codec/ccitt.h"

#if TV_HAVE_AVX2
#include <immintrin.h>
#endif

enum {
    LOAD_BITS = 64,
    /* The most bits that one turn of a loop takes: a group, and then a horizontal mode whose two
     * runs have a make-up code each. */
    TURN_BITS = TV_FAX_MODE_GROUP_BITS + TV_FAX_HORIZONTAL_BITS + 4 * TV_FAX_RUN_BITS,
    MARGIN_BITS = TURN_BITS + LOAD_BITS
};

_Static_assert((int)TV_FAX_RUN_GROUP_BITS <= TURN_BITS, "a group of runs is a turn too");

/* Reads bits with no test of bounds. A turn may begin only while `position` is below `limit`, which
 * leaves room for all that the turn takes, and for a load after that. */
typedef struct reader {
    const uint8_t *data;
    uint64_t position, limit;
    /* Both begin with the next bit. `loaded` comes from memory, which takes some cycles after the
     * position is known. `front` is the word before it, shifted, and so is ready at once. Look-ups
     * use `front`, and so each overlaps with the load that the next will need. */
    uint64_t loaded, front;
} reader;

_Static_assert(TV_FAX_MODE_GROUP_BITS <= (int)TV_FAX_RUN_BITS &&
                   TV_FAX_RUN_GROUP_BITS <= (int)TV_FAX_RUN_BITS &&
                   2 * TV_FAX_RUN_BITS <= (int)TV_PEEK_BITS,
               "after the longest step, `front` still holds the longest index");

TV_INLINE void advance(reader *in, unsigned count)
{
    in->front = in->loaded << count;
    in->position += count;
    in->loaded = tv_load_be64(in->data + in->position / 8) << (in->position % 8);
}

/* Returns false if the data is too near its end for a turn. */
TV_INLINE bool start_reading(const tv_bits *bits, reader *in)
{
    if (bits->position + MARGIN_BITS >= tv_bits_size(bits))
        return false;
    *in = (reader){.data = bits->bytes.data,
                   .position = bits->position,
                   .limit = tv_bits_size(bits) - MARGIN_BITS};
    advance(in, 0);
    in->front = in->loaded;
    return true;
}

/* ---- One-dimensional rows ---- */

uint32_t tv_fax_take_runs(tv_fax *fax, uint32_t x)
{
    _Static_assert(TV_FAX_GROUP_RUNS == 3 && TV_FAX_GROUP_RUNS <= (int)TV_FAX_SLACK,
                   "the loop writes the ends of three runs");
    reader in;
    if (!start_reading(&fax->bits, &in))
        return x;
    const tv_fax_groups *const groups = fax->groups;
    uint32_t *const changes = fax->row.changes;
    const uint32_t width = fax->width;
    size_t count = fax->row.count;
    do {
        /* A row starts white, so the count of changes gives the colour. */
        const tv_fax_run_group *group =
            &groups->runs[in.front >> (64 - TV_FAX_RUN_GROUP_BITS)][count % 2];
        const unsigned bits = group->bits_and_runs % TV_FAX_ONE_RUN;
        const uint32_t reached = x + group->ends[2];
        if (TV_UNLIKELY(bits == 0 || reached >= width))
            break;
        changes[count] = x + group->ends[0];
        changes[count + 1] = x + group->ends[1];
        changes[count + 2] = reached;
        count += group->bits_and_runs / TV_FAX_ONE_RUN;
        x = reached;
        advance(&in, bits);
    } while (in.position < in.limit);
    fax->bits.position = in.position;
    fax->row.count = count;
    return x;
}

/* ---- Two-dimensional rows ----
 *
 * In text, most changes of colour lie within a pixel of the one above, and consecutive changes
 * refer to consecutive changes above. Then a series of vertical modes is just the row above plus a
 * series of shifts, and no b1 has to be searched for. Each sum is a "lane" of a group.
 *
 * A lane is regular if its a1 is right of the lane before it, and lies between the two neighbours
 * of its b1 in the row above: b1[-1] <= a1 < b1[1] The careful loop's search for the next b1 starts
 * at b1[-1], and steps by two while it finds columns that are at or left of a1. So after a regular
 * lane, that search ends at b1[1].
 *
 * No column is beyond the width, so a regular lane does not end the row. The lane whose b1 is the
 * second sentinel is never regular, since both its neighbours are the width. What the array holds
 * after the third sentinel therefore has no effect. */

/* Writes the a1 of the group's lanes to `out`, given the first lane's b1. Returns a number that is
 * at least `group->lanes` if they are all regular, and otherwise the index of the first that is
 * not. */
typedef unsigned lane_placer(const tv_fax_mode_group *group, const uint32_t *b1, uint32_t a0,
                             uint32_t *out);

_Static_assert(TV_FAX_LANES <= (int)TV_FAX_SLACK, "there is room to write every lane");
_Static_assert(1 + TV_FAX_LANES < (int)TV_FAX_SLACK,
               "from a b1 at the second sentinel, the right neighbour of every lane can be read");
_Static_assert(TV_FAX_LEAD >= 1, "the first change has a left neighbour");
_Static_assert(TV_FAX_FAST_WIDTH <= INT32_MAX / 2, "a column, with a shift or a run, fits int32_t");

static inline unsigned place_lanes(const tv_fax_mode_group *group, const uint32_t *b1, uint32_t a0,
                                   uint32_t *out)
{
    int32_t last = (int32_t)a0;
    unsigned lane = 0;
    for (; lane < group->lanes; lane++, b1++) {
        const int32_t a1 = (int32_t)b1[0] + group->shifts[1 + lane];
        if (a1 <= last || a1 < (int32_t)b1[-1] || a1 >= (int32_t)b1[1])
            break;
        out[lane] = (uint32_t)a1;
        last = a1;
    }
    return lane;
}

#if TV_HAVE_AVX2
TV_INLINE TV_TARGET_AVX2 __m256i load_columns(const uint32_t *columns)
{
    return _mm256_loadu_si256((const void *)columns);
}

TV_INLINE TV_TARGET_AVX2 __m256i load_shifts(const int8_t *shifts)
{
    return _mm256_cvtepi8_epi32(_mm_loadl_epi64((const void *)shifts));
}

/* The same for all lanes at once. The a1 of the lane before each is worked out a second time, from
 * loads that begin one entry earlier, which is quicker than moving the sums across the vector. */
static inline TV_TARGET_AVX2 unsigned
place_lanes_avx2(const tv_fax_mode_group *group, const uint32_t *b1, uint32_t a0, uint32_t *out)
{
    _Static_assert(TV_FAX_LANES * sizeof *b1 == sizeof(__m256i), "a vector holds the lanes");
    const __m256i left = load_columns(b1 - 1);
    const __m256i a1 = _mm256_add_epi32(load_columns(b1), load_shifts(group->shifts + 1));
    const __m256i last = _mm256_blend_epi32(_mm256_add_epi32(left, load_shifts(group->shifts)),
                                            _mm256_castsi128_si256(_mm_cvtsi32_si128((int)a0)), 1);
    const __m256i regular =
        _mm256_andnot_si256(_mm256_cmpgt_epi32(left, a1),
                            _mm256_and_si256(_mm256_cmpgt_epi32(a1, last),
                                             _mm256_cmpgt_epi32(load_columns(b1 + 1), a1)));
    _mm256_storeu_si256((void *)out, a1);
    return (unsigned)__builtin_ctz(~(unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(regular)));
}
#endif

/* Takes a run of at most one make-up code and a terminating code, and returns its length. Returns 0
 * for anything else. */
TV_INLINE uint32_t take_run(reader *in, const uint16_t *table)
{
    const unsigned first = table[in->front >> (64 - TV_FAX_RUN_BITS)];
    advance(in, first % 16);
    if (TV_LIKELY(first / 16 < TV_FAX_FIRST_MAKE_UP))
        return first / 16;
    const unsigned second = table[in->front >> (64 - TV_FAX_RUN_BITS)];
    advance(in, second % 16);
    return second != 0 && second / 16 < TV_FAX_FIRST_MAKE_UP ? first / 16 + second / 16 : 0;
}

/* `b` is at most n + 1 at the top of each turn, for n changes in the row above, as it is in
 * tv_fax_read_2d: a regular lane's b1 has an index of at most n, and the search after a horizontal
 * mode stops at a sentinel. */
TV_INLINE void take_modes(tv_fax *fax, tv_fax_columns *at, lane_placer *place)
{
    _Static_assert(TV_FAX_SENTINELS > 1 + 2, "the search reads two entries beyond b1");
    reader in;
    if (!start_reading(&fax->bits, &in))
        return;
    const tv_fax_mode_group *const groups = fax->groups->modes;
    const uint32_t *const above = fax->reference.changes;
    uint32_t *out = fax->row.changes + fax->row.count;
    uint32_t a0 = at->a0;
    size_t b = at->b;
    do {
        const tv_fax_mode_group *group = &groups[in.front >> (64 - TV_FAX_MODE_GROUP_BITS)];
        const unsigned regular = place(group, above + b, a0, out);
        if (TV_UNLIKELY(regular < group->lanes)) {
            const unsigned taken = (unsigned)tv_min(regular, group->verticals);
            in.position += (uint64_t)group->ends << 4 >> (4 * taken) & 15;
            a0 = taken > 0 ? out[taken - 1] : a0;
            out += taken;
            b += taken;
            break;
        }
        a0 = group->lanes > 0 ? out[group->lanes - 1] : a0;
        out += group->verticals;
        b += group->lanes;
        advance(&in, group->bits);
        if (in.front >> (64 - TV_FAX_HORIZONTAL_BITS) != TV_FAX_HORIZONTAL_CODE) {
            if (TV_UNLIKELY(group->lanes == 0))
                break;
            continue;
        }
        const uint64_t start = in.position;
        advance(&in, TV_FAX_HORIZONTAL_BITS);
        const uint32_t a1 = a0 + take_run(&in, fax->codes->runs[b % 2]);
        const uint32_t a2 = a1 + take_run(&in, fax->codes->runs[1 - b % 2]);
        if (TV_UNLIKELY(a1 == a0 || a2 == a1 || a2 >= fax->width)) {
            in.position = start;
            break;
        }
        *out++ = a1;
        *out++ = a0 = a2;
        /* The first two steps of the search need no branch, and are nearly always enough. */
        b += 2 * (size_t)((above[b] <= a0) + (above[b + 2] <= a0));
        while (TV_UNLIKELY(above[b] <= a0))
            b += 2;
    } while (in.position < in.limit);
    fax->bits.position = in.position;
    fax->row.count = (size_t)(out - fax->row.changes);
    *at = (tv_fax_columns){a0, b};
}

static void take_modes_portable(tv_fax *fax, tv_fax_columns *at)
{
    take_modes(fax, at, place_lanes);
}

#if TV_HAVE_AVX2
static TV_TARGET_AVX2 void take_modes_avx2(tv_fax *fax, tv_fax_columns *at)
{
    take_modes(fax, at, place_lanes_avx2);
}
#endif

tv_fax_mode_taker *tv_fax_choose_mode_taker(const tv_context *ctx)
{
#if TV_HAVE_AVX2
    if (tv_use_avx2(ctx))
        return take_modes_avx2;
#endif
    (void)ctx;
    return take_modes_portable;
}
