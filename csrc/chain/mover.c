#include "chain/mover.h"

#include <math.h>
#include <stdlib.h>

static bool is_movable(const la_mover *mover, int32_t edge) {
    return !mover->rules->frozen[mover->base.block[edge]] &&
           mover->base.checks[edge] < mover->rules->free_checks;
}

bool la_mover_init(la_mover *mover, const la_graph *graph, const la_rules *rules,
                   const la_stop *stop) {
    size_t edges = (size_t)graph->variable_start[graph->n] + 1;
    *mover = (la_mover){
        .rules = rules,
        .graph = la_graph_copy(graph),
        .edits = calloc(edges, sizeof(la_edit)),
        .movable = calloc(edges, sizeof(int32_t)),
    };
    la_base *base = &mover->base;
    if (!mover->graph || !mover->edits || !mover->movable ||
        !la_base_init(base, graph, rules->lift) || !la_walks_init(&mover->walks, base) ||
        !la_inspector_init(&mover->inspector, mover->graph, rules, stop))
        return false;
    /* Fixed checks come last in a block, so which edges are movable never changes. */
    for (int32_t e = 0; e < base->edges; e++)
        if (is_movable(mover, e)) mover->movable[mover->movable_count++] = e;
    return true;
}

void la_mover_free(la_mover *mover) {
    la_inspector_free(&mover->inspector);
    la_walks_free(&mover->walks);
    la_base_free(&mover->base);
    la_graph_free(mover->graph);
    free(mover->edits);
    free(mover->movable);
}

int32_t la_mover_edge_of(const la_mover *mover, int32_t block, la_random *random) {
    int32_t first = mover->base.start[block], end = mover->base.start[block + 1];
    while (end > first && !is_movable(mover, end - 1)) end--;
    return end > first ? first + la_random_below(random, end - first) : -1;
}

/* Whether the block's first variable has a check in [from, from + span). */
static bool meets(const la_base *base, int32_t block, int32_t from, int32_t span) {
    for (int32_t e = base->start[block]; e < base->start[block + 1]; e++)
        if (base->checks[e] >= from && base->checks[e] < from + span) return true;
    return false;
}

/* The edit that takes `edge` to a random check of the block of `near`; false for a double edge. */
static bool draw_edit(const la_mover *mover, int32_t edge, int32_t near, bool alone,
                      la_random *random, la_edit *edit) {
    const la_base *base = &mover->base;
    int32_t lift = base->lift, block = base->block[edge], first = near - near % lift;
    *edit = (la_edit){block * lift, base->checks[edge], first + la_random_below(random, lift)};
    return alone ? !meets(base, block, first, lift) : !meets(base, block, edit->to, 1);
}

static bool draw_shift(const la_mover *mover, int32_t edge, la_random *random, la_move *move) {
    move->count = 1;
    return draw_edit(mover, edge, mover->base.checks[edge], false, random, move->edits);
}

static bool draw_swap(const la_mover *mover, int32_t edge, int32_t partner, la_random *random,
                      la_move *move) {
    const la_base *base = &mover->base;
    bool alone = !mover->rules->parallel;
    move->count = 2;
    return base->block[edge] != base->block[partner] &&
           draw_edit(mover, edge, base->checks[partner], alone, random, move->edits) &&
           draw_edit(mover, partner, base->checks[edge], alone, random, move->edits + 1);
}

bool la_mover_draw(la_mover *mover, int32_t edge, int32_t choices, la_random *random,
                   la_move *move) {
    const la_base *base = &mover->base;
    bool swap = la_random_unit(random) < mover->rules->swaps, guided = choices > 1, spread = false;
    /* Drawing from nearly all the moves would give the same one again and again. */
    double moves = swap ? (double)mover->movable_count * base->lift * base->lift : base->lift;
    choices = (int32_t)fmin(choices, ceil(moves / 4));
    float least = INFINITY;
    for (int32_t i = 0; i < choices; i++) {
        la_move drawn;
        int32_t partner = swap ? mover->movable[la_random_below(random, mover->movable_count)] : -1;
        if (swap ? !draw_swap(mover, edge, partner, random, &drawn)
                 : !draw_shift(mover, edge, random, &drawn))
            continue;
        if (guided && !spread) {
            la_walks_from_variable(&mover->walks, base, edge);
            if (swap) la_walks_from_check(&mover->walks, base, edge);
        }
        float harm = guided ? la_walks_harm(&mover->walks, base, edge, partner, &drawn) : 0;
        if (!spread || harm < least) least = harm, *move = drawn;
        spread = true;
    }
    return spread;
}

bool la_mover_allows(la_mover *mover, const la_move *move, la_flaws before, la_flaws *after) {
    const la_rules *rules = mover->rules;
    *after = before;
    if (rules->girth <= 4 && !rules->full_rank) return true;
    la_move back = la_move_reversed(move);
    la_graph_edit(mover->graph, mover->edits, la_move_edits(move, rules->lift, mover->edits));
    bool allowed = la_inspect_move(&mover->inspector, move, before, after);
    la_graph_edit(mover->graph, mover->edits, la_move_edits(&back, rules->lift, mover->edits));
    return allowed;
}
