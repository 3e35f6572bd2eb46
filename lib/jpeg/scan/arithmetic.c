/* Walks one restart interval of an arithmetic-coded scan (T.81 F.2.4, G.1.3 and H.1.2.3).
 *
 * Each value is coded as a series of yes-or-no decisions, which qm_decoder.c decodes. Each kind
 * of decision has a "bin", which learns how likely each answer is. This file chooses the bins.
 * Any bytes at all decode to some decisions, so damage shows only as an impossible value, or as
 * bytes left over at the end. */
#include "jpeg/scan/codes.h"
#include "jpeg/scan/qm_decoder.h"
#include "jpeg/scan/sketch.h"

enum {
    /* The bins X1 to X15 decide how many bits a magnitude has, and M2 to M15 decide those bits. */
    MAGNITUDE_BINS = 29,
    X_TO_M = 14,       /* the distance from bin Xn to bin Mn */
                       /* Where each set of magnitude bins starts. */
    DC_X1 = 20,        /* Table F.4 */
    LOSSLESS_X1 = 100, /* Table H.3; a second set follows, for a large difference above */
    AC_LOW_X2 = 189,   /* Table F.5 */
    AC_HIGH_X2 = 217,
    DC_BINS = LOSSLESS_X1 + 2 * MAGNITUDE_BINS,
    AC_BINS = 245,
    DECISION_WORK = 6,
    SKETCHED_DECISION_WORK = 12,
    DECISIONS_PER_CHARGE = 4096
};

/* The class of the previous difference chooses the bins for the next (F.1.4.4.1.2). Each class
 * has four bins: whether the difference is zero, its sign, and for each sign whether its
 * magnitude is above 1. */
enum { ZERO = 0, SMALL = 1, LARGE = 3 }; /* plus 1 if negative */
enum { CLASS_COUNT = 5, BINS_PER_CLASS = 4 };

_Static_assert(LOSSLESS_X1 >= CLASS_COUNT * CLASS_COUNT * BINS_PER_CLASS,
               "each pair of classes must have its bins before the magnitude bins");
_Static_assert(DC_X1 + MAGNITUDE_BINS <= DC_BINS, "the DC magnitude bins must fit");
_Static_assert(AC_HIGH_X2 + MAGNITUDE_BINS - 1 <= AC_BINS,
               "the AC magnitude bins, which start at X2, must fit");

typedef struct model {
    tv_jpeg_walk *walk;
    tv_qm_decoder decoder;
    tv_qm_bin dc[4][DC_BINS], ac[4][AC_BINS]; /* by slot */
    int32_t dc_values[4];                     /* by member */
    uint8_t classes_before[4][4];             /* by member, then by row of the MCU */
    uint8_t *classes_above;                   /* lossless: by column, then by member */
    tv_jpeg_pen pen;                          /* for the current block, if walk->sketcher is set */
} model;

/* Reports a fault at the last byte that the decoder has read. Returns false. */
static bool fail(const model *m, tv_rule_code rule, int64_t value)
{
    const tv_span read = tv_taken(m->walk->data, m->decoder.data);
    return tv_jpeg_fail_data(m->walk, rule, tv_from(m->walk->data, read.size - (read.size > 0)),
                             value);
}

/* Decodes the rest of a magnitude (Figures F.23 and F.24). What is coded is the magnitude minus
 * 1: first the position of its top bit, which is known to be `top` or higher, and then the bits
 * below. The limit on `top` keeps `bin` from passing X15. */
static bool take_magnitude(model *m, tv_qm_bin *bin, uint32_t top, uint32_t *magnitude)
{
    for (; tv_qm_decode(&m->decoder, bin); bin++)
        if ((top *= 2) == 0x8000)
            return fail(m, TV_JPEG_DATA_SYMBOL, tv_jpeg_run_and_size(0, 16));
    uint32_t value = top;
    while ((top /= 2) != 0)
        value |= tv_qm_decode(&m->decoder, bin + X_TO_M) ? top : 0;
    *magnitude = value + 1;
    return true;
}

static bool check_size(const model *m, uint32_t magnitude, unsigned max_size)
{
    return magnitude >> max_size == 0 ||
           fail(m, TV_JPEG_DATA_SYMBOL,
                tv_jpeg_run_and_size(0, 32 - (unsigned)__builtin_clz(magnitude)));
}

/* Decodes a DC or lossless difference (Figure F.19), and gives its class. `context` chooses the
 * first four bins, and `x1` is the index of the first magnitude bin. */
static bool take_difference(model *m, const tv_jpeg_member *member, size_t context, size_t x1,
                            int32_t *difference, uint8_t *class)
{
    tv_qm_bin *bins = m->dc[member->dc_slot];
    tv_qm_bin *zero = &bins[context * BINS_PER_CLASS];
    *difference = 0;
    *class = ZERO;
    if (!tv_qm_decode(&m->decoder, zero))
        return true;
    const bool negative = tv_qm_decode(&m->decoder, zero + 1);
    uint32_t magnitude = 1;
    if (tv_qm_decode(&m->decoder, zero + 2 + negative) &&
        !(take_magnitude(m, &bins[x1], 1, &magnitude) &&
          check_size(m, magnitude, m->walk->max_dc_size)))
        return false;

    /* The DAC segment's L (low half) and U (high half) separate zero, small and large. */
    const unsigned bounds = m->walk->stream->conditioning[0][member->dc_slot];
    if (magnitude > (UINT32_C(1) << (bounds & 15)) / 2)
        *class = (uint8_t)((magnitude > UINT32_C(1) << (bounds >> 4) ? LARGE : SMALL) + negative);
    *difference = negative ? -(int32_t)magnitude : (int32_t)magnitude;
    return true;
}

static bool take_dc(model *m, size_t member)
{
    uint8_t *class = &m->classes_before[member][0];
    int32_t difference;
    if (!take_difference(m, &m->walk->members[member], *class, DC_X1, &difference, class))
        return false;
    m->dc_values[member] += difference;
    if (!tv_jpeg_dc_fits(m->walk, m->dc_values[member]))
        return fail(m, TV_JPEG_DATA_DC_RANGE, m->dc_values[member]);
    if (m->walk->sketcher)
        tv_jpeg_sketch_dc(&m->pen, m->dc_values[member] * m->pen.scale);
    return true;
}

/* `magnitude` has passed check_size. */
static void sketch_ac(const model *m, unsigned k, bool negative, uint32_t magnitude)
{
    if (m->walk->sketcher)
        tv_jpeg_sketch_ac(&m->pen, k, (negative ? -1 : 1) * (int32_t)magnitude * m->pen.scale);
}

static void sketch_correction(const model *m, unsigned k, bool bit)
{
    if (m->walk->sketcher)
        tv_jpeg_sketch_correction(&m->pen, k, bit);
}

/* Table F.5: each coefficient has a bin for EOB, one for zero, and one for its magnitude. */
static tv_qm_bin *ac_bins(model *m, const tv_jpeg_member *member, unsigned k)
{
    return &m->ac[member->ac_slot][(size_t)3 * (k - 1)];
}

/* Decodes the AC coefficients of a block (Figure F.20), and marks the non-zero ones. */
static bool take_ac(model *m, const tv_jpeg_member *member, uint64_t *nonzero)
{
    const tv_jpeg_walk *walk = m->walk;
    const unsigned kx = walk->stream->conditioning[1][member->ac_slot];
    const unsigned first_ac = walk->start == 0 ? 1 : walk->start;
    for (unsigned k = first_ac; k <= walk->end; k++) {
        if (tv_qm_decode(&m->decoder, ac_bins(m, member, k)))
            break;
        while (!tv_qm_decode(&m->decoder, ac_bins(m, member, k) + 1))
            if (++k > walk->end)
                return fail(m, TV_JPEG_DATA_RUN, 0);
        const bool negative = tv_qm_decode_fixed(&m->decoder);
        *nonzero |= UINT64_C(1) << k;

        /* The same bin says whether the magnitude is above 1, and then whether above 2. */
        uint32_t magnitude = 1;
        while (magnitude < 3 && tv_qm_decode(&m->decoder, ac_bins(m, member, k) + 2))
            magnitude++;
        tv_qm_bin *x2 = &m->ac[member->ac_slot][k <= kx ? AC_LOW_X2 : AC_HIGH_X2];
        if ((magnitude == 3 && !take_magnitude(m, x2, 2, &magnitude)) ||
            !check_size(m, magnitude, walk->max_ac_size))
            return false;
        sketch_ac(m, k, negative, magnitude);
    }
    return true;
}

/* Figure G.10. No EOB can come before the last coefficient that is already non-zero. */
static bool refine_ac(model *m, const tv_jpeg_member *member, uint64_t *nonzero)
{
    const tv_jpeg_walk *walk = m->walk;
    const uint64_t known = *nonzero & UINT64_MAX >> (63 - walk->end);
    for (unsigned k = walk->start; k <= walk->end; k++) {
        if (known >> k == 0 && tv_qm_decode(&m->decoder, ac_bins(m, member, k)))
            break;
        while (!(known >> k & 1) && !tv_qm_decode(&m->decoder, ac_bins(m, member, k) + 1))
            if (++k > walk->end)
                return fail(m, TV_JPEG_DATA_RUN, 0);
        if (known >> k & 1)
            sketch_correction(m, k, tv_qm_decode(&m->decoder, ac_bins(m, member, k) + 2));
        else if (check_size(m, 1, walk->max_ac_size))
            sketch_ac(m, k, tv_qm_decode_fixed(&m->decoder), 1);
        else
            return false;
        *nonzero |= UINT64_C(1) << k;
    }
    return true;
}

/* Decodes a lossless sample. The classes of the differences to its left and above it choose the
 * bins (H.1.2.3.1). */
static bool take_sample(model *m, const tv_jpeg_unit *unit)
{
    const tv_jpeg_walk *walk = m->walk;
    const tv_jpeg_member *member = &walk->members[unit->member];
    const size_t column = (size_t)(walk->mcu % walk->mcus_across) * member->h + unit->x;
    uint8_t *left = &m->classes_before[unit->member][unit->y];
    uint8_t *above = &m->classes_above[column * 4 + unit->member];
    const size_t context = (size_t)(column == 0 ? ZERO : *left) * CLASS_COUNT + *above;
    const size_t x1 = LOSSLESS_X1 + (*above >= LARGE ? MAGNITUDE_BINS : 0);
    int32_t difference;
    if (!take_difference(m, member, context, x1, &difference, left))
        return false;
    *above = *left;
    if (walk->samples)
        tv_jpeg_store_sample(walk, unit, difference);
    return true;
}

static bool take_unit(model *m, const tv_jpeg_unit *unit)
{
    const tv_jpeg_walk *walk = m->walk;
    const tv_jpeg_member *member = &walk->members[unit->member];
    if (m->classes_above)
        return take_sample(m, unit);
    if (walk->sketcher)
        m->pen = tv_jpeg_pen_for(walk, unit);
    if (walk->start > 0)
        return (walk->refining ? refine_ac : take_ac)(m, member, &walk->nonzero[walk->mcu]);
    if (walk->refining) {
        sketch_correction(m, 0, tv_qm_decode_fixed(&m->decoder));
        return true;
    }
    uint64_t unused = 0;
    return take_dc(m, unit->member) && take_ac(m, member, &unused);
}

/* A decision can take no input at all, so the work is counted as it is done. */
static bool charge_decisions(model *m)
{
    const uint64_t decisions = m->decoder.decisions;
    m->decoder.decisions = 0;
    const uint64_t work = m->walk->sketcher ? SKETCHED_DECISION_WORK : DECISION_WORK;
    return tv_work(m->walk->ctx, decisions * work, tv_clip(m->decoder.data, 0, 0));
}

static bool walk_mcus(model *m)
{
    tv_jpeg_walk *walk = m->walk;
    for (walk->mcu = walk->first_mcu; walk->mcu < walk->end_mcu; walk->mcu++) {
        if (walk->sketcher)
            tv_jpeg_sketch_mcu_at(walk, tv_offset_of(walk->ctx, m->decoder.data));
        for (size_t i = 0; i < walk->unit_count; i++)
            if (!take_unit(m, &walk->units[i]))
                return false;
        m->decoder.decisions += walk->unit_count; /* a unit takes about as long as a decision */
        if (m->decoder.decisions >= DECISIONS_PER_CHARGE && !charge_decisions(m))
            return false;
    }
    return true;
}

bool tv_jpeg_walk_arithmetic(tv_jpeg_walk *walk)
{
    model m = {.walk = walk};
    tv_qm_start(&m.decoder, walk->data);
    /* A scan has up to four members, and each has up to four samples across an MCU. */
    const uint64_t class_count = (uint64_t)walk->mcus_across * 4 * 4;
    if (walk->frame->mode == TV_JPEG_LOSSLESS) {
        m.classes_above = tv_allocate(walk->ctx, class_count, 1, walk->data);
        if (!m.classes_above)
            return false;
    }
    const bool sound = walk_mcus(&m);
    tv_release(walk->ctx, m.classes_above, class_count, 1);
    walk->data = m.decoder.data;
    return charge_decisions(&m) && sound;
}
