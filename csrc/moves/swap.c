/* Two base edges exchange their blocks of checks, and get new shifts. */
#include "chain/mover.h"

static double share(const la_rules *rules) { return rules->swaps; }

static double variety(const la_mover *mover) {
    return (double)mover->movable_count * mover->base.lift * mover->base.lift;
}

/* Whether two base edges are copies of the same edges of the protograph, if there is one. */
static bool are_alike(const la_mover *mover, int32_t edge, int32_t other) {
    const la_base *base = &mover->base;
    int32_t copies = mover->rules->copies, checks = copies * base->lift;
    return !copies || (base->block[edge] / copies == base->block[other] / copies &&
                       base->checks[edge] / checks == base->checks[other] / checks);
}

static int32_t draw_partner(const la_mover *mover, int32_t edge, la_random *random) {
    const la_base *base = &mover->base;
    int32_t copies = mover->rules->copies;
    if (!copies) return mover->movable[la_random_below(random, mover->movable_count)];
    int32_t block = base->block[edge] / copies * copies + la_random_below(random, copies);
    return la_mover_edge_of(mover, block, random);
}

static bool draw(const la_mover *mover, int32_t edge, la_random *random, la_move *move) {
    const la_base *base = &mover->base;
    int32_t partner = draw_partner(mover, edge, random);
    bool alone = !mover->rules->parallel;
    return partner >= 0 && base->block[edge] != base->block[partner] &&
           are_alike(mover, edge, partner) &&
           la_mover_redirect(mover, edge, base->checks[partner], alone, random, move) &&
           la_mover_redirect(mover, partner, base->checks[edge], alone, random, move);
}

static void survey(la_walks *walks, const la_base *base, int32_t edge) {
    la_walks_from_variable(walks, base, edge);
    la_walks_from_check(walks, base, edge);
}

/* Walks that end along the partner's edge vanish with it. */
static float harm(const la_walks *walks, const la_base *base, int32_t edge, const la_move *move) {
    const la_edit *first = move->edits, *second = move->edits + 1;
    int32_t lift = base->lift, partner = la_base_edge(base, *second), block = base->block[partner];
    int32_t at_check = (first->to - second->from + lift) % lift;
    int32_t at_variable = (first->from - second->to + lift) % lift;
    float forward = walks->at_check[first->to] - walks->forward[partner * lift + at_check];
    float backward = walks->at_variable[block * lift + at_variable] -
                     walks->backward[partner * lift + at_variable];
    return walks->weight[base->block[edge]] * forward + walks->weight[block] * backward;
}

const la_move_kind la_swap = {share, variety, draw, survey, harm};
