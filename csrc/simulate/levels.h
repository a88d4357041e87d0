/* Draws the quantised LLR of a sent 0 from its exact distribution, with no Gaussian in between.
 * Twelve random bits settle most draws by one look-up; the others take 52 more. */
#pragma once

#include "common/random.h"
#include "simulate/lanes.h"
#include "simulate/worker.h"

enum { GUIDE_BITS = 12, MIXED = 1 << 14 }; /* no level reaches MIXED / 2 */

typedef struct {
    int16_t guide[1 << GUIDE_BITS]; /* the least level in a slice, plus MIXED if it has others */
    int32_t most;
    uint64_t below[]; /* 2^64 times the chance of each level from -most, or a lower one */
} level_table;

/* To the nearest step, with halves to the even one. */
STEP ints quantised(floats llrs, float step, int32_t most) {
    const floats steps = clip(llrs / step, (float)most);
    return __builtin_convertvector(steps + 0x1.8p23f - 0x1.8p23f, ints);
}

KERNEL double chance_up_to(const la_simulation *s, int32_t level, int32_t most) {
    if (s->channel == LA_AWGN)
        return erfc((1 / s->noise - (level + 0.5) * s->step * s->noise / 2) / sqrt(2)) / 2;
    int32_t strength = quantised(all(la_bsc_llr(s)), s->step, most)[0];
    return level >= strength ? 1 : level >= -strength ? la_crossover(s) : 0;
}

STEP int32_t level_from(const level_table *t, int32_t level, uint64_t draw) {
    while (level < t->most && draw >= t->below[level + t->most]) level++;
    return level;
}

KERNEL level_table *new_levels(la_worker *worker, int32_t most) {
    level_table *t = la_worker_allocate(worker, 1, sizeof *t + 2 * (size_t)most * sizeof(uint64_t));
    if (!t) return NULL;
    t->most = most;
    for (int32_t level = -most; level < most; level++) {
        double chance = chance_up_to(worker->settings, level, most);
        t->below[level + most] = chance < 1 ? (uint64_t)(chance * 0x1p64) : UINT64_MAX;
    }
    int32_t level = -most;
    for (uint64_t slice = 0; slice < 1 << GUIDE_BITS; slice++) {
        uint64_t first = slice << (64 - GUIDE_BITS), last = first | UINT64_MAX >> GUIDE_BITS;
        level = level_from(t, level, first);
        t->guide[slice] = (int16_t)(level + MIXED * (level_from(t, level, last) != level));
    }
    return t;
}

/* Kept out of line, so that the loop over a frame is unrolled. */
SELDOM int32_t draw_mixed(const level_table *t, uint32_t slice, la_random *more) {
    uint64_t draw = (uint64_t)slice << (64 - GUIDE_BITS) | la_random_bits(more) >> GUIDE_BITS;
    return level_from(t, t->guide[slice] - MIXED, draw);
}

STEP int32_t draw_level(const level_table *t, uint32_t slice, la_random *more) {
    int32_t entry = t->guide[slice];
    return __builtin_expect(entry < MIXED / 2, 1) ? entry : draw_mixed(t, slice, more);
}
