/* One thread's copy of the graph, and the moves that the rules allow on it. */
#ifndef LA_MOVER_H
#define LA_MOVER_H

#include "chain/flaws.h"
#include "chain/walks.h"
#include "common/random.h"

typedef struct {
    const la_rules *rules;
    la_graph *graph;
    la_base base;
    la_walks walks;
    la_inspector inspector;
    la_edit *edits;                  /* room for one edit of every edge */
    int32_t *movable, movable_count; /* base edges */
} la_mover;

/* Copies `graph` and borrows the rest. Call la_mover_free even if it fails. */
bool la_mover_init(la_mover *mover, const la_graph *graph, const la_rules *rules,
                   const la_stop *stop);
void la_mover_free(la_mover *mover);

/* A movable base edge of the block, or -1. */
int32_t la_mover_edge_of(const la_mover *mover, int32_t block, la_random *random);

/* Draws `choices` moves of the base edge, and keeps the one that the walks judge best. It keeps all
 * degrees and makes no double edge; girth and rank are not checked. False if none was found. */
bool la_mover_draw(la_mover *mover, int32_t edge, int32_t choices, la_random *random,
                   la_move *move);

/* Whether the move leaves the flaws no worse. The graph is left as it was. */
bool la_mover_allows(la_mover *mover, const la_move *move, la_flaws before, la_flaws *after);

#endif
