/* A block's shifts become another multiple of 0, 1, a, a^2 and so on, from the first row down. Such
 * codes are few, and have more symmetry than others (Tasdighi and Boutillon, 2022). */
#include "chain/mover.h"

static double share(const la_rules *rules) { return rules->product != 0; }

static double variety(const la_mover *mover) { return (void)mover, 1; }

static bool draw(const la_mover *mover, int32_t edge, la_random *random, la_move *move) {
    const la_base *base = &mover->base;
    int32_t lift = base->lift, block = base->block[edge], row = 1;
    int64_t shift = la_random_below(random, lift);
    for (int32_t e = base->start[block]; e < base->start[block + 1]; e++) {
        for (; row < base->checks[e] / lift; row++) shift = shift * mover->rules->product % lift;
        int32_t to = base->checks[e] < lift ? 0 : row * lift + (int32_t)shift;
        assert(move->count < LA_MAX_EDITS);
        if (to != base->checks[e])
            move->edits[move->count++] = (la_edit){block * lift, base->checks[e], to};
    }
    return move->count;
}

const la_move_kind la_product = {share, variety, draw, NULL, NULL};
