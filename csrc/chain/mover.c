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

bool la_mover_redirect(const la_mover *mover, int32_t edge, int32_t near, bool alone,
                       la_random *random, la_move *move) {
    const la_base *base = &mover->base;
    int32_t lift = base->lift, block = base->block[edge], first = near - near % lift;
    int32_t to = first + la_random_below(random, lift);
    assert(is_movable(mover, edge) && move->count < LA_MAX_EDITS);
    move->edits[move->count++] = (la_edit){block * lift, base->checks[edge], to};
    return alone ? !meets(base, block, first, lift) : !meets(base, block, to, 1);
}

#define LA_MOVE(name) extern const la_move_kind name;
#include "moves/table.h"
#undef LA_MOVE
#define LA_MOVE(name) &name,
static const la_move_kind *const kinds[] = {
#include "moves/table.h"
};

static const la_move_kind *draw_kind(const la_rules *rules, la_random *random) {
    const la_move_kind *const *kind = kinds, *const *last = kinds + sizeof kinds / sizeof *kinds - 1;
    for (double left = la_random_unit(random), share; kind < last; kind++) {
        if (left < (share = (*kind)->share(rules))) break;
        left = (left - share) / (1 - share);
    }
    return *kind;
}

bool la_mover_draw(la_mover *mover, int32_t edge, int32_t choices, la_random *random,
                   la_move *move) {
    const la_move_kind *kind = draw_kind(mover->rules, random);
    bool guided = choices > 1 && kind->survey, found = false;
    /* Drawing from nearly all the moves would give the same one again and again. */
    choices = (int32_t)fmin(choices, ceil(kind->variety(mover) / 4));
    float least = INFINITY;
    for (int32_t i = 0; i < choices; i++) {
        la_move drawn;
        drawn.count = 0;
        if (!kind->draw(mover, edge, random, &drawn)) continue;
        if (guided && !found) kind->survey(&mover->walks, &mover->base, edge);
        float harm = guided ? kind->harm(&mover->walks, &mover->base, edge, &drawn) : 0;
        if (!found || harm < least) least = harm, *move = drawn;
        found = true;
    }
    return found;
}

bool la_mover_allows(la_mover *mover, const la_move *move, la_flaws before, la_flaws *after) {
    const la_rules *rules = mover->rules;
    *after = before;
    if (rules->girth <= 4 && !rules->rank && !rules->parity && !rules->waterfall) return true;
    la_move back = la_move_reversed(move);
    la_graph_edit(mover->graph, mover->edits, la_move_edits(move, rules->lift, mover->edits));
    bool allowed = la_inspect_move(&mover->inspector, move, before, after);
    la_graph_edit(mover->graph, mover->edits, la_move_edits(&back, rules->lift, mover->edits));
    return allowed;
}
