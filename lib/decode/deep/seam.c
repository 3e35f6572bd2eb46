/* A block's DC value is coded as a difference from that of the block before (T.81 F.1.1.5.1). So
 * after a fault, every MCU up to the end of the restart interval is shifted by the same amount.
 * Inside that region the MCUs still fit one another. They jump only along its outline:
 *
 *     . . . . . . . . . . . .
 *     . . . . . F # # # # # #      The top edges of F and of the MCUs to its right jump by the
 *     # # # # # # # # # # # #      shift, and so do those to the left of F in the next row.
 *     # # # # # # # # . . . .      Below the end of the interval, the edges jump back.
 *     . . . . . . . . . . . .
 *
 * A picture can have an edge on the grid too, such as a border or a letterbox. But that does not
 * jump by the same amount from one side of the picture to the other, and also step by exactly one
 * row of MCUs on the way. Both are required here.
 *
 * Each piece of a row that lies in one interval is searched in two stages. A cheap vote on the
 * direction of the jumps finds the likeliest fault. If the vote is clear, the shift is measured,
 * and each edge is weighed as evidence for that shift against none. docs/deep.md says how the
 * thresholds were chosen. */
#include "decode/deep/seam.h"

#include <math.h>

enum {
    VOTE_WORK = 8,    /* for each edge that is read */
    WEIGH_WORK = 150, /* the same, for all of the second stage */
    FLANK_MCUS = 8    /* how far to each side of a corner the outline is followed */
};

/* The average vote that calls for the second stage. One edge gives at most 1. */
static const float least_vote = 0.25F;
/* The smallest shift that counts: in levels, and in steps of the DC quantizer. A smooth sky has
 * bands that are one step apart, and sometimes two. */
static const float least_shift = 5.5F;
static const float least_dc_steps = 2.5F;
/* The evidence that the whole outline needs, and that each side of its step needs. One edge gives
 * at most 3.9. */
static const float least_evidence = 20;
static const float least_step_evidence = 3;
/* A "fit" is the evidence, as a share of what a perfect seam would give among the same detail. */
static const float least_fit = 0.6F;
static const float least_step_fit = 0.4F;
static const float close_fit = 0.9F;
/* See `continuity`: in the first component, and in the one that is shifted. */
static const float least_continuity = 0.4F;
static const float least_own_continuity = 0.15F;

static size_t row_of(const tv_edge_map *map, size_t mcu)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a map that has an MCU has a width */
    return mcu / map->across;
}

static size_t column_of(const tv_edge_map *map, size_t mcu)
{
    return mcu - row_of(map, mcu) * map->across;
}

/* The MCUs from `first` up to `end`, which is the end of their interval, are shifted. */
typedef struct region {
    const tv_edge_map *map;
    size_t first, end;
} region;

/* A series of edges, each of which should jump by `sign` times the shift. */
typedef struct stretch {
    size_t first, end;
    float sign;
} stretch;

/* Cuts a stretch to the edges that exist: there are none above the first row or below the last. */
static stretch stretch_of(const tv_edge_map *map, size_t first, size_t end, float sign)
{
    const size_t last = (size_t)tv_min(end, map->count);
    return (stretch){(size_t)tv_min(tv_max(first, map->across), last), last, sign};
}

typedef struct outline {
    stretch sides[2]; /* the top and the bottom */
    size_t length;
} outline;

static outline outline_of(region shifted)
{
    const tv_edge_map *map = shifted.map;
    const size_t below_first = shifted.first + map->across;
    const stretch top = stretch_of(map, shifted.first, (size_t)tv_min(below_first, shifted.end), 1);
    const stretch bottom =
        stretch_of(map, (size_t)tv_max(below_first, shifted.end), shifted.end + map->across, -1);
    return (outline){{top, bottom}, top.end - top.first + bottom.end - bottom.first};
}

/* Scores an edge as a sign that the picture jumps there by `shift`. */
typedef float scorer(tv_edge edge, float shift);

/* From -1 to 1. It takes only the direction of the shift, which is given as 1 or -1. */
static inline float vote(tv_edge edge, float shift)
{
    return shift * edge.jump / (fabsf(edge.jump) + edge.noise);
}

/* How likely an edge is to miss its expected jump by `error`. This is Student's distribution with
 * three degrees of freedom, above a floor that stands for the picture's own edges. Because of the
 * floor, a jump that is far from both 0 and the shift is no evidence either way. */
static float likelihood(float error, float noise)
{
    const float spread = 1 + error * error / (3 * noise * noise);
    return 1 / (spread * spread) + 0.02F;
}

/* The logarithm of how much likelier the edge is with the shift than without it. */
static float evidence(tv_edge edge, float shift)
{
    return logf(likelihood(edge.jump - shift, edge.noise) / likelihood(edge.jump, edge.noise));
}

/* The evidence that the edge would give if it jumped by exactly the shift. */
static float perfect_evidence(tv_edge edge, float shift)
{
    return evidence((tv_edge){shift, edge.noise}, shift);
}

static inline float score_stretch(const tv_edge_map *map, stretch edges, scorer *score, float shift)
{
    float sum = 0;
    for (size_t i = edges.first; i < edges.end; i++)
        sum += score(map->edges[i], edges.sign * shift);
    return sum;
}

static inline float score_region(region shifted, scorer *score, float shift)
{
    const outline line = outline_of(shifted);
    return score_stretch(shifted.map, line.sides[0], score, shift) +
           score_stretch(shifted.map, line.sides[1], score, shift);
}

/* What the score of a region gains by its first MCU. That MCU's top edge joins the outline. Its
 * bottom edge leaves the outline if the MCU below is in the region, and otherwise joins it. */
static inline float score_first_mcu(region shifted, scorer *score, float shift)
{
    const tv_edge_map *map = shifted.map;
    const size_t below = shifted.first + map->across;
    const float top = shifted.first >= map->across ? score(map->edges[shifted.first], shift) : 0;
    if (below >= map->count)
        return top;
    return top + (below < shifted.end ? -score(map->edges[below], shift)
                                      : score(map->edges[below], -shift));
}

/* The first stage. It moves shifted->first to the MCU before `stop` from which the outline has the
 * clearest vote, and returns whether that is clear enough to go on. */
static bool hold_vote(region *shifted, size_t stop)
{
    region tried = {shifted->map, stop, shifted->end};
    const size_t start = shifted->first;
    float sum = score_region(tried, vote, 1);
    float best_sum = 0;
    float best_length = 1;
    while (tried.first > start) {
        tried.first--;
        sum += score_first_mcu(tried, vote, 1);
        /* A sum of chance votes grows as the square root of their number. */
        const float length = (float)tv_max(outline_of(tried).length, 1);
        if (sum * sum * best_length > best_sum * best_sum * length) {
            best_sum = sum;
            best_length = length;
            shifted->first = tried.first;
        }
    }
    return fabsf(best_sum) >= fmaxf(least_vote * best_length, least_evidence / 8);
}

/* 1 if the edge jumps by more than `shift` and -1 if by less, divided by its noise. */
static inline float pull(tv_edge edge, float shift)
{
    return copysignf(1 / edge.noise, edge.jump - shift);
}

/* The median of the jumps along the outline, in which the quiet edges count for more. It is found
 * by halving the range of shifts that a picture can show. */
static float measure_shift(region shifted)
{
    enum { HALVINGS = 11 };
    const outline line = outline_of(shifted);
    float shift = 0;
    float reach = 128;
    for (int i = 0; i < HALVINGS; i++) {
        shift += copysignf(reach, score_stretch(shifted.map, line.sides[0], pull, shift) -
                                      score_stretch(shifted.map, line.sides[1], pull, shift));
        reach /= 2;
    }
    return shift;
}

/* Moves shifted->first to the MCU from `start` up to `stop` with the most evidence for the shift,
 * and returns that evidence. */
static float place_fault(region *shifted, size_t start, size_t stop, float shift)
{
    region tried = {shifted->map, stop, shifted->end};
    float sum = score_region(tried, evidence, shift);
    float best = -INFINITY;
    while (tried.first > start) {
        tried.first--;
        sum += score_first_mcu(tried, evidence, shift);
        if (sum > best) {
            best = sum;
            shifted->first = tried.first;
        }
    }
    return best;
}

/* The evidence that the MCUs from `first` up to `end` are shifted against the rows on both sides.
 */
static float score_bar(const tv_edge_map *map, size_t first, size_t end, float shift)
{
    return score_region((region){map, first, end}, evidence, shift);
}

/* Whether a region of at most one row's length begins and ends where it should. A drawn bar that
 * happens to fill a row of MCUs would go on past the end of the interval, or span the picture. */
static bool has_ends(region shifted, float shift)
{
    const tv_edge_map *map = shifted.map;
    const size_t before = (size_t)tv_min(column_of(map, shifted.first), FLANK_MCUS);
    const size_t end_column = column_of(map, shifted.end);
    const size_t after = end_column == 0 ? 0 : (size_t)tv_min(map->across - end_column, FLANK_MCUS);
    const float left = score_bar(map, shifted.first - before, shifted.first, shift);
    const float right = score_bar(map, shifted.end, shifted.end + after, shift);
    return left <= 0 && right <= 0 && left + right <= -least_step_evidence;
}

/* Whether the edges `seam` jump by the shift, and `rival` do not. The rival is where the seam would
 * run in those columns if it were a straight line. */
static bool prefers(const tv_edge_map *map, stretch seam, stretch rival, float shift)
{
    const float found =
        score_stretch(map, seam, evidence, shift) - score_stretch(map, rival, evidence, shift);
    const float perfect = score_stretch(map, seam, perfect_evidence, shift) +
                          score_stretch(map, rival, perfect_evidence, shift);
    return found >= fmaxf(least_step_evidence, least_step_fit * perfect);
}

/* Whether the top of a longer region fits a step better than a straight line in either row. */
static bool has_step(region shifted, float shift)
{
    const tv_edge_map *map = shifted.map;
    const size_t row = shifted.first - column_of(map, shifted.first);
    const size_t next_row = row + map->across;
    const size_t below = shifted.first + map->across;
    return prefers(map, stretch_of(map, next_row, below, 1), stretch_of(map, row, shifted.first, 1),
                   shift) &&
           prefers(map, stretch_of(map, shifted.first, next_row, 1),
                   stretch_of(map, below, next_row + map->across, 1), shift);
}

/* From -1 to 1: how far the picture's own light and shade go on across the outline. They do in a
 * photograph that is only shifted, and do not where something opaque is drawn. */
static float continuity(region shifted, const int8_t *trends)
{
    const outline line = outline_of(shifted);
    float sum = 0;
    for (size_t side = 0; side < TV_COUNT_OF(line.sides); side++)
        for (size_t i = line.sides[side].first; i < line.sides[side].end; i++)
            sum += (float)trends[i];
    return sum / (float)line.length;
}

/* Whether the top and the bottom of the outline each have at least this fit. */
static bool fits(region shifted, float shift, float least)
{
    const outline line = outline_of(shifted);
    for (size_t side = 0; side < TV_COUNT_OF(line.sides); side++)
        if (score_stretch(shifted.map, line.sides[side], evidence, shift) <
            least * score_stretch(shifted.map, line.sides[side], perfect_evidence, shift))
            return false;
    return true;
}

/* Whether the region is unlike anything that is drawn. Usually the picture must be seen to go on
 * inside it. Within one row the outline is that of a plain box, so that must also show in the very
 * component that is shifted. On a flat page there is nothing to see go on, and only a close fit to
 * a step will do, well away from the sides, where windows and frames have their corners. */
static bool looks_shifted(region shifted, float shift, const int8_t *trends)
{
    const tv_edge_map *map = shifted.map;
    const size_t column = column_of(map, shifted.first);
    const bool goes_on = continuity(shifted, trends) >= least_continuity;
    if (shifted.end - shifted.first <= map->across)
        return goes_on && continuity(shifted, map->trends) >= least_own_continuity &&
               has_ends(shifted, shift);
    const bool is_inside =
        shifted.first >= map->across && column >= FLANK_MCUS && map->across - column >= FLANK_MCUS;
    return (goes_on || (is_inside && fits(shifted, shift, close_fit))) && has_step(shifted, shift);
}

/* The second stage, for a fault from `start` up to `stop`. The evidence is 0 if there is none. */
static tv_seam weigh(region shifted, size_t start, size_t stop, const int8_t *trends)
{
    const tv_edge_map *map = shifted.map;
    const float shift = measure_shift(shifted);
    if (fabsf(shift) < fmaxf(least_shift, least_dc_steps * map->dc_step))
        return (tv_seam){0};
    const float found = place_fault(&shifted, start, stop, shift);
    if (found < least_evidence || !fits(shifted, shift, least_fit) ||
        !looks_shifted(shifted, shift, trends))
        return (tv_seam){0};

    const size_t row = row_of(map, shifted.first);
    const size_t column = column_of(map, shifted.first);
    const size_t end_row = row_of(map, shifted.end - 1) + 1;
    return (tv_seam){.evidence = found,
                     .shift = shift,
                     .place = {.row = map->top + (uint64_t)((double)row * map->mcu_height),
                               .column = map->left + (uint64_t)((double)column * map->mcu_width),
                               .offset = map->offsets[shifted.first],
                               .length = 1},
                     .last_row = map->top + (uint64_t)((double)end_row * map->mcu_height) - 1};
}

bool tv_find_seam(tv_context *ctx, const tv_edge_map *map, const tv_edge_map *first, tv_seam *best)
{
    const bool has_same_mcus = first->across == map->across && first->count == map->count;
    const int8_t *trends = has_same_mcus ? first->trends : map->trends;
    const float earlier = best->evidence;
    size_t end = 0;
    for (size_t start = 0, stop; start < map->count; start = stop) {
        if (start == end)
            do
                end++;
            while (end < map->count && !map->restarts[end]);
        stop = (size_t)tv_min(end, start - column_of(map, start) + map->across);

        /* Both stages read the outline of one region, and two edges for each MCU that they try. */
        region shifted = {map, start, end};
        const uint64_t edges = outline_of(shifted).length + 2 * (uint64_t)(stop - start);
        if (!tv_add_work(ctx, (edges + 4) * VOTE_WORK))
            break;
        if (!hold_vote(&shifted, stop))
            continue;
        if (!tv_add_work(ctx, (edges + FLANK_MCUS) * WEIGH_WORK))
            break;
        const tv_seam seam = weigh(shifted, start, stop, trends);
        if (seam.evidence > best->evidence)
            *best = seam;
    }
    return best->evidence > earlier;
}
