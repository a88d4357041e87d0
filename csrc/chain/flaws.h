/* How far a graph is from the girth and the rank that the rules want. */
#pragma once

#include "chain/base.h"
#include "common/cycles.h"

/* All zero for a graph that meets the rules. */
typedef struct {
    int32_t girth; /* how much shorter than wanted the shortest cycles are */
    int32_t rank;  /* by how much the ranks differ from those wanted */
    double cycles; /* shortest cycles, counted at the first variable of each block */
} la_flaws;

typedef struct {
    const la_rules *rules;
    const la_graph *graph;
    const la_stop *stop; /* once it is raised, results mean nothing */
    la_cycle_finder cycles;
    int32_t *scratch;
    bool failed; /* memory ran out */
    int32_t *culprits, culprit_count; /* the movable blocks that lie on shortest cycles */
} la_inspector;

bool la_inspector_init(la_inspector *inspector, const la_graph *graph, const la_rules *rules,
                       const la_stop *stop);
void la_inspector_free(la_inspector *inspector);

/* Also finds the culprits. */
la_flaws la_inspect(la_inspector *inspector);

/* For a graph that has just had `move`: false if it is worse than `before`; else sets `after`. */
bool la_inspect_move(la_inspector *inspector, const la_move *move, la_flaws before,
                     la_flaws *after);

static inline bool la_flaws_fewer(la_flaws a, la_flaws b) {
    if (a.girth != b.girth) return a.girth < b.girth;
    return a.cycles != b.cycles ? a.cycles < b.cycles : a.rank < b.rank;
}
